use std::sync::LazyLock;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::error::ParseError;
use super::*;
use crate::schema::{Schema, Set};
use crate::value::Charset;

/// SALARY is hidden.
const NAMES: [(&str, usize, usize); 11] = [
    ("PART_NO", 0, 0),
    ("PART-NO", 0, 0),
    ("QTY", 1, 0),
    ("COST", 2, 0),
    ("WEIGHT", 3, 0),
    ("BIN_1", 4, 0),
    ("BIN_2", 4, 1),
    ("BIN", 4, 0),
    ("DESC", 5, 0),
    ("MAKER'S", 5, 0),
    ("OLD", 6, 0),
];

type Row = (&'static [u8], i16, u16, f32, [u8; 2], &'static [u8]);

/// Records 1 to 5. COST is written in hexadecimal, and record 5's is malformed.
const ROWS: [Row; 5] = [
    (b"AX1   ", 10, 0x010C, 0.1, *b"12", b"50%_"),
    (b"AX22  ", -2, 0x010F, -0.0, *b"21", b"IT'S"),
    (b"BX    ", 2, 0x005D, 2.5, *b"13", b"BX  "),
    (b"\xC5X    ", 1, 0x2020, f32::NAN, *b"11", b"    "),
    (b"AX\0\0\0\0", 10, 0xFFFF, 1e30, *b"99", b"\0\0\0\0"),
];

static PARTS: LazyLock<Set> = LazyLock::new(|| {
    let text = "BEGIN DATABASE STORE; PASSWORDS:
        ITEMS: PART-NO, X6; QTY, I1; COST, P4; WEIGHT, E2;
            BIN, 2Z1; DESC, X4; OLD, R1; SALARY, I1;
        SETS: NAME: PARTS, DETAIL;
            ENTRY: PART-NO, QTY, COST, WEIGHT, BIN, DESC, OLD, SALARY;
            CAPACITY: 9;
        END.";
    Schema::parse(text).unwrap().catalog().sets[0].clone()
});

fn parsed(text: &[u8], grammar: Grammar) -> Result<Selection, ParseError> {
    let columns = NAMES.map(|(name, field, sub_item)| (name, Column { field, sub_item }));
    parse(text, grammar, &columns, &PARTS)
}

fn records(selection: &Selection) -> Vec<u32> {
    let entries = ROWS.map(|(part, qty, cost, weight, bin, desc)| {
        let numbers = [&qty.to_be_bytes()[..], &cost.to_be_bytes(), &weight.to_be_bytes()].concat();
        [part, &numbers, &bin, desc, &[0; 4]].concat()
    });
    let entry = |record: u32| &entries[record as usize - 1];
    let mut found: Vec<_> =
        (1..=5).rev().filter(|&r| selection.matches(&PARTS, r, entry(r))).collect();
    found.sort_by_key(|&record| selection.sort_key(&PARTS, record, entry(record)));
    found
}

#[track_caller]
fn assert_picks(cases: &[(&str, &[u32])]) {
    for (text, expected) in cases {
        assert_eq!(records(&parsed(text.as_bytes(), Grammar::Full).unwrap()), *expected, "{text}");
    }
}

#[track_caller]
fn refusal(text: &str, grammar: Grammar) -> String {
    parsed(text.as_bytes(), grammar).unwrap_err().to_string()
}

#[test]
fn and_binds_tighter_than_or() {
    assert_picks(&[
        ("QTY = 1 OR QTY = 10 AND COST = 10", &[1, 4]),
        ("(qty=1 or qty=10)and cost=10", &[1]),
        ("NOT QTY = 10 AND COST = 10", &[2]),
        ("NOT (QTY = 10 OR NOT NOT COST < 0)", &[2, 4]),
        ("1 = 1 AND 2 < QTY;  ", &[1, 5]),
        ("QTY != 10\0 OR anything", &[2, 3, 4]),
    ]);
}

#[test]
fn every_kind_of_name() {
    assert_picks(&[
        ("part-no = 'BX' AND PART_NO = DESC", &[3]),
        ("\"MAKER'S\" = 'IT''S'", &[2]),
        ("BIN_2 = 1", &[2, 4]),
        ("BIN(2) > BIN", &[1, 3]),
        ("imaxsoft13_seq_no IN (4, 2, -1)", &[2, 4]),
        ("QTY < WEIGHT", &[2, 3, 4, 5]),
    ]);
}

#[test]
fn fractions_compare_exactly_with_whole_numbers() {
    assert_picks(&[
        ("QTY > 1.5", &[1, 3, 5]),
        ("QTY >= 1.5", &[1, 3, 5]),
        ("QTY <= 1.99999999999999999999", &[2, 4]),
        ("QTY < -1.5", &[2]),
        ("QTY > -2.5 AND QTY < .5", &[2]),
        ("QTY = 2.00 OR QTY = 1E1 OR QTY = '+1'", &[1, 3, 4, 5]),
        ("QTY = 1.5 OR QTY IN (2.5)", &[]),
        ("QTY <> 1.5 AND QTY NOT IN (1.5, 10) AND QTY < 1e50", &[2, 3, 4]),
        ("QTY BETWEEN -1.5 AND 9.9", &[3, 4]),
        ("QTY NOT BETWEEN 1 AND 2", &[1, 2, 5]),
        ("COST > -1e-999 AND COST < 0.001e-9", &[4, 5]),
    ]);
}

