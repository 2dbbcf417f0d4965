//! Any schema and any bytes survive.

use openturbo_core::CreateOptions;

use super::{Base, home, schema, url};
use crate::program::{dset, succeeds};
use crate::sql_mapping::{hostile_schema, odd_bytes};
use crate::stores::Dice;

#[test]
#[ignore = "needs a server"]
fn a_hostile_schema_round_trips() {
    // 254 numbers are too long a sort item, and 254 letters are not.
    let refusal = home(&url()).create(&schema(&hostile_schema()), &CreateOptions::default());
    assert!(refusal.unwrap_err().to_string().contains("A/B is sorted by WIDE0"));
    // The stand-in can take more than a minute over one statement of this width.
    let (base, mut dice) = (
        Base::new(
            &hostile_schema().replace("B(WIDE0)", "B(WIDE2)"),
            &[("wait_limit_ms", "600000")],
        ),
        Dice(1),
    );
    for set in &base.db.catalog().sets[1..] {
        let mut entries = [b"K\0\xFF ", b"    "].map(|key| {
            let rest = (4..set.entry_size()).map(|_| dice.below(256) as u8);
            key.iter().copied().chain(rest).collect::<Vec<u8>>()
        });
        for entry in &mut entries {
            succeeds(base.db.dbput(dset(set), 1, "@;", &*entry));
            entry[4..].reverse();
            succeeds(base.db.dbupdate(dset(set), 1, "@;", &*entry));
        }
        let mut found: Vec<_> = base.serial(set).into_iter().map(|found| found.bytes).collect();
        found.sort_by(|a, b| b.cmp(a));
        assert!(found == entries, "{}", set.name);
    }
    base.run("INSERT INTO OLD_ (SELECT_, A_B, W_1_2) VALUES ('x', 'y', 'z')");
    base.run("UPDATE OLD_ SET W_255 = 'é' WHERE SELECT_ = 'x'");
    base.run("INSERT INTO A_B_2 (WIDE2_254) VALUES ('7')");
    assert_eq!(base.records("A/B", 0, b"    ").len(), 2);
    assert_eq!(base.serial(base.set("OLD"))[2].bytes.last_chunk(), Some(b"\xC5 "));
}

#[test]
#[ignore = "needs a server"]
fn any_bytes_survive_and_keep_their_order_in_keys_and_sort_items() {
    let formats = ["I4", "K4", "K5", "E2", "R4", "P4", "P28", "Z40", "X2", "U6"];
    let each = |line: &dyn Fn(&str) -> String| formats.map(line).concat();
    let text = format!(
        "BEGIN DATABASE T; ITEMS: {}SETS: {}END.",
        each(&|f| format!("K{f}, {f}; S{f}, {f}; V{f}, {f}; ")),
        each(&|f| format!(
            "NAME: M{f}, AUTOMATIC/INDEXED; ENTRY: K{f}(1); CAPACITY: 13;
             NAME: D{f}, DETAIL; ENTRY: K{f}(M{f}(S{f})), S{f}, V{f}; CAPACITY: 12; "
        )),
    );
    let (base, mut dice) = (Base::new(&text, &[("real", "hp3000")]), Dice(2));
    for format in formats {
        let set = base.set(&format!("D{format}"));
        let size = set.entry_size() / 3;
        let keys = [
            vec![b' '; size],
            vec![0; size],
            odd_bytes(&mut dice, size),
            odd_bytes(&mut dice, size),
        ];
        let entry = |key: &Vec<u8>| {
            [&key[..], &odd_bytes(&mut dice, size), &odd_bytes(&mut dice, size)].concat()
        };
        let entries: Vec<_> = keys.iter().chain(&keys).map(entry).collect();
        entries.iter().for_each(|entry| _ = base.put(&set.name, &[entry]));
        assert!(base.serial(set).into_iter().map(|found| found.bytes).eq(entries), "{format}");
    }
    base.check();
}
