//! The parts of the compiler that only the crate can reach.

use std::sync::LazyLock;

use serde_json::{Value, json};

use super::{Catalog, Schema, UserClass};
use crate::value::{Charset, RealFormat};

const TEXT: &str = "BEGIN DATABASE PORT;
PASSWORDS: 5 a,$b:C; 6; 7 1 2 3; 63 Se<< comment >>cret; 8 Secret;
ITEMS: SHIP, X8; DAY, I2; DRAFT, R2; BEAM, R2; LIMIT, R2; TANKS, 3K1;
SETS:
N: SHIPS, M/INDEXED; E: BEAM, SHIP(2); C: 11;
N: DRAFTS, A; E: LIMIT(1); C: 40(4), 8, 50%;
N: CALLS, D, DISC; E: SHIP(SHIPS(DAY)), DAY, DRAFT(DRAFTS); C: 9(3);
N: LOADS, D; E: TANKS, SHIP(SHIPS); C: 40(2), 10, 4;
END.";

fn schema() -> Schema {
    Schema::parse(TEXT).unwrap()
}

#[test]
fn passwords_keep_their_case_and_punctuation_but_not_blanks_or_comments() {
    let expected = [(5, "a,$b:C"), (7, "123"), (63, "Secret"), (8, "Secret")]
        .map(|(class, password)| (UserClass(class), password.as_bytes().to_vec()));
    assert_eq!(schema().passwords(), expected);
}

#[test]
fn formats_can_be_set_again_after_compiling() {
    let reals = [("beam".to_owned(), RealFormat::Ieee)];
    let changed = schema().with_formats(Charset::Utf8, RealFormat::Hp3000, &reals).unwrap();
    let sets = &changed.catalog().sets;
    assert_eq!(sets[0].fields[0].format.real, RealFormat::Ieee);
    assert_eq!(sets[0].fields[1].format.charset, Charset::Utf8);
    assert_eq!(sets[2].fields[2].format.real, RealFormat::Hp3000);
    assert_eq!(changed.catalog().check(), Ok(()));
    assert_eq!(changed.with_formats(Charset::Roman8, RealFormat::Ieee, &[]), Ok(schema()));
}

#[test]
fn both_ends_of_a_path_have_one_real_format() {
    let reals = [("DRAFT".to_owned(), RealFormat::Hp3000)];
    let fault = schema().with_formats(Charset::Roman8, RealFormat::Ieee, &reals).unwrap_err();
    assert!(fault.contains("DRAFT") && fault.contains("LIMIT"), "{fault}");
}

static STORED: LazyLock<Value> =
    LazyLock::new(|| serde_json::to_value(schema().catalog()).unwrap());

fn damaged(pointer: &str, value: Value) -> Option<Catalog> {
    let mut stored = STORED.clone();
    *stored.pointer_mut(pointer).unwrap() = value;
    serde_json::from_value(stored).ok()
}

#[test]
fn damage_to_a_stored_catalog_is_named() {
    assert_eq!(schema().catalog().check(), Ok(()));
    for (pointer, value, expected) in [
        ("/name", json!("../X"), "database's name"),
        ("/items", json!([]), "item count"),
        ("/items/1/name", json!("SHIP"), "item 2: its name is used twice"),
        ("/items/1/name", json!("A\"B"), "item 2: its name is not"),
        ("/items/1/number", json!(0), "item 2: its number"),
        ("/items/0/format/length", json!(7), "item 1: its length"),
        ("/items/0/format/count", json!(0), "item 1: its length"),
        ("/sets/0/fields/1/item", json!(7), "set 1: a field has no item"),
        ("/sets/0/fields/1/offset", json!(u64::MAX), "set 1: its fields do not"),
        ("/sets/0/fields/1/format/length", json!(6), "set 1: a field's format"),
        ("/sets/0/key", json!(2), "set 1: it is a master without a key"),
        ("/sets/0/kind", json!("automatic"), "set 1: it is automatic"),
        ("/sets/0/details/1/path", json!(1), "set 1: its paths are not"),
        ("/sets/2/paths/0/sort", json!(3), "set 3: a sort item"),
        ("/sets/2/paths/1/search", json!(1), "set 3: a search item is unlike"),
        ("/sets/2/primary_path", json!(null), "set 3: its primary path"),
        ("/sets/2/blocking_factor", json!(0), "set 3: its blocking factor"),
        ("/sets/2/capacity/initial", json!(0), "set 3: its capacity"),
        ("/sets/3/capacity/increment", json!(0), "set 4: its increment"),
        ("/sets/3/capacity/maximum", json!(41), "set 4: its capacity is not a whole"),
    ] {
        let fault = damaged(pointer, value).unwrap().check().unwrap_err();
        assert!(fault.contains(expected), "{pointer}: {fault}");
    }
}

fn pointers(value: &Value, path: &str) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(map) => map.iter().map(|(key, child)| (key.clone(), child)).collect(),
        Value::Array(list) => {
            list.iter().enumerate().map(|(at, child)| (at.to_string(), child)).collect()
        }
        _ => Vec::new(),
    };
    let below = children.iter().flat_map(|(key, child)| pointers(child, &format!("{path}/{key}")));
    below.chain([path.to_owned()]).collect()
}

/// The compiler is the judge: what passes the check is something that a schema could have said.
#[test]
fn a_damaged_catalog_that_passes_the_check_is_still_a_legal_one() {
    let values = json!([0, 1, 2, 255, u64::MAX, null, [], "detail"]);
    let mut passed = 0;
    for pointer in pointers(&STORED, "") {
        for value in values.as_array().unwrap() {
            let Some(catalog) = damaged(&pointer, value.clone()) else { continue };
            if catalog.check().is_ok() {
                let again = Schema::parse(&catalog.to_schema_text()).unwrap();
                assert_eq!(again.catalog().items, catalog.items, "{pointer} = {value}");
                passed += 1;
            }
        }
    }
    assert!(passed > 0);
}
