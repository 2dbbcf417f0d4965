//! `$CONTROL`, `$TITLE`, `$PAGE` and the listing.

use super::{PORT, catalog, compiled, edited, findings, messages};

#[test]
fn root_table_and_list_are_on_until_turned_off() {
    let wants = |commands: &str| {
        let compilation = compiled(format!("{commands}\n{PORT}$CONTROL NOROOT\n$JUNK"));
        assert_eq!(findings(&compilation), [""; 0]);
        [compilation.wants_root(), compilation.wants_table(), compilation.wants_list()]
    };
    assert_eq!(wants(""), [true, true, true]);
    assert_eq!(wants("$control NoRoot , nolist << quiet >>"), [false, true, false]);
    assert_eq!(wants("$CONTROL NOLIST,&  \n$ NOTABLE,&\n$LIST"), [true, false, true]);
    assert_eq!(wants("$CONTROL UNSIGNEDBLOCKS, NOUNSIGNED BLOCKS"), [true, true, true]);
    assert_eq!(wants("<< off:\n$CONTROL NOROOT\n>>"), [true, true, true]);
}

#[test]
fn blockmax_governs_the_sets_after_it() {
    // 8 records of 15 halfwords and their bit map fill 121 of 128; 2 of 45 fill 91.
    let text = edited("  NAME: DAYS", "$control BlockMax = 128\n  NAME: DAYS");
    let factors: Vec<u8> = catalog(text).sets.iter().map(|set| set.blocking_factor).collect();
    assert_eq!(factors, [19, 8, 2]);
}

#[test]
fn oddpallowed_admits_odd_packed_sub_items() {
    let text = edited("  DUES, P12", "$CONTROL ODDPALLOWED\n  DUES, 4P3");
    assert_eq!(catalog(text).items[5].format.size(), 6);
}

#[test]
fn a_faulty_command_is_a_warning() {
    let long_title = format!("$TITLE \"{0}\",&\n$\"{0}\"", "x".repeat(53));
    for (command, warning) in [
        ("$CONTROL LIST,&", "1:15 warning COMMAND CONTINUATION NOT FOUND"),
        ("$CONTROL ERRORS=1000", "1:10 warning COUNT HAS BAD FORMAT"),
        ("$CONTROL LIST,BLOCKMAX=127", "1:15 warning COUNT HAS BAD FORMAT"),
        ("$CONTROL LINES", "1:10 warning COUNT HAS BAD FORMAT"),
        ("$CONTROL NOLSIT", "1:10 warning IMPROPER COMMAND PARAMETER"),
        ("$INCLUDE MORE", "1:1 warning ILLEGAL COMMAND"),
        ("$", "1:1 warning ILLEGAL COMMAND"),
        ("$TITLE Port", "1:8 warning MISSING QUOTATION MARK"),
        ("$PAGE \"Port", "1:7 warning MISSING QUOTATION MARK"),
        (&long_title, "1:8 warning SPECIFIED TITLE IS TOO LONG"),
        ("  $CONTROL LIST", "1:3 warning COMMAND IS INDENTED"),
    ] {
        let compilation = compiled(format!("{command}\n{PORT}"));
        assert_eq!(findings(&compilation), [warning]);
        assert_eq!(compilation.schema().unwrap().catalog(), &catalog(PORT));
    }
}

#[test]
fn the_report_stops_once_there_are_more_errors_than_allowed() {
    let faulty = edited("SETS:", &format!("{}SETS:", "CREW, I;\n".repeat(2000)));
    for (control, shown) in [("LIST", 101), ("ERRORS=0", 1), ("ERRORS=999", 1000)] {
        let mut expected = vec!["DUPLICATE ITEM NAME"; shown];
        expected.push("TOO MANY ERRORS");
        assert_eq!(messages(format!("$CONTROL {control}\n{faulty}")), expected);
    }
}

#[test]
fn the_listing_has_titled_pages_and_under_nolist_only_faulty_lines() {
    let text = r#"$TITLE "The ""A"" ", "<<base>>"
BEGIN DATABASE A; PASSWORDS: 1 open;
$PAGE "Items"
ITEMS: K, I2;
$CONTROL NOLIST
$PAGE "Unseen"
L, X3;
SETS: N: M, M; E: K(0); C: 5;
$CONTROL LIST,LINES=9
END.
after"#;
    assert_eq!(
        compiled(text).listing(),
        r#"PAGE 1   The "A" <<base>>

     1  $TITLE "The ""A"" ", "<<base>>"
     2  BEGIN DATABASE A; PASSWORDS: 1 ****;

PAGE 2   Items

     4  ITEMS: K, I2;
     7  L, X3;
           ^^
***** ERROR ****** ITEM LENGTH NOT INTEGRAL WORDS
        count times length is 3 bytes; make it even
     9  $CONTROL LIST,LINES=9
    10  END.
"#
    );
    let short_pages = compiled(format!("$CONTROL LINES=7\n{PORT}"));
    assert_eq!(short_pages.listing().matches("PAGE").count(), 5);
}
