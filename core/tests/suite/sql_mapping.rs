//! How a database looks in SQL, and that any schema and any bytes survive there.

mod files;

use openturbo_core::schema::Schema;
use openturbo_core::sql::{Dialect, ddl};
use openturbo_core::{Home, OpenOptions};
use proptest::prelude::*;

use crate::sql_file::{File, dset, seeded, sqlite3, succeeds};
use crate::stores::Dice;

/// Bytes that are mostly on the edge of meaning something.
pub fn odd_bytes(dice: &mut Dice, size: usize) -> Vec<u8> {
    let pools: [&[u8]; 6] =
        [&[0], b" ", &[0xFF], b"0019", &[0x00, 0x12, 0x99], b"\0 A\t\x7F\x80\xC3\xA9\xF0\xFF"];
    let pool = *dice.pick(&pools);
    let mut bytes: Vec<u8> = (0..size).map(|_| *dice.pick(pool)).collect();
    if dice.one_in(2) {
        bytes[size - 1] = *dice.pick(b"\x01\x02\x03\x0A\x0B\x0C\x0D\x0F\x1C\x1F{}AJp1 \0");
    }
    if dice.one_in(3) {
        let start = *dice.pick(&[[0x80, 0], [0x7F, 0xF8], [0x7F, 0x80], [0x7F, 0xF0], [0xC0, 0]]);
        bytes[..2].copy_from_slice(&start);
    }
    if dice.one_in(8) {
        bytes.fill_with(|| dice.below(256) as u8);
    }
    bytes
}

const FORMATS: [&str; 22] = [
    "I1", "I3", "I4", "I5", "J2", "K1", "K3", "K4", "K5", "E2", "E4", "R1", "R2", "R3", "R4", "P4",
    "P20", "P28", "Z2", "Z40", "X2", "U6",
];

proptest! {
    #![proptest_config(seeded(2))]

    #[test]
    fn any_bytes_survive_and_keep_their_order_in_keys_and_sort_items(seed in any::<u64>().no_shrink()) {
        let mut dice = Dice(seed);
        for format in FORMATS {
            let schema = format!(
                "BEGIN DATABASE T; ITEMS: K, {format}; S, 2{format}; V, {format}; N, I1; SETS:
                 NAME: M, AUTOMATIC/INDEXED; ENTRY: K(1); CAPACITY: 67;
                 NAME: A, AUTOMATIC; ENTRY: N(1); CAPACITY: 1;
                 NAME: D, DETAIL; ENTRY: V, K(M(V)), N(A(S)), S; CAPACITY: 60; END."
            );
            let choices = [
                ("charset", *dice.pick(&["roman8", "latin1", "cp1252", "utf8"])),
                ("real", *dice.pick(&["ieee", "hp3000", "hp3000"])),
            ];
            let file = File::with(&schema, &choices);
            let size = file.set("M").entry_size();
            let mut entries = Vec::new();
            for _ in 0..60 {
                let [value, key, first, second] = [(); 4].map(|()| odd_bytes(&mut dice, size));
                entries.push([&*value, &key, &[0, 0], &first, &second].concat());
                file.put("D", &[&entries[entries.len() - 1]]);
            }
            let found = file.serial(file.set("D")).into_iter().map(|found| found.bytes);
            prop_assert_eq!(found.collect::<Vec<_>>(), entries, "{}", format);
            file.check();
        }
    }
}

#[test]
fn select_shows_readable_names_and_values_with_every_digit() {
    let file = File::new(
        "BEGIN DATABASE T;
         ITEMS: PART-NO, X6; DESC, 2X4; SERIAL#, K4; TOTAL, P28; BIG, Z40; RATE, E2; SETS:
         NAME: ORDER, DETAIL; ENTRY: PART-NO, DESC, SERIAL#, TOTAL, BIG, RATE; CAPACITY: 9; END.",
    );
    let total = [&[0x12; 13][..], &[0x3D]].concat();
    file.put(
        "ORDER",
        &[b"M4    caf\xC5AB\0\0", &[0xFF; 8], &total, &[b'9'; 40], &0.1_f32.to_be_bytes()],
    );
    succeeds(file.db.dbput("ORDER;", 1, "PART-NO;", "M5    "));

    let query =
        "SELECT PART_NO, DESC_1, DESC_2, SERIAL_, TOTAL, BIG, RATE, IMAXSOFT13_SEQ_NO FROM ORDER_;";
    let nines = "9".repeat(40);
    assert_eq!(
        sqlite3(&file.path, query),
        format!(
            "M4|café|AB|18446744073709551615|-121212121212121212121212123|{nines}|0.1|1\n\
             M5|||0|0|0|0.0|2\n"
        )
    );
    assert_eq!(
        file.shows("SELECT * FROM OPENTURBO_COLUMNS WHERE ITEM_NAME IN ('DESC', 'SERIAL#')"),
        "ORDER|DESC|1|X4|ORDER_|DESC_1 ORDER|DESC|2|X4|ORDER_|DESC_2 ORDER|SERIAL#|NULL|K4|ORDER_|SERIAL_"
    );
}

