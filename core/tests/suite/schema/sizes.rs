//! Blocks, capacities, limits and the summary table.

use openturbo_core::schema::MAX_SOURCE_BYTES;

use super::{PORT, catalog, edited, messages};

#[test]
fn the_summary_has_hps_figures_and_layout() {
    assert_eq!(
        catalog(edited("SETS:", "SPARE, I; SETS:")).summary().to_string(),
        "\
UNREFERENCED ITEMS: SPARE

DATA SET         TYPE FLD  PT  ENTR   MED     MAXIMUM  BLK   BLK        DISC
  NAME                CNT  CT  LGTH   REC    CAPACITY  FAC  LGTH       SPACE

SHIPS             Mi    3   1    15    26         211   19   496          64
DAYS              A     1   1     4    15        1009   25   377         128
CALLS             D     6   2    37    45       20009   11   496         368
  INITIAL CAPACITY: 1001   INCREMENT ENTRIES: 253

                                                     TOTAL DISC SECTORS: 560

NUMBER OF ERROR MESSAGES: 0
ITEM NAME COUNT: 9      DATA SET COUNT: 3
BUFFER LENGTH: 496"
    );
}

#[test]
fn capacities_round_up_to_whole_blocks_except_in_a_fixed_master() {
    let (master, detail) = ((0, "211"), (2, "20000, 1000, 25%"));
    for ((set, old), written, expected, warnings) in [
        (master, "503(10)", (503, 503, 0, 0), 0),
        (master, "503(10), 0, 7", (503, 503, 0, 0), 0),
        (master, "503(10), 503", (503, 503, 0, 0), 0),
        (master, "503(10), 101", (510, 110, 20, 10), 0),
        (master, "503(10), 502", (510, 510, 0, 0), 0),
        (master, "900(10), 100, 150%", (900, 100, 100, 100), 1),
        (master, "211(0)", (211, 211, 0, 0), 0),
        (detail, "1", (11, 11, 0, 0), 0),
        (detail, "1008(8),504,112", (1008, 504, 112, 22), 0),
        (detail, "500000(10),10000,25%", (500000, 10000, 2500, 25), 0),
        (detail, "900(10), 100, 0", (900, 100, 10, 10), 0),
        (detail, "900(10), 100, 150%", (900, 100, 150, 150), 0),
        (detail, "900(10), 100, 801", (900, 100, 800, 800), 1),
        (detail, "2147483647(10)", (2147483640, 2147483640, 0, 0), 0),
        (detail, "100(50)", (100, 100, 0, 0), 1),
    ] {
        let text = format!("$CONTROL LARGESET\n{}", edited(old, written));
        let found = catalog(&text).sets[set].capacity;
        assert_eq!(
            (found.maximum, found.initial, found.increment, found.percent),
            expected,
            "{written}"
        );
        assert_eq!(messages(&text).len(), warnings, "{written}");
    }
}

#[test]
fn a_set_above_4_gb_needs_jumbo_and_one_above_80_gb_or_expanding_needs_largeset() {
    for (control, capacity, expected) in [
        ("LIST", "40000000", None),
        ("LIST", "50000000", Some("DATA SET TOO LARGE")),
        ("JUMBO", "50000000", None),
        ("JUMBO,NOJUMBO", "50000000", Some("DATA SET TOO LARGE")),
        ("JUMBO", "50000000, 1000", Some("JUMBO DATA SET CANNOT EXPAND")),
        ("JUMBO", "1000000000", Some("DATA SET TOO LARGE")),
        ("LARGESET", "1000000000, 1000", None),
    ] {
        let text = format!("$CONTROL {control}\n{}", edited("20000, 1000, 25%", capacity));
        assert_eq!(messages(&text), expected.as_slice(), "{control} {capacity}");
        if expected.is_none() {
            assert_eq!(catalog(catalog(&text).to_schema_text()), catalog(&text));
        }
    }
}

fn repeated(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

fn schema(items: &str, sets: &str) -> String {
    format!(
        "$CONTROL BLOCKMAX=2560\nBEGIN DATABASE BIG; PASSWORDS: ITEMS:\n{items} SETS:\n{sets} END."
    )
}

#[test]
fn each_expanded_limit_can_be_reached_and_not_passed() {
    let items = |count| repeated(count, |n| format!("I{n}, I2;"));
    let master = |n, paths| format!("N: M{n}, M; E: I0({paths}); C: 1;");
    let detail = |count: usize, link: &str| {
        format!(
            "N: D, D; E: {} I0{link}; C: 1;",
            repeated(count - 1, |n| format!("I{}{link},", n + 1))
        )
    };
    let details = |count| repeated(count, |n| format!("N: D{n}, D; E: I0(M0); C: 1;"));
    type Text<'a> = &'a dyn Fn(usize) -> String;
    let cases: [(usize, &str, Text); 6] = [
        (1200, "TOO MANY DATA ITEMS", &|n| schema(&items(n), &master(0, 0))),
        (240, "TOO MANY DATA SETS", &|n| schema(&items(1), &repeated(n, |n| master(n, 0)))),
        (255, "TOO MANY ITEMS SPECIFIED", &|n| schema(&items(n), &detail(n, ""))),
        (16, "TOO MANY PATHS IN DATA SET", &|n| {
            schema(&items(n), &(master(0, n) + &detail(n, "(M0)")))
        }),
        (64, "BAD PATH COUNT OR TERMINATOR", &|n| schema(&items(1), &(master(0, n) + &details(n)))),
        (2378, "ENTRY TOO BIG", &|n| {
            schema(&format!("I0, 10I200; I1, I200; I2, I{};", n - 2200), &detail(3, ""))
        }),
    ];
    for (limit, message, text) in cases {
        assert_eq!(messages(text(limit)), [""; 0], "{message}");
        assert_eq!(messages(text(limit + 1)), [message]);
    }
}

#[test]
fn a_file_beyond_the_limits_on_size_is_refused() {
    for text in [" ".repeat(MAX_SOURCE_BYTES + 1), "\n;".repeat(100_000), "x".repeat(10_001)] {
        assert_eq!(messages(format!("{PORT}{text}")), ["SCHEMA FILE TOO LARGE"]);
    }
}
