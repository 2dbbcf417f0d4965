//! The database that most targets work on, and what is asked of any database that an input made.

use std::sync::LazyLock;

use openturbo_core::schema::{Schema, SetKind};
use openturbo_core::utility::Destination;
use openturbo_core::value::ByteOrder;
use openturbo_core::{CreateOptions, Database, Home, OpenOptions, Owner, Settings};

pub static SCHEMA: LazyLock<Schema> =
    LazyLock::new(|| Schema::parse(include_str!("shop.schema")).unwrap());

/// Any password but the creator's gives class 0, which cannot see SECRET.
pub const STRANGER: &str = "x;";

pub fn on_sqlite() -> Home {
    Home::at(crate::scratch("sqlite"))
}

pub fn create(home: Home, options: CreateOptions) -> Home {
    home.create(&SCHEMA, &options).unwrap();
    home
}

pub fn stocked(home: Home, rows_of_data: usize) -> Home {
    let home = create(home, CreateOptions::default());
    stock(&open(&home, ";", 3, ByteOrder::Big), rows_of_data);
    home
}

#[track_caller]
pub fn open(home: &Home, password: &str, mode: i16, order: ByteOrder) -> Database {
    // An input may have named any folder for the log.
    let mut settings = Settings::default();
    settings.log_folder = Some(crate::work().join("scratch/log"));
    let options = OpenOptions::default().byte_order(order).owner(Owner::new()).settings(settings);
    home.dbopen("SHOP", password, mode, &options).unwrap().0
}

/// Gives it synonyms, a sorted chain, a delete chain, and values both ordinary and malformed.
pub fn stock(db: &Database, rows_of_data: usize) {
    for part in [1, 8, 3] {
        let entry = [&[0, 0, 0, part], &b"caf\xC5, \"a"[..]].concat();
        db.dbput("PARTS", 1, "@", entry).ok().unwrap();
    }
    for (part, day, note) in [(1, 2, b'm'), (1, 7, b'a'), (8, 2, b'z'), (1, 2, b'm')] {
        db.dbput("MOVES", 1, "@", [0, 0, 0, part, 0, day, note, 32, 32, 32, 0, 9]).ok().unwrap();
    }
    db.dbget("MOVES", 4, "@", &mut Vec::new(), 3_i32.to_be_bytes()).ok().unwrap();
    db.dbdelete("MOVES", 1).ok().unwrap();

    let numbers = ["0", "1", "10", "-1", "7", "0.1", "-1.5e3", "999", "9007199254740993"];
    let texts = ["", "AX", "AX2", "O'RING", "a%_\\", "é"];
    let fields = &db.catalog().set_named("DATA").unwrap().fields;
    for row in 0..rows_of_data {
        let values = fields.iter().zip(1..).flat_map(|(field, step)| {
            let (format, turn) = (field.format, row * (1 + step % 4) + step);
            let values = if format.kind.is_text() { &texts[..] } else { &numbers };
            let parsed = values.get(turn % 13).and_then(|value| format.parse(value).ok());
            let bytes = parsed.unwrap_or_else(|| vec![b"\0 \xFF\x7F\x80\x1F1"[turn % 7]]);
            bytes.into_iter().cycle().take(format.size())
        });
        db.dbput("DATA", 1, "@", Vec::from_iter(values)).ok().unwrap();
    }
}

/// The entries that reads in one mode give, with their records.
pub fn reads(db: &Database, set: &str, mode: i16, list: &str) -> Vec<(i32, Vec<u8>)> {
    let next = || {
        let mut entry = Vec::new();
        let status = db.dbget(set, mode, list, &mut entry, "");
        assert!(matches!(status.code(), 0 | 11 | 15), "{status}");
        status.is_ok().then(|| (status.record(), entry))
    };
    std::iter::from_fn(next).collect()
}

pub fn contents(db: &Database) -> Vec<Vec<(i32, Vec<u8>)>> {
    db.catalog().sets.iter().map(|set| reads(db, &set.name, 2, "@")).collect()
}

#[track_caller]
pub fn is_sound(home: &Home, name: &str) {
    assert_eq!(home.verify(name, &mut ()).unwrap().damage, []);
}

pub fn backup(home: &Home, name: &str) -> Vec<u8> {
    let mut file = Vec::new();
    home.backup(name, &mut file, &mut ()).unwrap();
    file
}

pub fn destination() -> Destination {
    Destination::default().name("SHOP")
}

/// Checks that SHOP, whatever is in it, is sound, and stays so when it is emptied and refilled.
pub fn is_usable(home: &Home) {
    is_sound(home, "SHOP");
    home.set("SHOP", &[("access", "on")]).unwrap();
    let db = open(home, ";", 3, ByteOrder::Big);
    let sets = db.catalog().sets.iter().zip(contents(&db));
    let sets = Vec::from_iter(sets.filter(|(set, _)| set.kind != SetKind::Automatic));
    for (set, entries) in sets.iter().rev() {
        for (record, entry) in entries {
            let found = match set.key_field() {
                Some(key) => db.dbget(&set.name, 7, "@", &mut Vec::new(), &entry[key.range()]),
                None => db.dbget(&set.name, 4, "@", &mut Vec::new(), record.to_be_bytes()),
            };
            found.ok().unwrap();
            db.dbdelete(&set.name, 1).ok().unwrap();
        }
    }
    for (set, entries) in &sets {
        for (_, entry) in entries {
            // HP's conditions for a full set, or for a full automatic master.
            let status = db.dbput(&set.name, 1, "@", entry);
            assert!(matches!(status.code(), 0 | 16 | 101..=316), "{status}");
        }
    }
    drop(db);
    is_sound(home, "SHOP");
}
