//! Folders, rejects, and files that exist.

use std::fs;
use std::path::Path;

use super::*;

fn names(folder: &Path) -> Vec<String> {
    let files = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn folder_of(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

#[test]
fn a_database_goes_through_a_folder_in_every_format() {
    let base = stocked(stores::memory());
    base.load("MOVES", "D1,N2,5,1\nD2,B1,-5,2\n", |_| {}).unwrap();
    for (format, files) in [
        (FileFormat::Raw, ["MOVES.raw", "NOTES.raw", "PARTS.raw"]),
        (FileFormat::Csv, ["MOVES.csv", "NOTES.csv", "PARTS.csv"]),
        (FileFormat::JsonLines, ["MOVES.jsonl", "NOTES.jsonl", "PARTS.jsonl"]),
        (FileFormat::Eloquence, ["YARD.01.exp", "YARD.03.exp", "YARD.04.exp"]),
    ] {
        let (folder, again) = (folder_of(&[]), yard());
        let path = folder.path().join("new");
        base.unload_to("", Target::Path(&path), |o| o.format = Some(format)).unwrap();
        assert_eq!(names(&path), files);
        let loaded = again.load_from("", Source::Path(&path), |_| {}).unwrap();
        let counts: Vec<_> = loaded.sets.iter().map(|count| (&*count.set, count.entries)).collect();
        assert_eq!(counts, [("PARTS", 2), ("MOVES", 2), ("NOTES", 0)]);
        assert_eq!((again.parts(), again.raw("MOVES")), (base.parts(), base.raw("MOVES")));
    }
}

#[test]
fn a_folder_loads_whole_or_not_at_all() {
    for (other, cause) in [
        (("moves.csv", "D1,Z9,0,0\n"), "moves.csv, line 1: PART-NO: \"Z9\" has no entry"),
        (("mvoes.csv", ""), "mvoes.csv is named after no set of YARD"),
        (("YARD.01.exp", ""), "are both for PARTS"),
    ] {
        let (folder, base) =
            (folder_of(&[("parts.txt", BOLT_ROW), other]), Base::new(stores::sqlite(), YARD));
        let message =
            base.load_from("", Source::Path(folder.path()), |_| {}).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
        assert_eq!(base.raw("PARTS"), b"");
        base.load_from("", Source::Path(folder.path()), |o| o.ignore = vec![other.0.into()])
            .unwrap();
        assert_eq!(base.raw("PARTS"), BOLT);
    }
    let folder = folder_of(&[("yard.schema", ""), ("DAYS", "")]);
    let error = yard().load_from("", Source::Path(folder.path()), |_| {}).unwrap_err();
    assert!(error.to_string().ends_with("has no file that is named after a set"), "{error}");
}

#[test]
fn rejects_are_set_aside_so_that_they_can_be_loaded() {
    let header = "part_no;day;qty\r\n";
    let bad = ["Z9;D9;2\r\n", "B1;D8;\"many\nmore\"\r\n"];
    let file = [header, "B1;D1;1\r\n", bad[0], bad[1], "N2;D1;4\r\n"].concat();
    for site in stores::every_store() {
        let (folder, base) = (folder_of(&[]), stocked(site));
        let rejects = folder.path().join("bad.csv");
        let loaded = base.load("MOVES", &file, |o| o.rejects = Some(rejects.clone())).unwrap();
        assert_eq!((loaded.sets[0].entries, loaded.sets[0].rejected), (2, 2));
        assert_eq!(base.raw("DAYS"), b"D1      ");
        assert_eq!(fs::read_to_string(&rejects).unwrap(), [header, bad[0], bad[1]].concat());
        assert_eq!(
            fs::read_to_string(folder.path().join("bad.csv.log")).unwrap(),
            "in, line 3: PART-NO: \"Z9\" has no entry in the master PARTS\n\
             in, line 4: QTY: \"many\\nmore\" is not a number\n"
        );
        base.refuses(
            "MOVES",
            &file,
            |o| o.rejects = Some(rejects.clone()),
            "--overwrite replaces it",
        );
        let onto_itself =
            |o: &mut LoadOptions| (o.rejects, o.overwrite) = (Some(rejects.clone()), true);
        let error = base.load_from("MOVES", Source::Path(&rejects), onto_itself).unwrap_err();
        assert!(error.to_string().ends_with("which is being loaded"), "{error}");
    }
}

#[test]
fn rejects_keep_their_set_and_a_failed_load_leaves_none() {
    let (folder, base) = (folder_of(&[]), yard());
    let aside = |o: &mut LoadOptions| o.rejects = Some(folder.path().join("bad"));
    let file = "# SET 01 = PARTS\n\"B1\"\n\"B1\"\n# SET 03 = MOVES\n\"D\",\"Z9\"\n";
    base.refuses("", format!("{file}# SET 09 = BINS\n"), aside, "no set BINS");
    assert_eq!(names(folder.path()), [""; 0]);
    base.load("", file, aside).unwrap();
    assert_eq!(
        fs::read_to_string(folder.path().join("bad")).unwrap(),
        file.replacen("\"B1\"\n", "", 1)
    );
}

#[test]
fn an_unload_replaces_a_file_only_when_told_to_and_only_by_a_whole_one() {
    let (folder, base) = (folder_of(&[("old.raw", "old")]), yard());
    let path = folder.path().join("old.raw");
    base.load("PARTS", "N2,nut,7,0,0,x'7F800000'\n", |_| {}).unwrap();
    let unload = |overwrite, hp_reals| {
        base.unload_to("PARTS", Target::Path(&path), |o| {
            (o.overwrite, o.hp_reals) = (overwrite, hp_reals)
        })
    };
    assert!(unload(false, false).unwrap_err().to_string().contains("exists already"));
    let message = unload(true, true).unwrap_err().to_string();
    assert!(message.ends_with("WEIGHT: inf is beyond the range of an HP 3000 R2"), "{message}");
    assert_eq!(
        (names(folder.path()), fs::read(&path).unwrap()),
        (vec!["old.raw".into()], b"old".into())
    );
    unload(true, false).unwrap();
    assert_eq!(fs::read(&path).unwrap(), base.raw("PARTS"));
}

#[test]
fn an_unload_refuses_what_its_format_cannot_hold() {
    let refusal = |set, choose: fn(&mut UnloadOptions)| {
        yard()
            .unload_to(set, Target::Stream("out", &mut Vec::new()), choose)
            .unwrap_err()
            .to_string()
    };
    assert_eq!(refusal("", |_| {}), "a csv file holds one set: name the set, or a folder");
    assert_eq!(
        refusal("PARTS", |o| o.hp_reals = true),
        "--hp-reals does not go with the format csv"
    );
    assert_eq!(
        refusal("PARTS", |o| (o.format, o.record_numbers) = (Some(FileFormat::Eloquence), true)),
        "--record-numbers does not go with the format eloquence"
    );
}

#[test]
fn an_export_that_is_named_like_one_set_loads_all_of_its_sets() {
    let folder = folder_of(&[("parts.exp", "# SET 01 = PARTS\n\"B1\"\n# SET 04 = NOTES\n\"a\"\n")]);
    let base = yard();
    base.load_from("", Source::Path(&folder.path().join("parts.exp")), |_| {}).unwrap();
    assert_eq!(base.raw("NOTES"), b"a     ");
}
