use openturbo_core::value::Charset;

use super::*;

const LINES: &str = "\"B1\",\"caf\\305 bolt\",-1950,3,-2,1.5\n\"N2\",\"nut\",7,0,0,0.1\n";
const ITEMS: &str = "# 1 PART-NO U6\n# 2 NAME X10\n# 3 COST P8\n# 4 STOCK 2 I1\n# 6 WEIGHT R2\n";

fn export(options: &mut LoadOptions) {
    options.format = Some(FileFormat::Eloquence);
}

#[test]
fn a_set_loads_from_its_own_file() {
    loads_both(LINES, export);
    loads_both(format!("# a comment\n\n{}", LINES.replace('\n', "\r\n")), export);
    loads_both(narrow(&LINES.replace("\\305", "é"), 0xC5), export);
    loads_both(format!("\u{FEFF}{}", LINES.replace("\\305", "é")), export);
    loads_both(utf16(LINES, u16::to_le_bytes), export);
    loads_both(LINES.replace("305", "351"), |o| (export(o), o.encoding = Some(Charset::Latin1)).1);
    loads_both(LINES.replace(',', ";"), |o| (export(o), o.separator = Some(';')).1);
}

#[test]
fn a_file_that_may_be_damaged_gets_a_note() {
    assert_eq!(loads_both(format!("{LINES},,,,,\n"), export), "");
    assert!(loads_both(LINES.trim_end(), export).contains("if the file was cut short"));
    assert_eq!(yard().load("", "", export).unwrap().notes, ["in: it holds no entries"]);
}

#[test]
fn escapes_are_octal_or_the_character_itself() {
    let base = yard();
    base.load("NOTES", r#""\n\"\\\0\1011""#, export).unwrap();
    base.load("NOTES", r#""\777,""#, export).unwrap();
    assert_eq!(base.raw("NOTES"), b"n\"\\\0A1\xFF,    ");
    assert_eq!(
        base.text("NOTES", FileFormat::Eloquence, |_| {}),
        "\"n\\\"\\\\\\000A1\"\n\"\\377,\"\n"
    );
}

#[test]
fn fields_missing_at_the_end_are_blank_or_zero() {
    let base = yard();
    base.load("PARTS", "\"N2\"\n", export).unwrap();
    assert_eq!(base.raw("PARTS"), b"N2              \0\0\0\x0C\0\0\0\0\0\0\0\0");
}

#[test]
fn a_single_file_fills_the_sets_that_it_names() {
    let file = format!(
        "# DATABASE = YARD\n# SET 01 = STORES\n{LINES}# SET 02 = DAYS\n\"20240102\"\n\
         # SET 07 = MOVES\n# 1 PART_NO U6\n# 2 OLD 2 L\n# 4 DAY X8\n\"N2\",1,2,\"20240103\"\n"
    );
    let base = yard();
    base.refuses("", &file, |_| {}, "line 9: MOVES has no item \"OLD\"");
    let loaded = base.load("", &file, |o| o.ignore = vec!["OLD".into()]).unwrap();
    assert_eq!(base.parts(), [BOLT, NUT]);
    assert_eq!(base.raw("DAYS"), b"20240103");
    assert_eq!(base.raw("MOVES"), b"20240103N2    \0\0\0\x000000");
    assert_eq!(
        loaded.notes,
        [
            "in: STORES was taken for set 1, PARTS",
            "in: DAYS was passed over: its details fill an automatic master",
            "in: in MOVES, left blank or zero: QTY, BATCH",
        ]
    );
    loads_both(&file, |_| {});
}

#[test]
fn a_single_file_lists_its_sets_and_items() {
    let base = yard();
    base.load("PARTS", BOLT, |_| {}).unwrap();
    let (file, bolt) =
        (base.text("", FileFormat::Eloquence, |_| {}), LINES.lines().next().unwrap());
    let start = format!("# DATABASE = YARD\n# SET 01 = PARTS\n{ITEMS}{bolt}\n# SET 03 = MOVES\n");
    assert!(file.starts_with(&start), "{file}");
}

#[test]
fn a_bad_line_is_named() {
    for (line, cause) in [
        (r#""N2","a long brass nut""#, "line 2: NAME: the text takes 16 bytes"),
        (r#""N2",7"#, "line 2: NAME: text stands in quotes, and 7 does not"),
        (r#""N2","nut\""#, "line 2: field 2 lacks its closing quote"),
        (r#""N2","1"" nut""#, "line 2: text follows the closing quote of field 2"),
        (r#""N2","nut",7,0,0,0,9"#, "line 2: PARTS takes 6 fields, and the line has 7"),
        (r#""N2","café""#, "with --encoding utf8, and"),
        ("# 2 NAME X10", "line 2: NAME should be at position 1"),
        ("# 1 STOCK 3 I1", "line 2: STOCK: 2I1 cannot hold 3 values"),
        ("# 1 NAME X10\n# 2 NAME X10", "line 3: NAME is listed twice"),
        ("# 1 NAME X10\n\"nut\"", "line 3: PART-NO is missing"),
        ("# SET 09 = BINS", "line 2: YARD has no set BINS and no set 9"),
    ] {
        yard().refuses("", format!("# SET 01 = PARTS\n{line}\n"), |_| {}, cause);
    }
    yard().refuses("", LINES, export, "line 1: no # SET line names the set");
    yard().refuses("NOTES", format!("# SET 01 = PARTS\n{LINES}"), |_| {}, "with no set NOTES");
}
