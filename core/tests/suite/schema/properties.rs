//! What holds for every schema, and for every damaged one.

use std::collections::HashSet;

use openturbo_core::schema::{CompileOptions, Schema, Set, SetKind, compile};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::random_schema::schema_text;
use crate::sql_file::seeded;

const PIECES: &[&str] = &[
    "",
    "",
    " ",
    "\n",
    "\r",
    "\0",
    ";",
    ",",
    ":",
    "(",
    ")",
    "/",
    "!",
    "%",
    ".",
    "<<",
    ">>",
    "é",
    "\"",
    "&\n",
    "\n$",
    "\n$PAGE ",
    "\n$CONTROL ERRORS=0\n",
    "\n!",
    "0",
    "1",
    "255",
    "2147483647",
    "99999999999999999999",
    "END.",
    "END",
    "N:",
    "E:",
    "C:",
    "ITEMS:",
    "SETS:",
    "PASSWORDS:",
    "BEGIN DATABASE",
    "KEY-0",
    "MASTER-0",
    "                                                                      ",
];

/// A valid schema in which a few runs of bytes have been replaced, and whose end may be cut off.
fn damaged_schema() -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![
        5 => select(PIECES).prop_map(|piece| piece.as_bytes().to_vec()),
        1 => vec(any::<u8>(), 0..4),
    ];
    let edits = vec((any::<Index>(), prop_oneof![0..2usize, 0..30usize], piece), 1..5);
    (schema_text(), edits, prop::option::weighted(0.1, any::<Index>())).prop_map(
        |(text, edits, cut)| {
            let mut bytes = text.into_bytes();
            for (place, length, piece) in edits {
                let start = place.index(bytes.len());
                bytes.splice(start..bytes.len().min(start + length), piece);
            }
            bytes.truncate(cut.map_or(bytes.len(), |cut| cut.index(bytes.len())));
            bytes
        },
    )
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn a_damaged_schema_compiles_or_says_where_it_is_wrong(
        bytes in prop_oneof![9 => damaged_schema(), 1 => vec(any::<u8>(), 0..400)],
        long_lines: bool,
    ) {
        let compilation = compile(&bytes, &CompileOptions::default().long_lines(long_lines));
        for found in compilation.diagnostics() {
            prop_assert!(found.source_line.get(found.span.clone()).is_some());
            prop_assert!(!found.help.is_empty());
            prop_assert!(!found.to_string().chars().any(|c| c.is_control() && c != '\n'));
        }
        let has_error = compilation.diagnostics().iter().any(|found| found.is_error());
        prop_assert_eq!(compilation.schema().is_none(), has_error);
        if let Some(schema) = compilation.schema() {
            let again = Schema::parse(&schema.catalog().to_schema_text()).unwrap();
            prop_assert_eq!(again.catalog(), schema.catalog());
        }
    }

    #[test]
    fn a_catalog_survives_being_written_as_text(text in schema_text()) {
        let schema = Schema::parse(&text).unwrap();
        let written = schema.catalog().to_schema_text();
        prop_assert!(written.lines().all(|line| line.len() <= 72));
        prop_assert!(!written.contains("pass1"));
        let again = Schema::parse(&written).unwrap();
        prop_assert_eq!(again.catalog(), schema.catalog());
    }
}

/// Tests that use the generator would pass without these, and so prove less.
#[test]
fn the_generator_reaches_every_kind_of_set() {
    let mut runner = TestRunner::deterministic();
    let mut sets = Vec::new();
    for _ in 0..100 {
        let text = schema_text().new_tree(&mut runner).unwrap().current();
        sets.extend(Schema::parse(&text).unwrap().catalog().sets.clone());
    }
    let count = |test: fn(&Set) -> bool| sets.iter().filter(|set| test(set)).count();
    assert!(count(|set| set.kind == SetKind::Automatic) > 0);
    assert!(count(|set| set.is_master() && set.capacity.is_expandable()) > 0);
    assert!(count(|set| set.key > Some(0)) > 0);
    assert!(count(|set| !set.is_master() && set.paths.is_empty()) > 0);
    assert!(count(|set| set.paths.iter().any(|path| path.sort.is_some())) > 0);
    assert!(count(|set| set.paths.windows(2).any(|two| two[0].master == two[1].master)) > 0);
    assert!(count(|set| set.fields.iter().any(|field| field.format.count > 1)) > 0);
    assert!(count(|set| set.capacity.maximum < 30) * 2 > sets.len());
    let keys = sets.iter().filter_map(|set| Some(set.key_field()?.format.kind));
    assert_eq!(keys.collect::<HashSet<_>>().len(), 9);
}
