//! One fault gives one message, at the fault.

use openturbo_core::schema::{CompileOptions, Schema, compile};

use super::{PORT, compiled, edited, findings, messages};

/// The text to replace, its replacement, and the place and message of the only diagnostic.
#[rustfmt::skip]
const FAULTS: &[(&str, &str, &str, &str)] = &[
    ("BEGIN DATABASE", "BEGIN", "1:1", "'BEGIN DATABASE' EXPECTED"),
    ("BEGIN", "Port schema\nBEGIN", "1:1", "'BEGIN DATABASE' EXPECTED"),
    ("PORT;", "PORT.PUB;", "1:16", "BAD DATABASE NAME OR TERMINATOR"),
    ("PORT;", "PORT", "1:20", "BAD DATABASE NAME OR TERMINATOR"),
    ("PORT;", "PORTSANDHARBOURS1;", "1:16", "DATABASE NAME TOO LONG"),
    ("PORT;", "PORT, LANGUAGE: GERMEN;", "1:32", "BAD LANGUAGE"),
    ("PASSWORDS:\n", "\n", "3:3", "'PASSWORDS:' NOT FOUND"),
    ("PASSWORDS:", "PASWORDS:", "2:1", "'PASSWORDS:' NOT FOUND"),
    ("10 Pilot", "Pilot", "3:3", "BAD CHARACTER IN USER CLASS NUMBER"),
    ("10 Pilot", "64 Pilot", "3:3", "ILLEGAL USER CLASS NUMBER"),
    ("10 Pilot", "0 Pilot", "3:3", "ILLEGAL USER CLASS NUMBER"),
    ("20 Harbour", "10 Harbour", "4:3", "DUPLICATE USER CLASS NUMBER"),
    ("Pilot;", "Pilotage1;", "3:6", "PASSWORD TOO LONG"),
    ("Pilot;", "Pi/ot;", "3:6", "BAD CHARACTER IN PASSWORD"),
    ("Pilot;", "Pilöt;", "3:6", "BAD CHARACTER IN PASSWORD"),
    ("Pilot;", "Pilot", "3:11", "BAD TERMINATOR - ';' EXPECTED"),
    ("Harbour;", "Harbour", "4:13", "BAD TERMINATOR - ';' EXPECTED"),
    ("ITEMS:", "", "6:3", "'ITEMS:' NOT FOUND"),
    ("ITEMS:", "ITEMS", "5:1", "'ITEMS:' NOT FOUND"),
    ("CREW, I;", "CREW I;", "8:8", "ILLEGAL ITEM NAME OR TERMINATOR"),
    ("CREW, I;", "CREW, I; A.B, I;", "8:12", "ILLEGAL ITEM NAME OR TERMINATOR"),
    ("CREW, I;", "CREW, I; 2ND, I;", "8:12", "ILLEGAL ITEM NAME OR TERMINATOR"),
    ("CREW, I;", "CREW, I; SEVENTEEN-LETTERS, I;", "8:12", "ILLEGAL ITEM NAME OR TERMINATOR"),
    ("CREW, I;", "CREW, I; crew, I;", "8:12", "DUPLICATE ITEM NAME"),
    ("CREW, I;", "CREW, I", "8:10", "BAD TERMINATOR - ';' EXPECTED"),
    ("CREW, I;", "CREW, I,", "8:10", "BAD TERMINATOR - ';' EXPECTED"),
    ("CREW, I;", "CREW, Q2;", "8:9", "BAD TYPE DESIGNATOR"),
    ("4K1", "256K1", "12:10", "BAD SUBITEM COUNT OR TERMINATOR"),
    ("4K1", "0K1", "12:10", "BAD SUBITEM COUNT OR TERMINATOR"),
    ("X40", "X256", "13:10", "BAD SUBITEM LENGTH OR TERMINATOR"),
    ("X40", "X99999999999999999999999", "13:10", "BAD SUBITEM LENGTH OR TERMINATOR"),
    ("X40", "X", "13:9", "ITEM LENGTH NOT INTEGRAL WORDS"),
    ("X40", "3X5", "13:9", "ITEM LENGTH NOT INTEGRAL WORDS"),
    ("P12", "P6", "11:9", "ITEM LENGTH NOT INTEGRAL WORDS"),
    ("P12", "4P3", "11:9", "ODD SUBITEM LENGTH FOR TYPE P"),
    ("X40", "32X128", "13:9", "ITEM TOO LONG"),
    ("X20 (10/20)", "X20 (64/20)", "7:14", "BAD READ CLASS OR TERMINATOR"),
    ("X20 (10/20)", "X20 (10)", "7:16", "BAD READ CLASS OR TERMINATOR"),
    ("X20 (10/20)", "X20 (10/20", "7:19", "BAD WRITE CLASS OR TERMINATOR"),
    ("text >>", "text", "13:15", "COMMENT IS NOT CLOSED"),
    ("CREW, I;", "CREW, I; << on board", "8:12", "COMMENT IS NOT CLOSED"),
    ("SETS:", "", "15:3", "'SETS:' NOT FOUND"),
    ("SETS:", "ITEMS: SETS:", "14:1", "HEADING OUT OF ORDER"),
    ("NAME: DAYS", "DAYS", "18:3", "'NAME:' OR 'END.' EXPECTED"),
    ("NAME: DAYS, AUTOMATIC;", "", "19:3", "'NAME:' OR 'END.' EXPECTED"),
    ("DAYS, AUTOMATIC", "DAYS AUTOMATIC", "18:14", "BAD SET NAME OR TERMINATOR"),
    ("NAME: CALLS", "NAME: $CALLS", "21:9", "BAD SET NAME OR TERMINATOR"),
    ("NAME: CALLS", "NAME: DAYS", "21:9", "DUPLICATE SET NAME"),
    ("AUTOMATIC", "MASTER", "18:15", "BAD DATA SET TYPE"),
    ("DETAIL", "DETAIL/INDEXED", "21:23", "BAD DATA SET TYPE"),
    ("DISC", "DISC#1", "21:32", "BAD DEVICE CLASS NAME"),
    ("AUTOMATIC;", "AUTOMATIC", "18:24", "BAD TERMINATOR - ';' EXPECTED"),
    ("ENTRY: DAY(1);", "", "20:3", "'ENTRY:' EXPECTED"),
    ("ENTRY: DAY(1);", "DAY(1);", "19:3", "'ENTRY:' EXPECTED"),
    ("CAPACITY: 1009;", "", "21:3", "'CAPACITY:' EXPECTED"),
    ("CAPACITY: 1009;", "CAPACTY: 1009;", "20:3", "'CAPACITY:' EXPECTED"),
    ("FLAG, CREW;", "FLAG CREW;", "16:24", "BAD TERMINATOR - ';' OR ',' EXPECTED"),
    ("FLAG, CREW;", "FLAG; CREW;", "16:23", "BAD TERMINATOR - ';' OR ',' EXPECTED"),
    ("FLAG, CREW;", "FLAG, CREW", "16:29", "BAD TERMINATOR - ';' OR ',' EXPECTED"),
    ("FLAG, CREW;", "FLAG, CREW,;", "16:30", "ILLEGAL ITEM NAME OR TERMINATOR"),
    ("FLAG, CREW;", "FLAG, CRWE;", "16:25", "UNDEFINED ITEM REFERENCED"),
    ("DAY, X8", "DATE, X8", "19:10", "UNDEFINED ITEM REFERENCED"),
    ("FLAG, CREW;", "FLAG, FLAG;", "16:25", "DUPLICATE ITEM SPECIFIED"),
    ("DAY(1);", "DAY(1), CREW;", "19:18", "AUTOMATIC MASTER MUST HAVE SEARCH ITEM ONLY"),
    ("SHIP(1)", "SHIP", "15:9", "MASTER DATA SET LACKS SEARCH ITEM"),
    ("FLAG, CREW;", "FLAG, CREW(0);", "16:30", "MORE THAN ONE KEY ITEM"),
    ("SHIP(1)", "SHIP(65)", "16:15", "BAD PATH COUNT OR TERMINATOR"),
    ("SHIP(1)", "SHIP(1", "16:16", "BAD PATH COUNT OR TERMINATOR"),
    ("SHIP(1)", "SHIP(DAYS)", "16:15", "BAD PATH COUNT OR TERMINATOR"),
    ("DAY(1)", "DAY(0)", "19:14", "BAD PATH COUNT OR TERMINATOR"),
    ("DAY(DAYS)", "DAY(1)", "22:33", "BAD PATH COUNT OR TERMINATOR"),
    ("DAY(DAYS)", "DAY(DAYS", "22:37", "BAD PATH SPECIFICATION DELIMITER"),
    ("(DAY))", "(DAY)", "22:26", "BAD PATH CONTROL PART DELIMITER"),
    ("DAY(DAYS)", "DAY(DAZE)", "22:33", "UNDEFINED SET REFERENCED"),
    ("DAY(DAYS)", "DAY(CALLS)", "22:33", "REFERENCED SET NOT A MASTER"),
    ("SHIP(1), FLAG", "TANKS(1), FLAG", "16:10", "SEARCH ITEM NOT SIMPLE"),
    ("DAY(1)", "SHIP(1)", "22:29", "SEARCH ITEMS NOT OF SAME TYPE"),
    ("DAY(1)", "FLAG(1)", "22:29", "SEARCH ITEMS NOT OF SAME LENGTH"),
    ("SHIP(1)", "SHIP(0)", "22:16", "SET HAS NO PATHS AVAILABLE"),
    ("SHIP(1)", "SHIP(2)", "16:15", "MASTER DATA SET LACKS EXPECTED DETAILS"),
    ("DAY(DAYS)", "DAY(!DAYS)", "22:33", "MORE THAN ONE PRIMARY MASTER"),
    ("(DAY))", "(CREW))", "22:22", "SORT ITEM NOT IN DATA SET"),
    ("(DAY))", "(SHIP))", "22:22", "SORT ITEM SAME AS SEARCH ITEM"),
    ("211", "0", "17:13", "BAD CAPACITY OR TERMINATOR"),
    ("211", "2147483648", "17:13", "BAD CAPACITY OR TERMINATOR"),
    ("211;", "211", "17:16", "BAD CAPACITY OR TERMINATOR"),
    ("211", "211(256)", "17:17", "BAD BLOCKING FACTOR"),
    ("211", "211(99)", "17:17", "BAD BLOCKING FACTOR"),
    ("211", "211, 212", "17:18", "BAD INITIAL CAPACITY"),
    ("25%", "32768%", "23:26", "INCREMENT TOO LARGE"),
    ("X40", "5X200", "21:9", "ENTRY TOO BIG"),
    ("211", "200000000", "17:13", "DATA SET TOO LARGE"),
    ("END.", "N: LOG, D; E: CREW; C: 5; END.", "24:4", "ENTRY TOO SMALL"),
    ("END.", "END", "24:1", "'NAME:' OR 'END.' EXPECTED"),
    ("END.", "", "23:30", "'NAME:' OR 'END.' EXPECTED"),
    ("SETS:", "SETS: END.", "14:7", "DATABASE HAS NO DATA SETS"),
];

