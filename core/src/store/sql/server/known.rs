//! The answers that a write has been given, for as long as its own changes leave them true.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::schema::SetNumber;
use crate::store::{ChainHead, Direction, Link, Place, Ranked, RecordNumber, Role};

/// A chain, within its detail: a path and a key.
pub(super) type ChainName = (usize, Vec<u8>);

/// The records that this writer alone may take.
#[derive(Clone, Copy, Default)]
pub(super) struct Reserved {
    pub freed: Option<RecordNumber>,
    pub fresh: Option<RecordNumber>,
}

/// The entry nearest to a rank, whose link is beyond all others.
pub(super) struct Nearest {
    pub chain: ChainName,
    pub sort: Vec<u8>,
    pub tail: Vec<u8>,
    pub direction: Direction,
    pub found: Option<Ranked>,
}

/// What is known of one set. Counts are as the server has them, without the writer's own.
#[derive(Default)]
pub(super) struct OfSet {
    /// Entries and capacity.
    pub counts: Option<(u32, u32)>,
    pub reserved: Option<Reserved>,
    pub entries: FxHashMap<RecordNumber, Option<Vec<u8>>>,

    /// With whether the master has the key.
    pub heads: FxHashMap<ChainName, (bool, ChainHead)>,
    /// These two leave out an entry that is on its way to another place.
    pub nearest: Vec<Nearest>,
    pub successors: Vec<(ChainName, Option<Link>, Option<Link>)>,

    pub keys: FxHashMap<Vec<u8>, Option<Place>>,
    pub roles: FxHashMap<RecordNumber, Option<Role>>,
    /// By home: the first two and the last, as record and turn.
    pub secondaries: FxHashMap<RecordNumber, Vec<(RecordNumber, i64)>>,
    /// The lowest empty record of the hash area from each of these on.
    pub free: FxHashMap<RecordNumber, Option<RecordNumber>>,
}

pub(super) type Known = FxHashMap<SetNumber, OfSet>;

/// The lengths that chains under automatic masters had when this connection last saw them. They are
/// only guesses, by which a write leaves out questions: a wrong one costs round trips.
#[derive(Default)]
pub(super) struct Acquaintance(FxHashMap<u64, u32>);

impl Acquaintance {
    const MOST_KEYS: usize = 7000;

    fn name(master: SetNumber, key: &[u8]) -> u64 {
        FxBuildHasher.hash_one((master, key))
    }

    /// `None` for a key that the master lacks.
    pub fn note(&mut self, master: SetNumber, key: &[u8], length: Option<u32>) {
        if self.0.len() >= Self::MOST_KEYS {
            self.0.clear();
        }
        match length {
            Some(length) => self.0.insert(Self::name(master, key), length),
            None => self.0.remove(&Self::name(master, key)),
        };
    }

    /// Whether the key had so many entries that others have hardly deleted them all since.
    pub fn is_established(&self, master: SetNumber, key: &[u8]) -> bool {
        self.0.get(&Self::name(master, key)).is_some_and(|&length| length > 8)
    }
}

impl OfSet {
    /// Takes note of a change to a detail.
    pub fn forget_chains(&mut self) {
        *self = Self { counts: self.counts, reserved: self.reserved, ..Self::default() };
    }

    /// Takes note of what a master's record now holds.
    pub fn reseat(&mut self, record: RecordNumber, role: Option<Role>) {
        self.entries.remove(&record);
        self.keys.retain(|_, place| place.is_none_or(|place| place.record != record));
        self.secondaries.retain(|_, family| family.iter().all(|&(other, _)| other != record));
        if let Some(Role::Secondary { home, .. }) = role {
            self.secondaries.remove(&home);
        }
        self.roles.insert(record, role);
        self.free.retain(|&from, &mut lowest| match role {
            Some(_) => lowest != Some(record),
            None => record < from || lowest.is_some_and(|lowest| lowest < record),
        });
    }
}
