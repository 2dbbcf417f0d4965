//! The opens of this process, by base ID.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, Weak};

use super::database::{Database, Handle};
use crate::mutex::lock;
use crate::status::{Condition, Outcome};
use crate::store::Venue;

const MOST_OPENS: usize = 127;
const MOST_OPENS_OF_ONE: usize = 63;

/// A base ID has a high byte from 01 to 7F and a low byte from 80 to FF. It is therefore never
/// blanks or text, and never a valid ID when read in the wrong byte order.
const ID_COUNT: u16 = 127 * 128;

static OPENS: Mutex<Opens> = Mutex::new(Opens { last: 0, entries: BTreeMap::new() });

struct Opens {
    /// IDs go round in turn, so that a stale one stays invalid for as long as can be.
    last: u16,
    entries: BTreeMap<i16, Entry>,
}

struct Entry {
    venue: Venue,
    writes: Arc<AtomicU64>,
    handle: Weak<Handle>,
}

/// A base ID, which is free again when this is dropped.
pub(super) struct Registration {
    pub id: i16,
    /// Counts this process's changes to the database, uncommitted ones too.
    pub writes: Arc<AtomicU64>,
}

impl Registration {
    pub fn new(venue: &Venue) -> Outcome<Self> {
        let mut opens = lock(&OPENS);
        let others = || opens.entries.values().filter(|entry| entry.venue == *venue);
        if opens.entries.len() >= MOST_OPENS {
            return Err(Condition::TooManyOpens.into());
        }
        if others().count() >= MOST_OPENS_OF_ONE {
            return Err(Condition::TooManyOpensOfDatabase.into());
        }
        let writes = others().next().map(|other| other.writes.clone()).unwrap_or_default();
        let id = loop {
            opens.last = (opens.last + 1) % ID_COUNT;
            let id = i16::from_be_bytes([(opens.last / 128) as u8 + 1, opens.last as u8 | 0x80]);
            if !opens.entries.contains_key(&id) {
                break id;
            }
        };
        let entry = Entry { venue: venue.clone(), writes: writes.clone(), handle: Weak::new() };
        opens.entries.insert(id, entry);
        Ok(Self { id, writes })
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        lock(&OPENS).entries.remove(&self.id);
    }
}

/// Lets base ID lists reach an open.
pub(super) fn publish(database: &Database) {
    if let Some(entry) = lock(&OPENS).entries.get_mut(&database.id()) {
        entry.handle = Arc::downgrade(&database.0);
    }
}

pub(super) fn count() -> usize {
    lock(&OPENS).entries.len()
}

pub(super) fn find(id: i16) -> Option<Database> {
    lock(&OPENS).entries.get(&id)?.handle.upgrade().map(Database)
}