#[test]
fn each_fault_gives_one_error_at_its_place() {
    let mut wrong = Vec::new();
    for (old, new, place, message) in FAULTS {
        let compilation = compiled(edited(old, new));
        let found = findings(&compilation);
        if found != [format!("{place} error {message}")] || compilation.schema().is_some() {
            wrong.push(format!("{old:?} -> {new:?}: {found:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn all_errors_are_reported_in_one_pass_and_in_order() {
    let text = edited("10 Pilot", "99 Pilot")
        .replace("X20", "X21")
        .replace("CREW, I;", "CREW, I")
        .replace("SHIP(1)", "SHIP(2)")
        .replace("1009", "0")
        .replace("DRAFT, DUES", "DRAUGHT, DUES");
    assert_eq!(
        findings(&compiled(text)),
        [
            "3:3 error ILLEGAL USER CLASS NUMBER",
            "7:9 error ITEM LENGTH NOT INTEGRAL WORDS",
            "8:10 error BAD TERMINATOR - ';' EXPECTED",
            "16:15 error MASTER DATA SET LACKS EXPECTED DETAILS",
            "20:13 error BAD CAPACITY OR TERMINATOR",
            "22:40 error UNDEFINED ITEM REFERENCED",
        ]
    );
}

#[test]
fn a_master_comes_before_its_details() {
    let text = "BEGIN DATABASE A; PASSWORDS: ITEMS: K, I2; SETS:
        N: D, D; E: K(M); C: 5;  N: M, A; E: K(1); C: 5; END.";
    let compilation = compiled(text);
    assert_eq!(findings(&compilation), ["2:23 error UNDEFINED SET REFERENCED"]);
    assert!(compilation.diagnostics()[0].help.contains("move it above"));
}

#[test]
fn an_error_shows_its_file_its_line_and_a_remedy() {
    let options = CompileOptions::default().file_name("port.schema");
    let text = edited("FLAG, CREW;", "<< é >> FLAG, CRWE;");
    let error = compile(text.as_bytes(), &options).into_result().unwrap_err();
    assert_eq!(
        error.to_string(),
        "the schema has 1 error
port.schema:16:33: error: UNDEFINED ITEM REFERENCED
      ENTRY: SHIP(1), << é >> FLAG, CRWE;
                                    ^^^^
    help: did you mean CREW? If not, define it in the ITEMS: part"
    );
    let found = &error.diagnostics()[0];
    assert_eq!(&found.source_line[found.span.clone()], "CRWE");
}

#[test]
fn a_file_that_is_no_schema_gets_one_error() {
    for text in [&b""[..], b" \n\n", b"id,name\n1,bolt\n", b"\x7FELF\x02\x01\x01\0\xFF\x1B[2J"] {
        assert_eq!(messages(text), ["'BEGIN DATABASE' EXPECTED"], "{text:?}");
    }
}

#[test]
fn passwords_are_never_shown() {
    let past_margin = format!("{:72}Pilot;", "  10");
    for text in [
        PORT.to_owned(),
        edited("Pilot;", "Pilot"),
        edited("10 Pilot", "99 Pilot"),
        edited("10 Pilot", "Pilot"),
        edited("Pilot;", "Pilot Pilot;"),
        edited("Pilot;", "Pi;Pilot;"),
        edited("PORT;", "PORT"),
        edited("PASSWORDS:", ""),
        edited("PASSWORDS:", "SECRETS:"),
        edited("PASSWORDS:", "PASSWORDS: << open"),
        edited("PASSWORDS:\n", "PASSWORDS: ITEMS:\n"),
        edited("PORT;\nPASSWORDS:\n  10", "PORT 10"),
        edited("  10 Pilot;", &past_margin),
        format!("!JOB MAKE,MGR/Pilot.PORT/Harbour\n{PORT}"),
    ] {
        let compilation = compiled(&text);
        let shown = format!("{compilation:?}");
        assert!(
            !shown.contains("Pilot") && !shown.contains("Harbour"),
            "{}",
            compilation.listing()
        );
    }
    let bytes = format!("{:?}", b"Pilot");
    assert!(
        !format!("{:?}", Schema::parse(PORT).unwrap()).contains(bytes.trim_matches(['[', ']']))
    );
}
