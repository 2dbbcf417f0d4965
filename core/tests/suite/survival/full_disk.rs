//! Work on a disk that is really full. `OPENTURBO_TEST_SMALL_DISK` names an empty file system of a
//! few megabytes, which these tests need one at a time: `./test disk` makes one.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use openturbo_core::schema::Schema;
use openturbo_core::utility::{Destination, LoadOptions, Source, Target, UnloadOptions};
use openturbo_core::{BaseList, Condition, CreateOptions, Home, OpenOptions};
use tempfile::TempDir;

use super::{NAME, SCHEMA, contents, create, open, put_line, schema, told};

const PAGE: u64 = 4096;
/// A larger disk is somebody's real one, and is not to be filled.
const MOST_BYTES: usize = 16 << 20;

/// A home on the small disk, whose database has a few entries.
struct Disk {
    folder: TempDir,
    home: Home,
}

impl Disk {
    fn new() -> Self {
        let disk = std::env::var("OPENTURBO_TEST_SMALL_DISK").expect("a small disk");
        let folder = tempfile::tempdir_in(disk).unwrap();
        let home = Home::at(folder.path());
        create(&home);
        let db = open(&home, 3).unwrap();
        (0..9).for_each(|amount| put_line(&db, amount).unwrap());
        Self { folder, home }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Fills the disk but for so many pages, until the result is dropped.
    fn fill(&self, pages: u64) -> File {
        let mut ballast = tempfile::tempfile_in(&self.folder).unwrap();
        let error = ballast.write_all(&vec![0; MOST_BYTES]).expect_err("the disk is not small");
        assert_eq!(error.kind(), ErrorKind::StorageFull);
        ballast.set_len(ballast.metadata().unwrap().len() - pages * PAGE).unwrap();
        ballast
    }

    fn files(&self) -> Vec<PathBuf> {
        let paths = fs::read_dir(&self.folder).unwrap().map(|entry| entry.unwrap().path());
        let mut paths = Vec::from_iter(paths);
        paths.sort();
        paths
    }
}

#[track_caller]
fn blames_the_disk(message: &str) {
    assert!(message.contains("disk is full") || message.contains("No space left"), "{message}");
}

/// Gives `work` more and more room until it succeeds. Each failure before that must name its cause,
/// and leave the database and its folder as they were, but for an unfinished database that it names.
#[track_caller]
fn needs_room<T, E: ToString>(disk: &Disk, work: impl Fn(&Home) -> Result<T, E>) {
    let before = (contents(&disk.home), disk.files());
    for pages in (0..).step_by(3) {
        let ballast = disk.fill(pages);
        let outcome = work(&disk.home).map(drop);
        drop(ballast);
        let Err(error) = outcome else { return assert!(pages > 0) };
        let message = error.to_string();
        blames_the_disk(&message);
        if let Some((_, rest)) = message.split_once("an unfinished ") {
            let name = rest.split(' ').next().unwrap();
            let refusal = disk.home.dbopen(name, ";", 5, &OpenOptions::default()).unwrap_err();
            assert!(told(refusal).contains("is unfinished"));
            disk.home.purge(name).unwrap();
        }
        assert_eq!(contents(&disk.home), before.0, "with {pages} pages: {message}");
        assert_eq!(disk.files(), before.1, "with {pages} pages: {message}");
    }
}

#[test]
#[ignore = "needs a small disk"]
fn a_put_that_does_not_fit_is_refused_and_the_same_open_goes_on_when_there_is_room() {
    for logging in ["off", "on"] {
        let disk = Disk::new();
        disk.home.set(NAME, &[("logging", logging)]).unwrap();
        let mut backup = Vec::new();
        disk.home.backup(NAME, &mut backup, &mut ()).unwrap();
        let (db, mut acknowledged) = (open(&disk.home, 3).unwrap(), 9);
        for pages in 0..20 {
            let _ballast = disk.fill(pages);
            let refusal = loop {
                match put_line(&db, acknowledged) {
                    Ok(()) => acknowledged += 1,
                    Err(status) => break status,
                }
            };
            assert!(matches!(refusal.code(), -7001 | -111), "{refusal}");
            blames_the_disk(&refusal.explain());
            db.dbget("LINES", 4, "@", &mut Vec::new(), acknowledged.to_be_bytes()).ok().unwrap();
        }
        put_line(&db, acknowledged).unwrap();
        drop(db);
        let all = contents(&disk.home);
        let amounts = all[3].iter().map(|line| i32::from_be_bytes(line.bytes.as_chunks().0[3]));
        assert_eq!(Vec::from_iter(amounts), Vec::from_iter(0..=acknowledged));

        if logging == "on" {
            disk.home.purge(NAME).unwrap();
            disk.home.restore(&mut &backup[..], &Destination::default(), &mut ()).unwrap();
            disk.home.recover(NAME, &Default::default()).unwrap();
            assert_eq!(contents(&disk.home), all);
        }
    }
}

#[test]
#[ignore = "needs a small disk"]
fn an_open_and_a_dynamic_transaction_need_room() {
    let disk = Disk::new();
    let work = |home: &Home| {
        let db = open(home, 3)?;
        db.dbxbegin("", 1, 0).ok()?;
        (9..300).try_for_each(|amount| put_line(&db, amount))?;
        db.dbxend("", 1, 0).ok()
    };
    needs_room(&disk, |home| {
        work(home).map_err(|status| {
            assert_eq!(status.condition(), Condition::StorageFailure, "{}", status.explain());
            told(status)
        })
    });
    assert_eq!(contents(&disk.home)[3].len(), 300);
}

#[test]
#[ignore = "needs a small disk"]
fn a_transaction_over_two_databases_is_in_both_or_in_neither() {
    let disk = Disk::new();
    disk.home.create(&schema(), &CreateOptions::default().name("TWIN")).unwrap();
    let both = || {
        [NAME, "TWIN"]
            .map(|name| disk.home.dbopen(name, ";", 3, &OpenOptions::default()).unwrap().0)
    };
    let mut kept = 0;
    for pages in (0..60).step_by(2) {
        let opens = both();
        opens.iter().for_each(|db| drop(db.dbcontrol("", 7).ok().unwrap()));
        let mut list = BaseList::new(0, &opens.each_ref().map(|db| db.base_id()));
        list.dbxbegin("", 3, 0).ok().unwrap();
        opens.iter().for_each(|db| put_line(db, 100).unwrap());
        let ballast = disk.fill(pages);
        let status = list.dbxend("", 3, 0);
        drop((opens, ballast));
        match status.ok() {
            Ok(_) => kept += 1,
            Err(status) if status.condition() == Condition::InDoubt => {
                assert!(told(status).contains("the transaction is committed"));
                kept += 1;
            }
            Err(status) => blames_the_disk(&status.explain()),
        }
        let counts = both().map(|db| db.dbfind("LINES", 88, "DAY", "AMOUNT = 100\0").ok());
        let counts = counts.map(|found| found.map_or(0, |status| status.count()));
        assert_eq!(counts, [kept; 2], "with {pages} pages");
    }
    assert!((1..30).contains(&kept), "{kept}");
}

#[test]
#[ignore = "needs a small disk"]
fn a_new_database_is_made_whole_or_not_at_all() {
    let (disk, mut backup) = (Disk::new(), Vec::new());
    disk.home.backup(NAME, &mut backup, &mut ()).unwrap();
    needs_room(&disk, |home| home.create(&schema(), &CreateOptions::default().name("NEW")));
    needs_room(&disk, |home| home.copy(NAME, &Destination::default().name("COPY"), &mut ()));
    let to = Destination::default().name("RESTORED");
    needs_room(&disk, |home| home.restore(&mut &backup[..], &to, &mut ()));
}

#[test]
#[ignore = "needs a small disk"]
fn a_load_an_unload_a_restructuring_and_an_erase_happen_whole_or_not_at_all() {
    let disk = Disk::new();
    let rows = String::from_iter((0..200).map(|amount| format!("2,3,4,{amount}\n")));
    let (mut load, mut unload) = (LoadOptions::default(), UnloadOptions::default());
    (load.set, unload.set) = (Some("LINES".into()), Some("LINES".into()));
    needs_room(&disk, |home| {
        home.load(NAME, Source::Stream("in", &mut rows.as_bytes()), &load, &mut ())
    });
    assert_eq!(contents(&disk.home)[3].len(), 209);

    let file = disk.path("lines.csv");
    needs_room(&disk, |home| home.unload(NAME, Target::Path(&file), &unload, &mut ()));
    assert_eq!(fs::read_to_string(file).unwrap().lines().count(), 210);

    let wider = Schema::parse(&SCHEMA.replace("AMOUNT, I2", "AMOUNT, I4")).unwrap();
    needs_room(&disk, |home| {
        home.restructure(NAME, &wider, &Default::default(), &mut |_| true, &mut ())
    });
    assert_eq!(contents(&disk.home)[3][0].bytes.len(), 20);

    needs_room(&disk, |home| home.erase(NAME, &mut ()));
    assert_eq!(contents(&disk.home)[3], []);
}
