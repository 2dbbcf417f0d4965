//! Reading DBLOCK's qualifier, and comparing values by type.

use std::cell::Cell;

use openturbo_core::value::ByteOrder;
use openturbo_core::{OpenOptions, Param};
use proptest::prelude::*;

use super::user::elements;
use super::{Site, array, array_of, descriptor};
use crate::sql_file::seeded;

fn on(item: &str, operator: &str, value: &[u8]) -> Vec<u8> {
    descriptor("TYPES", item, operator, value)
}

/// The descriptor with another length, and cut or padded to it.
fn sized(halfwords: i16, mut descriptor: Vec<u8>) -> Vec<u8> {
    descriptor[..2].copy_from_slice(&halfwords.to_be_bytes());
    descriptor.resize(halfwords.max(1) as usize * 2, b'?');
    descriptor
}

#[test]
fn each_calling_error_has_its_code_and_locks_nothing() {
    let good = || on("TEXT", "=", b"abcd");
    let cases = [
        (-122, good()[..38].to_vec()),
        (-123, on("TEXT", "<", b"abcd")),
        (-123, on("TEXT", "<>", b"abcd")),
        (-124, sized(8, good())),
        (-124, sized(-1, good())),
        (-124, sized(1, descriptor("@", "", "", b""))),
        (-125, descriptor("NOWHERE", "@", "", b"")),
        (-126, on("NOTHING", "=", b"abcd")),
        (-126, on("BALANCE", "=", b"abcd")),
        (-127, on("PAIR", "=", b"abcd")),
        (-128, sized(9, good())),
        (-128, sized(17, good())),
        (-128, sized(19, good())),
        (-129, on("WIDE", "=", &[0; 16])),
        (-130, on("PACKED", "=", &[0, 0x0A, 0, 0x0C])),
        (-130, on("PACKED", "=", &[0, 0, 0, 0xAC])),
        (-130, on("PACKED", "=", &[0, 0, 0, 0x19])),
        (-131, on("UPPER", "=", b"ABcD")),
        (-132, on("ZONED", "=", b" 123")),
        (-133, on("ZONED", "=", b"123S")),
        (-136, sized(2029, good())),
    ];
    let site = Site::one();
    let db = site.open(1, &OpenOptions::default());
    for (code, bad) in cases {
        let status = db.dblock(array(&[descriptor("ACCOUNTS", "@", "", b""), bad]), 6);
        assert_eq!(elements(&status), format!("{code} 0"));
        assert!(status.cause().unwrap().starts_with("descriptor 2: "), "{status:?}");
    }
    assert_eq!(db.dblock(array_of("ACCOUNTS:NUMBER=1 TYPES ACCOUNTS:BALANCE=1"), 5).code(), -134);
    assert_eq!(db.dblock((-1i16).to_be_bytes(), 5).code(), -121);
    assert_eq!(db.dblock("NOWHERE;", 3).code(), -125);
    assert_eq!(db.dblock(4i16.to_be_bytes(), 4).code(), -125);
    assert_eq!([db.dblock("", 0), db.dblock("", 7), db.dbunlock(2)].map(|s| s.code()), [-31; 3]);
    assert_eq!(site.locks(), [""; 0]);
}

#[test]
fn every_form_of_descriptor_is_accepted() {
    let text = || on("TEXT", " =", b"abcd");
    let cases: [(Vec<Vec<u8>>, &[&str]); 8] = [
        (vec![], &[]),
        (vec![sized(2, descriptor("@", "", "", b""))], &["database"]),
        (vec![sized(9, descriptor("@", "", "", b""))], &["database"]),
        (vec![sized(10, on("@", "", b"")), text()], &["TYPES", "TYPES: TEXT = abcd"]),
        (vec![sized(2046, text())], &["TYPES: TEXT = abcd"]),
        (vec![text(), text()], &["TYPES: TEXT = abcd"]),
        ([" ", ";", "\0\0"].map(|set| sized(9, descriptor(set, "", "", b""))).to_vec(), &[]),
        (vec![descriptor("\0\x03", "\0\x05", ">=", b"012J")], &["TYPES: ZONED >= -121"]),
    ];
    let site = Site::one();
    // This class can read nothing of TYPES, which does not stop it from locking.
    let (db, _) =
        site.home.dbopen(&site.name("BANK"), "GUEST", 5, &OpenOptions::default()).unwrap();
    for (descriptors, locks) in cases {
        assert_eq!(elements(&db.dblock(array(&descriptors), 5)), format!("0 {}", locks.len()));
        assert_eq!(site.locks(), locks);
        assert_eq!(db.dbunlock(1).length(), locks.len() as i16);
    }
}

