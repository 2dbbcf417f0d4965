//! Automatic master entries whose adding and deleting waits for the end of a transaction.
//!
//! No DBLOCK covers an automatic master, so on a server two long transactions can both need today's
//! date there. If the first added it at once, the second would have to wait for the first to end.
//! So a transaction only lists what it would have done, and does it just before it commits. A
//! master's layout follows from that list alone, so it comes out as it would have.

use std::collections::{BTreeMap, BTreeSet};

use super::{Refusal, Writer};
use crate::schema::{Set, SetNumber};
use crate::store::{Chain, ChainHead, Intent, Seek, Store, StoreResult};

/// The keys that are asked about in one round trip.
const KEYS_AT_ONCE: usize = 32;

/// What a call has done about a key of an automatic master.
#[derive(Clone, Copy)]
pub(super) enum Deed {
    /// An entry has joined one of its chains.
    Joined,
    /// An entry has left one.
    Left,
    Added,
    Removed,
}

/// The deeds of one call.
#[derive(Default)]
pub(crate) struct Deeds(pub(super) Vec<(SetNumber, Vec<u8>, Deed)>);

/// The deeds of a transaction, by master.
#[derive(Default)]
pub(crate) struct Postponed(BTreeMap<SetNumber, Debt>);

#[derive(Default)]
struct Debt {
    /// Each key in turn, with whether it is added or removed.
    moves: Vec<(Vec<u8>, bool)>,
    /// What those come to.
    present: BTreeMap<Vec<u8>, bool>,
    added: i64,
    /// The keys that may be empty by now, as other writers delete entries too.
    left: BTreeSet<Vec<u8>>,
    /// The keys that other writers, who cannot see our entries, may have removed.
    joined: BTreeSet<Vec<u8>>,
}

impl Deeds {
    /// The masters that they would have changed.
    pub fn changed_sets(&self) -> impl Iterator<Item = SetNumber> {
        let changes =
            self.0.iter().filter(|(.., deed)| matches!(deed, Deed::Added | Deed::Removed));
        changes.map(|&(set, ..)| set)
    }
}

impl Postponed {
    pub fn add(&mut self, deeds: Deeds) {
        for (set, key, deed) in deeds.0 {
            let debt = self.0.entry(set).or_default();
            match deed {
                Deed::Joined => _ = debt.joined.insert(key),
                Deed::Left => _ = debt.left.insert(key),
                Deed::Added | Deed::Removed => {
                    let is_present = matches!(deed, Deed::Added);
                    debt.added += if is_present { 1 } else { -1 };
                    debt.present.insert(key.clone(), is_present);
                    debt.moves.push((key, is_present));
                }
            }
        }
    }

    pub fn masters(&self) -> Vec<SetNumber> {
        self.0.keys().copied().collect()
    }

    /// The work of [`Writer::catch_up`] on a master, in keys; 0 if it looks as it should.
    pub fn arrears(&self, master: SetNumber) -> usize {
        let debt = self.0.get(&master).filter(|debt| !debt.moves.is_empty());
        debt.map_or(0, |debt| debt.moves.len() + debt.left.len())
    }

    /// Notes that a master has been caught up with, and is held until the transaction ends.
    pub fn caught_up(&mut self, master: SetNumber) {
        if let Some(debt) = self.0.get_mut(&master) {
            *debt = Debt { joined: std::mem::take(&mut debt.joined), ..Debt::default() };
        }
    }

    pub(super) fn added(&self, master: SetNumber) -> i64 {
        self.0.get(&master).map_or(0, |debt| debt.added)
    }

    /// [`Store::head`], as it would be if nothing had been postponed.
    pub fn head(&self, store: &mut dyn Store, chain: Chain<'_>) -> StoreResult<Option<ChainHead>> {
        let head = store.head(chain)?;
        let master = store.catalog().set(chain.set).paths[chain.path].master;
        Ok(match self.0.get(&master).and_then(|debt| debt.present.get(chain.key)) {
            Some(true) => Some(head.unwrap_or_default()),
            Some(false) => head.filter(|head| head.count > 0),
            None => head,
        })
    }
}

impl Writer<'_> {
    /// Makes the postponed changes to one master. Then it makes sure that the keys concerned are
    /// there if they have entries, and only then; with `thorough`, also those that were only joined.
    pub fn catch_up(
        &mut self,
        postponed: &Postponed,
        master: SetNumber,
        thorough: bool,
    ) -> Result<(), Refusal> {
        let (Some(debt), set) = (postponed.0.get(&master), self.catalog.set(master)) else {
            return Ok(());
        };
        // Checking several keys one by one could deadlock with a writer who is removing them.
        if debt.moves.is_empty() && debt.joined.len() > 1 {
            self.expect(Intent::Automatic { set: master, keys: &[] })?;
        }
        for moves in debt.moves.chunks(KEYS_AT_ONCE) {
            let keys: Vec<&[u8]> = moves.iter().map(|(key, _)| key.as_slice()).collect();
            self.expect(Intent::Automatic { set: master, keys: &keys })?;
            for (key, is_present) in moves {
                self.make_present(set, key, *is_present)?;
            }
        }
        let joined = debt.joined.iter().filter(|_| thorough);
        let keys: BTreeSet<_> = debt.present.keys().chain(&debt.left).chain(joined).collect();
        for keys in Vec::from_iter(keys.into_iter().map(Vec::as_slice)).chunks(KEYS_AT_ONCE) {
            self.expect(Intent::Automatic { set: master, keys })?;
            for key in keys {
                let is_used = self.detail_count(set, key)? > 0;
                self.make_present(set, key, is_used)?;
            }
        }
        Ok(())
    }

    fn make_present(&mut self, master: &Set, key: &[u8], is_present: bool) -> Result<(), Refusal> {
        match (self.entry(master.number, Seek::Key(key), None)?, is_present) {
            (None, true) => _ = self.add_master(master, key, key)?,
            (Some((place, _)), false) => self.remove_master(master, place.record)?,
            _ => {}
        }
        Ok(())
    }
}