/// Reserved words, names that collide, 16 sorted paths, and the longest and the widest entries.
pub fn hostile_schema() -> String {
    let names =
        "SELECT ROWID NEW E N S M C A-B A+B A#B A'B A-B-2 W-1 OPENTURBO-FORMS BELOW AT SIZE";
    let names: Vec<&str> = names.split(' ').collect();
    let list =
        |each: &dyn Fn(usize) -> String, count| (0..count).map(each).collect::<Vec<_>>().join("\n");
    format!(
        "$CONTROL BLOCKMAX=2560\nBEGIN DATABASE NASTY;\nITEMS:\n{}\n{}\nW, 255X2; LONG, 16X254; REST, 4X172;
         SETS:\nNAME: SQLITE-MASTER, AUTOMATIC; ENTRY: SELECT(16); CAPACITY: 99;
         NAME: OLD, DETAIL; ENTRY:\n{}\nAT, SIZE, W; CAPACITY: 9;
         NAME: A-B, MANUAL; ENTRY: ROWID(1), LONG, REST; CAPACITY: 9;
         NAME: A/B, DETAIL; ENTRY: ROWID(A-B(WIDE0)),\n{}\nNEW; CAPACITY: 9;\nEND.",
        list(&|at| format!("{}, X4;", names[at]), names.len()),
        list(&|at| format!("WIDE{at}, 254{};", if at < 2 { "Z1" } else { "X1" }), 18),
        list(&|at| format!("{}(SQLITE-MASTER({})),", names[at], ["W", "AT", names[at + 1]][at % 3]), 16),
        list(&|at| format!("WIDE{at},"), 18),
    )
}

#[test]
fn a_hostile_schema_round_trips() {
    let (file, mut dice) = (File::new(&hostile_schema()), Dice(1));
    assert_eq!(file.set("A-B").entry_size(), 4756);
    for set in &file.db.catalog().sets[1..] {
        let mut entries = Vec::new();
        for key in [b"K\0\xFF ", b"    "] {
            let mut entry: Vec<u8> = (0..set.entry_size()).map(|_| dice.below(256) as u8).collect();
            entry[..4].copy_from_slice(key);
            succeeds(file.db.dbput(dset(set), 1, "@;", &entry));
            entry[4..].reverse();
            succeeds(file.db.dbupdate(dset(set), 1, "@;", &entry));
            entries.push(entry);
        }
        let found: Vec<_> = file.serial(set).into_iter().map(|found| found.bytes).collect();
        assert!(
            found.len() == 2 && entries.iter().all(|entry| found.contains(entry)),
            "{}",
            set.name
        );
    }
    let script = "INSERT INTO OLD_ (SELECT_, A_B, W_1_2) VALUES ('x', 'y', 'z');
        UPDATE OLD_ SET W_255 = 'é', A_B_3 = 'w';
        INSERT INTO A_B_2 (WIDE0_254) VALUES (7); UPDATE A_B_2 SET WIDE0_1 = 3;
        SELECT count(*) <= 1000 FROM pragma_table_info('A_B_2');
        SELECT length(WIDE17_1_TO_254) FROM A_B_2 LIMIT 1;";
    assert_eq!(sqlite3(&file.path, script), "1\n254\n");
    file.check();
}

#[test]
fn the_printed_script_makes_a_database_that_opens() {
    let schema: Schema = openturbo_core::sample::schema();
    let folder = tempfile::tempdir().unwrap();
    sqlite3(&folder.path().join("DEPOT.db"), &ddl(schema.catalog(), "SQLite".parse().unwrap()));

    let (db, _) = Home::at(folder.path()).dbopen("DEPOT", ";", 3, &OpenOptions::default()).unwrap();
    assert_eq!(db.catalog(), schema.catalog());
    for entry in openturbo_core::sample::entries().iter().take(100) {
        succeeds(db.dbput(format!("{};", entry.set), 1, "@;", &entry.bytes));
    }
    assert!("db2".parse::<Dialect>().unwrap_err().to_string().contains("sqlite"));
}
