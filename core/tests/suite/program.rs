//! A program that calls the intrinsics, and checks that all of them tell the same story.

use openturbo_core::schema::Set;
use openturbo_core::{Database, Status};

pub struct Program {
    pub db: Database,
}

/// An entry, and the status of the serial read that found it.
#[derive(Clone, Debug, PartialEq)]
pub struct Found {
    pub record: i32,
    pub synonyms: i32,
    pub bytes: Vec<u8>,
}

#[track_caller]
pub fn succeeds(status: Status) {
    assert!(status.is_ok(), "{status}");
}

pub fn dset(set: &Set) -> String {
    format!("{};", set.name)
}

impl Program {
    pub fn set(&self, name: &str) -> &Set {
        self.db.catalog().set_named(name).unwrap()
    }

    /// DBPUT of a whole entry. Gives its record.
    #[track_caller]
    pub fn put(&self, set: &str, fields: &[&[u8]]) -> i32 {
        self.db.dbput(dset(self.set(set)), 1, "@;", fields.concat()).ok().unwrap().record()
    }

    /// The entries that reads in one mode give, up to the condition that must end them.
    #[track_caller]
    fn reads(&self, set: &Set, mode: i16, end: i16) -> Vec<Found> {
        let mut found = Vec::new();
        loop {
            let mut bytes = Vec::new();
            let status = self.db.dbget(dset(set), mode, "@;", &mut bytes, "");
            if !status.is_ok() {
                assert_eq!(status.code(), end, "{status}");
                return found;
            }
            found.push(Found { record: status.record(), synonyms: status.count(), bytes });
        }
    }

    pub fn serial(&self, set: &Set) -> Vec<Found> {
        succeeds(self.db.dbclose(dset(set), 3));
        self.reads(set, 2, 11)
    }

    pub fn everything(&self) -> Vec<Vec<Found>> {
        self.db.catalog().sets.iter().map(|set| self.serial(set)).collect()
    }

    /// A chain, whose count, ends and backward order must agree with it.
    #[track_caller]
    pub fn chain(&self, set: &Set, path: usize, key: &[u8]) -> Vec<Found> {
        let item = set.fields[set.paths[path].search].item.get().to_be_bytes();
        let find = || self.db.dbfind(dset(set), 10, item, key).ok().unwrap();
        let (head, forward) = (find(), self.reads(set, 5, 15));
        let record = |found: Option<&Found>| found.map_or(0, |found| found.record);
        assert_eq!(
            (head.count(), head.forward(), head.backward()),
            (forward.len() as i32, record(forward.first()), record(forward.last()))
        );
        let _ = find();
        assert!(self.reads(set, 6, 14).iter().rev().eq(&forward));
        forward
    }

    /// The records of a chain.
    #[track_caller]
    pub fn records(&self, set: &str, path: usize, key: &[u8]) -> Vec<i32> {
        self.chain(self.set(set), path, key).iter().map(|found| found.record).collect()
    }

    /// DBINFO 205's entry count, capacity and high-water mark.
    pub fn space(&self, set: &Set) -> [i32; 3] {
        let mut buffer = Vec::new();
        succeeds(self.db.dbinfo(dset(set), 205, &mut buffer));
        [26, 30, 34].map(|at| i32::from_be_bytes(buffer[at..at + 4].try_into().unwrap()))
    }

    /// Checks that every read mode and every count tells the same story.
    #[track_caller]
    pub fn check(&self) {
        let all = self.everything();
        for (set, entries) in self.db.catalog().sets.iter().zip(&all) {
            assert_eq!(self.space(set)[0], entries.len() as i32, "entries of {}", set.name);
            succeeds(self.db.dbclose(dset(set), 3));
            assert!(self.reads(set, 3, 10).iter().rev().eq(entries));
            for entry in entries {
                assert_eq!(self.read(set, 4, &entry.record.to_be_bytes()), *entry);
                assert_eq!(self.read(set, 1, &[]), *entry);
            }
            if set.is_master() {
                self.check_master(set, entries);
            }
            for path in 0..set.paths.len() {
                self.check_path(set, path, &all);
            }
        }
    }

    #[track_caller]
    pub fn read(&self, set: &Set, mode: i16, argument: &[u8]) -> Found {
        let mut bytes = Vec::new();
        let status = self.db.dbget(dset(set), mode, "@;", &mut bytes, argument).ok().unwrap();
        Found { record: status.record(), synonyms: status.count(), bytes }
    }

    fn check_master(&self, set: &Set, entries: &[Found]) {
        let key = set.key_field().unwrap();
        for entry in entries {
            let value = &entry.bytes[key.range()];
            assert_eq!(self.read(set, 7, value), *entry);
            if entry.synonyms > 0 {
                let secondaries = self.reads(set, 5, 15);
                assert_eq!(secondaries.len() as i32 + 1, entry.synonyms);
                for synonym in secondaries.iter().chain([entry]) {
                    assert_eq!(self.read(set, 8, &synonym.bytes[key.range()]), *entry);
                }
            }
        }
        if set.indexed && !entries.is_empty() {
            let mut keys: Vec<&[u8]> =
                entries.iter().map(|found| &found.bytes[key.range()]).collect();
            keys.sort_by(|a, b| key.format.compare(a, b).then(a.cmp(b)));
            let argument = [b">=\0\0", &(keys[0].len() as u16).to_be_bytes()[..], b"\0\0", keys[0]];
            succeeds(self.db.dbfind(dset(set), 4, key.item.get().to_be_bytes(), argument.concat()));
            let found = self.reads(set, 5, 15);
            assert_eq!(
                found.iter().map(|found| &found.bytes[key.range()]).collect::<Vec<_>>(),
                keys
            );
        }
    }

    fn check_path(&self, set: &Set, index: usize, all: &[Vec<Found>]) {
        let path = &set.paths[index];
        let key = self.db.catalog().set(path.master).key_field().unwrap();
        let mut chained = Vec::new();
        for master in &all[usize::from(path.master.get()) - 1] {
            let value = &master.bytes[key.range()];
            let chain = self.chain(set, index, value);
            assert!(
                chain.iter().all(|found| found.bytes[set.fields[path.search].range()] == *value)
            );
            if let Some(sort) = path.sort.map(|sort| set.fields[sort]) {
                let order = |a: &Found, b: &Found| {
                    sort.format.compare(&a.bytes[sort.range()], &b.bytes[sort.range()]).is_le()
                };
                assert!(chain.is_sorted_by(order), "{} is out of order: {chain:?}", sort.format);
            }
            chained.extend(chain);
        }
        chained.sort_by_key(|found| found.record);
        assert_eq!(chained, all[usize::from(set.number.get()) - 1]);
    }
}
