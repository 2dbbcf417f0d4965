//! What holds for every schema, and for every damaged one.

use openturbo_core::schema::Schema;
use proptest::prelude::*;

use crate::random_schema::schema_text;

proptest! {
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
