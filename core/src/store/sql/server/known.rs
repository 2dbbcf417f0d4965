//! The answers that a write has been given, for as long as its own changes leave them true.

use rustc_hash::FxHashMap;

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