#[test]
fn odd_numbers_have_a_place() {
    assert_picks(&[
        ("COST = 10", &[1, 2]),
        ("COST = 0", &[4, 5]),
        ("WEIGHT = 0.1", &[1]),
        ("WEIGHT = 0", &[2]),
        ("WEIGHT < 1e-60", &[2]),
        ("WEIGHT > 1e300", &[4]),
    ]);
}

#[test]
fn text_compares_as_padded_bytes() {
    assert_picks(&[
        ("PART_NO = 'BX           '", &[3]),
        ("PART_NO = 'BX     Y' OR PART_NO = 'bx'", &[]),
        ("PART_NO < 'AX'", &[5]),
        ("PART_NO > 'Z'", &[4]),
        ("DESC = ''", &[4]),
    ]);
    assert_eq!(records(&parsed(b"PART_NO = '\xC5X'", Grammar::Full).unwrap()), [4]);
}

#[test]
fn like_ignores_trailing_blanks() {
    assert_picks(&[
        ("PART_NO LIKE 'AX%'", &[1, 2, 5]),
        ("PART_NO LIKE 'AX%   '", &[1, 2, 5]),
        ("PART_NO LIKE '%2'", &[2]),
        ("PART_NO LIKE '_X'", &[3, 4]),
        ("PART_NO NOT LIKE '%X_%'", &[3, 4]),
        ("DESC LIKE '%!%!_' ESCAPE '!'", &[1]),
        ("DESC LIKE ''", &[4]),
    ]);
    let pattern = |text: &str| Pattern::new(text.as_bytes(), None, Charset::Utf8).unwrap();
    assert!(pattern("_x").matches("€x".as_bytes()));
    assert!(!pattern("%__x").matches("€x".as_bytes()));
    assert_eq!(pattern("AB_C%").prefix(), b"AB");
    // A matcher that retried every % would never finish this.
    assert!(!pattern(&format!("{}b", "%a".repeat(100))).matches(&[b'a'; 255]));
}

#[test]
fn ties_go_in_record_number_order() {
    assert_picks(&[
        ("ORDER BY QTY DESC", &[1, 5, 3, 4, 2]),
        ("ORDER BY QTY ASC, PART_NO", &[2, 4, 3, 5, 1]),
        ("ORDER BY COST", &[3, 4, 5, 1, 2]),
        ("ORDER BY WEIGHT", &[2, 1, 3, 5, 4]),
        ("ORDER BY DESC DESC", &[2, 3, 1, 4, 5]),
        ("WHERE QTY > 1 order by IMAXSOFT13_SEQ_NO desc", &[5, 3, 1]),
    ]);
}

#[test]
fn each_mode_has_its_form() {
    let restricted = b"PART_NO LIKE 'AX%' AND QTY >= 10 ORDER BY PART_NO";
    assert_eq!(records(&parsed(restricted, Grammar::Restricted).unwrap()), [5, 1]);
    assert_eq!(records(&parsed(b" where QTY IN (1)", Grammar::Where).unwrap()), [4]);
    assert!(refusal("QTY = 1", Grammar::Where).ends_with("expected WHERE, found QTY"));
    for text in ["WHERE QTY = 1", "NOT QTY = 1", "QTY IN (1)", "QTY BETWEEN 1 AND 2"] {
        assert!(refusal(text, Grammar::Restricted).ends_with("needs DBFIND mode 80 or 89"));
    }
}

