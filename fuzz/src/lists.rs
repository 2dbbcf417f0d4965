//! A list gives each item once at most, and never a hidden one. It means the same by name, by
//! number and as `*`. A refused one leaves the buffer and the current list alone. A list is read no
//! further than its end, which in C may be the end of the caller's memory.

use std::cell::Cell;
use std::sync::LazyLock;

use openturbo_core::schema::Schema;
use openturbo_core::value::ByteOrder;
use openturbo_core::{CreateOptions, Database, Home, Param};

use crate::{Target, project, seed, shop};

pub const TARGET: Target = Target { page: "intrinsics.md", seeds, check };

/// With so many, a little-endian count can look like a blank, a `;` or an `@`.
const ITEMS: u8 = 70;
const HIDDEN: u8 = 6;

fn name(item: u8) -> String {
    let known = ["PART", "NAME", "DAY", "QTY", "NOTE", "SECRET", "SIXTEEN-LETTERS1", "A"];
    known.get(usize::from(item) - 1).map_or_else(|| format!("I{item}"), |name| name.to_string())
}

/// An open for each byte order. Both bytes of an item's value are its number.
static OPENS: LazyLock<(Home, [Database; 2])> = LazyLock::new(|| {
    let names = |last| Vec::from_iter((1..=last).map(name)).join(",\n");
    let declare = |item| format!("{}, X2 ({}/);\n", name(item), if item == HIDDEN { 9 } else { 0 });
    let text = format!(
        "BEGIN DATABASE SHOP; PASSWORDS: ITEMS: {} SETS:\n\
         NAME: FEW, D; ENTRY: {}; CAPACITY: 1;\nNAME: MANY, D; ENTRY: {}; CAPACITY: 1; END.",
        String::from_iter((1..=ITEMS).map(declare)),
        names(8),
        names(ITEMS),
    );
    let home = Home::in_memory();
    home.create(&Schema::parse(&text).unwrap(), &CreateOptions::default()).unwrap();
    let entry = Vec::from_iter((1..=ITEMS).flat_map(|item| [item, item]));
    for set in ["FEW", "MANY"] {
        shop::open(&home, ";", 3, ByteOrder::Big).dbput(set, 1, "@", &entry).ok().unwrap();
    }
    let opens = [0, 1].map(|choice| shop::open(&home, shop::STRANGER, 5, project::order(choice)));
    (home, opens)
});

/// A parameter that notes how far it has been read.
pub struct Metered<'a>(pub &'a [u8], pub &'a Cell<usize>);

impl Param for Metered<'_> {
    fn prefix(&self, length: usize) -> Option<&[u8]> {
        self.1.set(self.1.get().max(length));
        self.0.get(..length)
    }
}

fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = project::parameters(|call| call.list.as_deref());
    seeds.push(seed(2, Vec::from_iter((7..=ITEMS).map(name)).join(",")));
    seeds.push(seed(3, Vec::from_iter([64].into_iter().chain(7..=ITEMS).flat_map(|n| [n, 0]))));
    seeds
}

fn check(choice: u8, list: &[u8]) {
    let (db, order) = (&OPENS.1[usize::from(choice & 1)], project::order(choice));
    let set = if choice & 2 == 0 { "FEW" } else { "MANY" };
    let read = |list: &[u8]| {
        let mut entry = Vec::new();
        db.dbget(set, 4, list, &mut entry, order.word_bytes(1)).ok().unwrap();
        entry
    };
    read(b"QTY;");
    let (mut entry, reach) = (vec![0], Cell::new(0));
    let status = db.dbget(set, 4, Metered(list, &reach), &mut entry, order.word_bytes(1));
    if !status.is_ok() {
        assert!(matches!(status.code(), -51 | -52) && status.cause().is_some(), "{status}");
        assert_eq!((entry, read(b"*;")), (vec![0], vec![4, 4]));
        return;
    }
    assert_eq!(status.length() as usize * 2, entry.len());
    let items = Vec::from_iter(entry.iter().copied().step_by(2));
    for (at, item) in items.iter().enumerate() {
        assert!(*item != HIDDEN && !items[..at].contains(item), "{items:?}");
    }
    let names = Vec::from_iter(items.iter().copied().map(name)).join(",");
    let numbers = [items.len() as u8].into_iter().chain(items.iter().copied());
    let numbers = Vec::from_iter(numbers.flat_map(|number| order.halfword_bytes(number.into())));
    for same in [b"*;", names.as_bytes(), &numbers] {
        assert_eq!(read(same), entry);
    }
    let text = list.split(|byte| b"; \0".contains(byte)).next().unwrap_or_default();
    let is_numbers = list.starts_with(&numbers);
    assert!(is_numbers || text == names.as_bytes() || matches!(text, b"@" | b"*" | b"0"));
    assert!(reach.get() <= if is_numbers { numbers.len() } else { 2.max(text.len() + 1) });
}
