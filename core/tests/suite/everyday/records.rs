use std::ops::Bound::{Excluded, Included, Unbounded};

use openturbo_core::OpenOptions;
use openturbo_core::everyday::ErrorKind::*;
use openturbo_core::value::Value;

use super::{number, numbers, on_each_store, open, refused, values};

#[test]
fn what_a_put_leaves_out_is_blank_or_a_signed_zero() {
    on_each_store(|home| {
        let bays = open(home, 3).set("bays").unwrap();
        let put = bays.put(values!["no": 7], None).unwrap();
        assert_eq!(put.entry(), b"\0\0\0\x07      \0\0\0\x0C\0\0\0\0");
        assert_eq!(bays.get(&7.into()).unwrap(), Some(put.clone()));
        assert_eq!(bays.at(put.number()).unwrap(), Some(put));
        assert_eq!((bays.get(&8.into()).unwrap(), bays.at(0).unwrap()), (None, None));
        assert_eq!(bays.count().unwrap(), 1);
    });
}

#[test]
fn an_error_names_the_item_and_says_what_to_do() {
    on_each_store(|home| {
        let db = open(home, 3);
        let (bays, loads) = (db.set("BAYS").unwrap(), db.set("bay_loads").unwrap());
        assert!(refused(db.set("BAY"), UnknownName, -21).contains("the nearest is BAYS"));
        let unknown = bays.put(values!["NO": 1, "NOTES": ""], None);
        assert!(refused(unknown, UnknownName, -52).contains("\"NOTES\""));
        assert_eq!(
            refused(bays.put(values!["NO": 1, "note": "seven!!"], None), BadValue, -7004),
            "BAYS, item NOTE: the text takes 7 bytes, but X6 holds 6 (condition -7004)"
        );
        refused(bays.put(values!["NO": 1, "net_cost": 1, "NET-COST": 2], None), BadValue, -7004);
        assert!(refused(bays.put(values!["NOTE": ""], None), BadValue, -53).contains("for NO "));
        assert_eq!(
            refused(loads.put(values!["NO": 1, "RANK": 1, "CODE": "A"], None), Integrity, 101),
            "BAY-LOADS: BAYS has no entry for this NO (condition 101). Add the master entry first."
        );
        assert_eq!(bays.count().unwrap(), 0);

        let bay = bays.put(values!["NO": 1], None).unwrap();
        refused(bays.put(values!["NO": 1], None), DuplicateKey, 43);
        refused(bays.update(&bay, values!["NO": 2], None), Denied, 41);
        refused(loads.delete(&bay, None), Usage, -31);
        refused(db.set("CODES").unwrap().put(values!["CODE": "A"], None), Denied, -24);
        loads.put(values!["NO": 1, "RANK": 1, "CODE": "A"], None).unwrap();
        refused(bays.delete(&bay, None), Integrity, 44);
    });
}

#[test]
fn malformed_bytes_are_reported_and_survive_an_update_of_other_items() {
    on_each_store(|home| {
        let db = open(home, 3);
        assert!(db.dbput("BAYS;", 1, "NO,NET-COST;", b"\0\0\0\x05\x12\xAB\0\x0C").is_ok());
        let bays = db.set("BAYS").unwrap();
        let bay = bays.get(&5.into()).unwrap().unwrap();
        assert_eq!(bay.get("NOTE").unwrap(), "".into());
        let error = bay.get("NET-COST").unwrap_err();
        assert_eq!((error.kind(), error.set()), (Malformed, Some("BAYS")));
        assert_eq!((error.record(), error.item()), (Some(5), Some("NET-COST")));

        let sizes = vec![Value::from(1), 2.into()];
        bays.update(&bay, values!["SIZES": sizes, "NOTE": ""], None).unwrap();
        let stored = bays.at(5).unwrap().unwrap();
        assert_eq!(stored.entry(), b"\0\0\0\x05\0\0\0\0\0\0\x12\xAB\0\x0C\0\x01\0\x02");
    });
}

#[test]
fn a_master_record_follows_its_entry_when_it_migrates() {
    on_each_store(|home| {
        let bays = open(home, 3).set("BAYS").unwrap();
        // With a capacity of 101, keys 1 and 102 are synonyms.
        let primary = bays.put(values!["NO": 1], None).unwrap();
        let secondary = bays.put(values!["NO": 102], None).unwrap();
        bays.delete(&primary, None).unwrap();
        bays.put(values!["NO": secondary.number()], None).unwrap();

        refused(bays.delete(&primary, None), NoEntry, 17);
        let updated = bays.update(&secondary, values!["NOTE": "moved"], None).unwrap();
        assert_eq!((updated.number(), number(&updated, "NO")), (1, 102));
        bays.delete(&secondary, None).unwrap();
        let left: Vec<_> = bays.serial().map(Result::unwrap).collect();
        assert_eq!(left.len(), 1);
        assert_eq!(left[0].number(), secondary.number());
        assert_eq!(left[0].get("NOTE").unwrap(), "".into());
    });
}

#[test]
fn a_detail_record_never_reaches_the_next_entry_in_its_place() {
    on_each_store(|home| {
        let db = open(home, 3);
        db.set("LOTS").unwrap().put(values!["LOT": 1], None).unwrap();
        let picks = db.set("PICKS").unwrap();
        let first = picks.put(values!["LOT": 1, "ID": 1], None).unwrap();
        picks.delete(&first, None).unwrap();
        let second = picks.put(values!["LOT": 1, "ID": 2], None).unwrap();
        assert_eq!(first.number(), second.number());

        refused(picks.update(&first, values!["ID": 9], None), NoEntry, 17);
        assert!(refused(picks.delete(&first, None), NoEntry, 17).contains("Read it again"));
        assert_eq!(numbers(picks.serial(), "ID"), [2]);
    });
}