#[test]
fn ranges_follow_the_type_and_not_the_bytes() {
    type Case<'a> = (&'a str, &'a str, &'a [u8], &'a [u8], i16);
    let cases: [Case; 11] = [
        ("PACKED", "=", &[0, 0, 0x12, 0x3C], &[0, 0, 0x12, 0x3F], 25),
        ("PACKED", "=", &[0, 0, 0x12, 0x3C], &[0, 0, 0x12, 0x3D], 0),
        ("PACKED", "=", &[0, 0, 0, 0x0C], &[0, 0, 0, 0x0D], 25),
        ("PACKED", "<=", &[0, 0, 0, 0x1C], &[0, 0, 0x99, 0x9D], 25),
        ("ZONED", "=", b"0123", b"012C", 25),
        ("ZONED", ">=", b"0001", b"999R", 0),
        ("NUMBER", ">=", &1i32.to_be_bytes(), &(-1i32).to_be_bytes(), 0),
        ("COUNTER", ">=", &[0, 1], &[0xFF, 0xFF], 25),
        ("RATE", "<=", &(-1f32).to_be_bytes(), &(-2f32).to_be_bytes(), 25),
        ("RATE", "<=", &(-1f32).to_be_bytes(), &0.5f32.to_be_bytes(), 0),
        ("TEXT", "<=", b"ZZZZ", b"aaaa", 0),
    ];
    let site = Site::one();
    let [a, b] = [(); 2].map(|()| site.open(1, &OpenOptions::default()));
    for (item, operator, held, asked, code) in cases {
        assert!(a.dblock(array(&[on(item, operator, held)]), 6).is_ok());
        let status = b.dblock(array(&[on(item, "=", asked)]), 6);
        assert_eq!(status.code(), code, "{item} {operator} {held:x?} against {asked:x?}");
        assert!(a.dbunlock(1).is_ok() && b.dbunlock(1).is_ok());
    }
}

#[test]
fn a_little_endian_caller_writes_every_number_its_own_way() {
    let site = Site::one();
    let db = site.open(1, &OpenOptions::default().byte_order(ByteOrder::Little));
    let mut entries = descriptor("\x02\0", "\x03\0", "<=", &258i32.to_le_bytes());
    entries.swap(0, 1);
    let set = [&[10, 0], &b"TYPES;          @\0"[..]].concat();
    assert!(db.dblock([vec![2, 0], entries, set].concat(), 5).is_ok());
    assert!(db.dblock([1, 0], 3).is_ok());
    assert_eq!(site.locks(), ["POSTINGS: AMOUNT <= 258", "TYPES", "ACCOUNTS"]);
}

/// Notes how far a call reads.
struct Watched<'a>(&'a [u8], &'a Cell<usize>);

impl Param for Watched<'_> {
    fn prefix(&self, length: usize) -> Option<&[u8]> {
        self.1.set(self.1.get().max(length));
        self.0.get(..length)
    }
}

#[test]
fn a_qualifier_is_read_no_further_than_the_call_needs() {
    let site = Site::one();
    let db = site.open(1, &OpenOptions::default());
    let cases = [
        (1, vec![], 0),
        (3, b"TYPES;".to_vec(), 6),
        (5, array(&[]), 2),
        (5, array(&[sized(10, on("@", "", b""))]), 21),
        (5, array(&[sized(30, on("TEXT", "=", b"abcd"))]), 42),
    ];
    for (mode, bytes, needed) in cases {
        let read = Cell::new(0);
        assert!(db.dblock(Watched(&bytes, &read), mode).is_ok() && db.dbunlock(1).is_ok());
        assert_eq!(read.get(), needed, "{bytes:x?}");
    }
}

#[test]
fn a_damaged_array_is_refused_or_obeyed_within_its_bound() {
    let site = Site::one();
    let db = site.open(1, &OpenOptions::default());
    let mut good = array_of("ACCOUNTS:NUMBER<=5 POSTINGS TYPES:PACKED=12");
    good.resize(70_000, 0);
    proptest!(seeded(256), |(damage in prop::collection::vec((0..120usize, any::<u8>()), 1..4))| {
        let (mut bytes, read) = (good.clone(), Cell::new(0));
        damage.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        let status = db.dblock(Watched(&bytes, &read), 6);
        prop_assert!(matches!(status.code(), 0 | -136..=-121), "{status:?}");
        prop_assert!(read.get() <= 4094);
        prop_assert_eq!(db.dbunlock(1).length(), status.length());
    });
}