#[test]
fn a_refusal_names_the_place_and_the_cause() {
    for (text, position, cause) in [
        ("", 1, "expected an item or a value, found the end"),
        ("QTY = 1; DROP TABLE PARTS", 8, "a second statement"),
        ("QTY = 1 UNION SELECT 1", 9, "a second statement"),
        ("QTY IN (SELECT QTY FROM PARTS)", 9, "a subquery"),
        ("QTY = (SELECT 1)", 8, "a subquery"),
        ("EXISTS (SELECT 1)", 1, "a subquery"),
        ("QTY = 1 -- AND", 9, "a comment"),
        ("QTY/**/= 1", 4, "a comment"),
        ("SUBSTR(PART_NO, 1, 2) = 'AX'", 1, "a function (SUBSTR)"),
        ("QTY + 1 = 2", 5, "arithmetic"),
        ("QTY IS NULL", 5, "an item is never NULL"),
        ("QTY = 1 OR SALARY > 1", 12, "SALARY is not an item of PARTS"),
        ("ORDER BY SALARY(2)", 10, "SALARY is not an item of PARTS"),
        ("BIN(3) = 1", 5, "BIN has sub-items 1 to 2"),
        ("PART_NO = 'AX", 11, "this quote is never closed"),
        ("PART_NO = 12", 11, "the item is text, so put 12 in single quotes"),
        ("QTY = 1.2.3", 7, "'1.2.3' is not a number"),
        ("QTY = 'ten'", 7, "'ten' is not a number"),
        ("QTY = 1e999999999", 7, "1e999999999 is beyond"),
        ("WEIGHT = 1e999", 10, "1e999 is beyond"),
        ("QTY = PART_NO", 7, "text cannot be compared"),
        ("QTY LIKE '1%'", 1, "LIKE needs an X or U item"),
        ("DESC LIKE 'A!' ESCAPE '!'", 11, "ESCAPE takes"),
        ("OLD = 1", 7, "R1 has no number format"),
        ("'A' = 'A'", 1, "one side of a comparison"),
        ("(QTY = 1", 9, "expected AND, OR or a closing parenthesis"),
        ("QTY = 1 \u{1b}", 9, "expected AND, OR, ORDER BY or the zero byte, found \\x1B"),
        ("ORDER BY 1", 10, "expected an item, found 1"),
    ] {
        let message = refusal(text, Grammar::Full);
        let start = format!("byte {position} of the condition: {cause}");
        assert!(message.starts_with(&start), "{text}: {message}");
    }
}

#[test]
fn limits_hold_at_their_edge() {
    let long = |length: usize| format!("{:length$}", "QTY = 1");
    let deep = |depth: usize| format!("{}QTY = 1{}", "(".repeat(depth), ")".repeat(depth));
    let wide = |operands: usize| format!("QTY IN ({})", vec!["1"; operands - 1].join(","));
    let ordered = |keys: usize| format!("QTY = 1 ORDER BY {}", vec!["QTY"; keys].join(","));
    let limits: [(&dyn Fn(usize) -> String, usize); 4] =
        [(&long, 8192), (&deep, 32), (&wide, 1000), (&ordered, 16)];
    for (text, limit) in limits {
        assert_picks(&[(&text(limit), &[4])]);
        assert!(refusal(&text(limit + 1), Grammar::Full).contains(&format!("at most {limit} ")));
    }
    assert_picks(&[(&format!("{}QTY = 1", "NOT ".repeat(2000)), &[4])]);
}

/// LIKE by its definition.
fn like(pattern: &[u8], text: &[u8]) -> bool {
    match pattern {
        [] => text.is_empty(),
        [b'%', rest @ ..] => (0..=text.len()).any(|skip| like(rest, &text[skip..])),
        [first, rest @ ..] => {
            text.first().is_some_and(|byte| *first == b'_' || byte == first)
                && like(rest, &text[1..])
        }
    }
}

const WORDS: &str = "QTY COST WEIGHT PART_NO BIN OLD AND OR NOT IN BETWEEN LIKE ESCAPE ORDER BY \
    ( ) , - = <= 1 2.5 1e 'A%' '' ' \" ; \u{e9}";

const TESTS: [&str; 7] = [
    "QTY >= 1.5",
    "QTY = 0.5",
    "WEIGHT <= 2.5",
    "COST > QTY",
    "COST IN (0, -5)",
    "PART_NO LIKE 'A%'",
    "BIN BETWEEN 2 AND 9",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(3000),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn like_keeps_to_its_definition(
        pattern in vec(select(&b"ab%_"[..]), 0..7),
        text in vec(select(&b"ab"[..]), 0..8),
    ) {
        let compiled = Pattern::new(&pattern, None, Charset::Roman8).unwrap();
        prop_assert_eq!(compiled.matches(&text), like(&pattern, &text));
    }

    #[test]
    fn any_text_is_taken_or_refused_at_a_place_in_it(
        start in select(&["", "QTY", "QTY IN (", "BIN (", "PART_NO LIKE", "ORDER BY"][..]),
        words in vec(select(WORDS.split(' ').collect::<Vec<_>>()), 0..6),
        gap in select(&[" ", ""][..]),
    ) {
        let text = format!("{start} {}", words.join(gap));
        match parsed(text.as_bytes(), Grammar::Full) {
            Ok(selection) => drop(records(&selection)),
            Err(error) => prop_assert!((1..=text.len() + 1).contains(&error.position)),
        }
    }

    #[test]
    fn not_picks_exactly_the_other_entries(
        terms in vec((select(&["AND", "OR", "AND NOT", "OR NOT"][..]), select(&TESTS[..])), 1..5),
    ) {
        let text = terms.iter().fold("1 = 1".to_owned(), |all, (join, test)| format!("({all} {join} {test})"));
        let picked = |text: &str| records(&parsed(text.as_bytes(), Grammar::Full).unwrap());
        let mut both = [picked(&text), picked(&format!("NOT {text}"))].concat();
        both.sort_unstable();
        prop_assert_eq!(both, [1, 2, 3, 4, 5]);
    }
}