#[test]
fn a_number_finds_a_key_whatever_its_sign_form() {
    on_each_store(|home| {
        let db = open(home, 3);
        let (lots, picks) = (db.set("LOTS").unwrap(), db.set("PICKS").unwrap());
        lots.put(values!["LOT": &b"\x00\x5F"[..]], None).unwrap();
        lots.put(values!["LOT": &b"\xAB\xCD"[..]], None).unwrap();

        let lot = lots.get(&5.into()).unwrap().unwrap();
        assert_eq!(lots.get(&b"\x00\x5C"[..].into()).unwrap(), None);
        assert_eq!(lots.get(&0.into()).unwrap(), None);
        refused(lots.put(values!["LOT": 5], None), DuplicateKey, 43);
        lots.update(&lot, values!["LOT": 5, "NOTE": "same"], None).unwrap();
        let pick = picks.put(values!["LOT": 5, "ID": 1], None).unwrap();
        assert_eq!(pick.bytes("LOT").unwrap(), b"\x00\x5F");

        lots.put(values!["LOT": &b"\x00\x5C"[..]], None).unwrap();
        picks.put(values!["LOT": 5, "ID": 2], None).unwrap();
        assert_eq!(numbers(picks.chain("LOT", &5.into()).unwrap(), "ID"), [2, 1]);
        assert_eq!(picks.chain_count("LOT", &5.into()).unwrap(), 2);
    });
}

#[test]
fn text_finds_a_key_that_is_padded_with_nuls() {
    on_each_store(|home| {
        let names = open(home, 3).set("NAMES").unwrap();
        for (id, key) in [b"AA  ", b"AB\0\0", b"AB\tC", b"ABC ", b"B   "].into_iter().enumerate() {
            names.put(values!["CODE": &key[..], "ID": id as u8], None).unwrap();
        }
        let (ab, b) = (Value::from("AB"), Value::from("B"));
        assert_eq!(names.get(&ab).unwrap().unwrap().get("CODE").unwrap(), ab);
        assert_eq!(numbers(names.prefix(None, &ab).unwrap(), "ID"), [1, 2, 3]);
        assert_eq!(numbers(names.prefix(None, &ab).unwrap().backward(), "ID"), [3, 2, 1]);
        let range = |low, high| numbers(names.range(None, low, high).unwrap(), "ID");
        assert_eq!(range(Included(&ab), Included(&b)), [1, 2, 3, 4]);
        assert_eq!(range(Excluded(&ab), Excluded(&b)), [3]);
        assert_eq!(range(Unbounded, Excluded(&ab)), [0]);
        assert_eq!(range(Included(&b), Included(&ab)), [0; 0]);
    });
}

#[test]
fn hidden_items_are_in_no_record_and_the_class_lists_hold() {
    on_each_store(|home| {
        open(home, 3).set("BAYS").unwrap().put(values!["NO": 1, "NET-COST": 99], None).unwrap();
        let (db, _) = home.dbopen("YARD", "Gate", 3, &OpenOptions::default()).unwrap();
        let bays = db.set("BAYS").unwrap();
        let bay = bays.get(&1.into()).unwrap().unwrap();
        assert_eq!(bay.values().map(|(name, _)| name).collect::<Vec<_>>(), ["NO", "NOTE", "SIZES"]);
        assert_eq!(bay.entry()[10..14], [0; 4]);
        assert_eq!(bays.serial().fill().unwrap().entries, bay.entry());
        refused(bay.get("NET-COST"), UnknownName, -52);
        refused(bays.matching("NET-COST = 99", &[]), BadValue, -7002);
        refused(bays.update(&bay, values!["NOTE": "x"], None), Denied, 42);
        refused(bays.delete(&bay, None), Denied, -23);
    });
}

#[test]
fn a_bound_value_is_never_part_of_the_condition() {
    on_each_store(|home| {
        let bays = open(home, 3).set("BAYS").unwrap();
        for (no, note) in [(1, "a"), (2, "' OR '"), (3, "?"), (-4, "é")] {
            bays.put(values!["NO": no, "NOTE": note], None).unwrap();
        }
        let found = |text, values: &[Value]| numbers(bays.matching(text, values).unwrap(), "NO");
        assert_eq!(found("note = ?", &["' OR '".into()]), [2]);
        assert_eq!(found("NOTE = '?' OR NO < ? ORDER BY NO", &[(-3.5).into()]), [-4, 3]);
        assert_eq!(found("NOTE = 'é' AND NOTE LIKE ?", &["é%".into()]), [-4]);
        let list = Value::List(vec![1.into(), 3.into()]);
        assert_eq!(found("NO IN (?) ORDER BY NO DESC", &[list]), [3, 1]);
        assert_eq!(found("NO IN (?)", &[Value::List(vec![])]), [0; 0]);
        refused(bays.matching("NO = ?", &[]), BadValue, -7002);
        refused(bays.matching("NO = 1", &[1.into()]), BadValue, -7002);
        refused(bays.matching("NO = ?", &["1 OR 1 = 1".into()]), BadValue, -7002);
        refused(bays.matching("NO = 1\0 AND NO = 2", &[]), BadValue, -7002);
    });
}
