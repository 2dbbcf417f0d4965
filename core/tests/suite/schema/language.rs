//! What valid schemas mean.

use openturbo_core::schema::{ClassLists, CompileOptions, SetKind, compile};
use openturbo_core::value::{Charset, RealFormat};

use super::{PORT, catalog, compiled, edited, findings, messages};

#[test]
fn fields_lie_end_to_end_and_paths_join_their_sets() {
    assert_eq!(messages(PORT), [""; 0]);
    let catalog = catalog(PORT);
    let [ships, days, calls] = &catalog.sets[..] else { panic!("three sets") };
    assert_eq!(
        [ships.kind, days.kind, calls.kind],
        [SetKind::Manual, SetKind::Automatic, SetKind::Detail]
    );
    assert_eq!((ships.key, ships.indexed, days.indexed), (Some(0), true, false));
    let fields: Vec<_> =
        calls.fields.iter().map(|field| (field.item.get(), field.offset)).collect();
    assert_eq!(fields, [(1, 0), (4, 8), (5, 16), (6, 20), (7, 26), (8, 34)]);
    let paths: Vec<_> =
        calls.paths.iter().map(|path| (path.master.get(), path.search, path.sort)).collect();
    assert_eq!(paths, [(1, 0, Some(1)), (2, 1, None)]);
    assert_eq!((days.details[0].detail, days.details[0].path), (calls.number, 1));
    assert_eq!(calls.device.as_deref(), Some("DISC"));
}

#[test]
fn the_primary_path_is_the_marked_one_or_the_first_unsorted_or_the_first() {
    for (paths, primary) in [
        ("SHIP(!SHIPS(DAY)), DAY(DAYS)", 0),
        ("SHIP(SHIPS), DAY(!DAYS)", 1),
        ("SHIP(SHIPS(DAY)), DAY(DAYS)", 1),
        ("SHIP(SHIPS(DAY)), DAY(DAYS(NOTE))", 0),
    ] {
        let text = edited("SHIP(!SHIPS(DAY)), DAY(DAYS)", paths);
        assert_eq!(catalog(text).sets[2].primary_path, Some(primary), "{paths}");
    }
}

#[test]
fn any_field_may_be_a_sort_item() {
    for (item, position) in [("DRAFT", 2), ("DUES", 3), ("TANKS", 4)] {
        let text = edited("(DAY))", &format!("({item}))"));
        assert_eq!(catalog(text).sets[2].paths[0].sort, Some(position));
    }
}

#[test]
fn item_sizes_follow_the_unit_of_their_type() {
    for (format, bytes) in [
        ("I", 2),
        ("I3", 6),
        ("J4", 8),
        ("K5", 10),
        ("R1", 2),
        ("4E2", 16),
        ("12X30", 360),
        ("2X3", 6),
        ("U2", 2),
        ("Z10", 10),
        ("2P6", 6),
        ("P48", 24),
        ("23I89", 4094),
    ] {
        let text = edited("SETS:", &format!("EXTRA, {format}; SETS:"));
        assert_eq!(catalog(text).items[8].format.size(), bytes, "{format}");
    }
}

#[test]
fn empty_class_lists_differ_from_absent_ones() {
    for (lists, read, write) in [
        ("", ClassLists::ABSENT.read, 0),
        ("(/)", 0, 0),
        ("(3,4/)", 0b11000, 0),
        ("(/5)", 0, 0b100000),
        ("(0,63/0)", 1 << 63 | 1, 1),
    ] {
        let text = edited("X20 (10/20)", &format!("X20 {lists}"));
        assert_eq!(catalog(text).items[1].classes, ClassLists { read, write }, "{lists}");
    }
}

#[test]
fn keywords_and_punctuation_may_be_in_names() {
    let catalog = catalog(
        "BEGIN DATA BASE END; PASSWORDS: ITEMS:
         ITEMS, I; SETS, I; NAME, I; E, E2; C, I; N, I; END, I;
         END-DATE, I; A+-*/?'#%&@1, I;
         SETS: N: NAME, M; E: E, NAME(1), END; C: 1;
         N: END, D; E: END, C(NAME(END)), N, SETS, ITEMS, END-DATE,
         A+-*/?'#%&@1; C: 1; END.",
    );
    let names: Vec<&str> = catalog.items.iter().map(|item| item.name.as_str()).collect();
    assert_eq!(names, ["ITEMS", "SETS", "NAME", "E", "C", "N", "END", "END-DATE", "A+-*/?'#%&@1"]);
    assert_eq!((catalog.sets[0].key, catalog.sets[1].fields.len()), (Some(1), 7));
}

#[test]
fn a_language_has_a_name_or_a_number_and_does_not_order_text() {
    for (language, number) in
        [("German", 8), ("canadian-french", 2), ("13", 13), ("NATIVE-3000", 0)]
    {
        let text = edited("PORT;", &format!("PORT, LANGUAGE: {language};"));
        assert_eq!(catalog(&text).language, number);
        assert_eq!(messages(&text).len(), usize::from(number > 0));
    }
    let unordered =
        edited("PORT;", "PORT, LANGUAGE: 8;").replace("/INDEXED", "").replace("(DAY))", ")");
    assert_eq!(messages(unordered), [""; 0]);
}

#[test]
fn harmless_departures_from_hp_are_warnings() {
    for (old, new, warning) in [
        ("PORT;", "HARBOUR;", "1:16 warning DATABASE NAME TOO LONG"),
        ("PASSWORDS:\n  10 Pilot;\n  20 Harbour;\n", "", "2:1 warning 'PASSWORDS:' NOT FOUND"),
        ("Pilot", "Pi lot", "3:6 warning BLANKS HAVE BEEN REMOVED"),
        ("CREW, I;", "CREW, I; CALL_SIGN, X8;", "8:12 warning UNDERSCORE IN NAME"),
        ("<< free", "<< a\n<< free", "13:15 warning COMMENT RUNS INTO ANOTHER COMMENT"),
        ("211", "10,000", "17:16 warning COMMA INSIDE CAPACITY"),
    ] {
        let compilation = compiled(edited(old, new));
        assert_eq!(findings(&compilation), [warning]);
        assert!(compilation.schema().is_some());
    }
}

#[test]
fn options_set_the_formats_of_items_and_fields() {
    let options =
        CompileOptions::default().charset(Charset::Cp1252).real_item("draft", RealFormat::Hp3000);
    let schema = compile(PORT.as_bytes(), &options).into_result().unwrap();
    let catalog = schema.catalog();
    assert_eq!(catalog.items[4].format.real, RealFormat::Hp3000);
    assert_eq!(catalog.sets[2].fields[2].format.real, RealFormat::Hp3000);
    assert_eq!(catalog.sets[2].fields[5].format.charset, Charset::Cp1252);

    for (item, cause) in [("DEPTH", "no such item"), ("CREW", "its type is I")] {
        let options = CompileOptions::default().real_item(item, RealFormat::Hp3000);
        let error = compile(PORT.as_bytes(), &options).into_result().unwrap_err().to_string();
        assert!(error.contains(item) && error.contains(cause), "{error}");
    }
}

#[test]
fn indexed_after_a_comma_is_a_device_class_with_a_warning() {
    let source = edited("MANUAL/INDEXED (10/20)", "MANUAL (10/20), INDEXED");
    assert_eq!(messages(&source), ["INDEXED IS TAKEN AS A DEVICE CLASS"]);
    assert!(!compiled(source).schema().unwrap().catalog().sets[0].indexed);
}
