//! Writing to a store that has no write turn: each attempt stands or falls whole, and one that
//! another writer has got in the way of is made again.

use std::ops::{Deref, DerefMut};
use std::time::{Duration, Instant};

use super::engine::Engine;
use super::recovery;
use crate::placement::{Policy, Writer};
use crate::schema::SetNumber;
use crate::status::{Condition, Failure, Outcome};
use crate::store::{Change, Concurrent, PREPARED_NOTE, Span, Store, StoreErrorKind, StoreResult};

/// A conflict that comes back this often is not another writer, but a constraint that a user added.
const MOST_CONFLICTS: u32 = 16;
/// The conflicts after which the committer behind a prepared note may well be dead.
const CONFLICTS_BEFORE_SETTLING: u32 = 4;
const MOST_DEADLOCKS: u32 = 4;

/// The keys that a transaction may replay just to read them, before it keeps the result.
const MOST_REPLAYED: usize = 256;

/// Room was checked when the key was postponed. If others have taken it since, the master overflows:
/// the program has been told that its entry is in.
const CATCHING_UP: Policy = Policy { mark_first: false, grow: true, dynamic: true };

/// Decides whether a failed attempt is made again. Nothing of such an attempt is committed.
pub(super) struct Attempts {
    deadline: Option<Instant>,
    /// Whether the attempt's own locks are all that a deadlock is likely to be about.
    outlives_deadlock: bool,
    made: u32,
    conflicts: u32,
    deadlocks: u32,
}

impl Attempts {
    pub fn new(engine: &Engine, outlives_deadlock: bool) -> Self {
        let deadline = Instant::now().checked_add(engine.connect.busy_limit);
        Self { deadline, outlives_deadlock, made: 0, conflicts: 0, deadlocks: 0 }
    }

    /// Returns once it is time to try again, and otherwise gives the failure.
    pub fn survive(&mut self, engine: &mut Engine, failure: Failure) -> Outcome<()> {
        self.made += 1;
        match failure.store_kind {
            Some(StoreErrorKind::Conflict) => self.conflicts += 1,
            Some(StoreErrorKind::Deadlock) if self.outlives_deadlock => self.deadlocks += 1,
            _ => return Err(failure),
        }
        if self.conflicts > MOST_CONFLICTS || self.deadlocks > MOST_DEADLOCKS {
            return Err(failure);
        }
        if self.made == 1 {
            return Ok(());
        }
        if !engine.store.notes(PREPARED_NOTE)?.is_empty() {
            self.conflicts = 0;
            if self.made.is_multiple_of(CONFLICTS_BEFORE_SETTLING) {
                return recovery::settle_beside(engine);
            }
            if self.made > CONFLICTS_BEFORE_SETTLING
                && self.deadline.is_some_and(|at| at < Instant::now())
            {
                let cause = "transactions over several stores kept the database busy";
                return Err(Failure::from(Condition::TimedOut).because(cause));
            }
        }
        std::thread::sleep(Duration::from_millis(self.made.min(8).into()));
        Ok(())
    }
}

/// A store as it is with the postponed changes made. They are taken back when this is dropped.
pub(super) struct Shown<'a> {
    engine: &'a mut Engine,
    is_in_step: bool,
}

impl Engine {
    /// Does `work` with the store, unless that has a write turn.
    pub fn if_concurrent(
        &mut self,
        work: impl FnOnce(&mut dyn Concurrent) -> StoreResult<()>,
    ) -> StoreResult<()> {
        self.store.concurrent().map_or(Ok(()), work)
    }

    /// Takes back an attempt that has failed. After an error the transaction is lost.
    pub fn take_back(&mut self) -> StoreResult<()> {
        match self.span() {
            None | Some(Span::Call) => self.rollback(),
            Some(_) => self.if_concurrent(|store| store.drop_step()),
        }
    }

    /// Begins a step in which these masters are caught up with, and then does `more` in it.
    fn catch_up(
        &mut self,
        masters: &[SetNumber],
        mut more: impl FnMut(&mut dyn Concurrent) -> StoreResult<()>,
    ) -> Outcome<Vec<Change>> {
        let (catalog, mut attempts) = (self.store.catalog().clone(), Attempts::new(self, true));
        loop {
            self.if_concurrent(|store| store.begin_step())?;
            let mut writer = Writer::new(&mut *self.store, &catalog, CATCHING_UP);
            let thorough = attempts.made > 0;
            let made =
                masters.iter().try_for_each(|&at| writer.catch_up(&self.postponed, at, thorough));
            let changes = writer.into_changes();
            match made.map_err(Failure::from).and_then(|()| Ok(self.if_concurrent(&mut more)?)) {
                Ok(()) => return Ok(changes),
                Err(failure) => {
                    self.take_back().map_err(|_| failure.clone())?;
                    attempts.survive(self, failure)?;
                }
            }
        }
    }

    /// Makes the last step of a transaction, after which no other writer can make its commit fail.
    pub fn conclude(&mut self) -> Outcome<()> {
        if self.store.concurrent().is_some() {
            let masters = self.postponed.masters();
            let changes =
                self.catch_up(&masters, |store| store.conclude().and_then(|()| store.keep_step()))?;
            self.changed(changes);
        }
        Ok(())
    }

    /// The store, for a read that looks at the entries of `master`.
    ///
    /// Postponed changes are made for the time of the read only, so that nobody waits for the end of
    /// the transaction. A transaction that does this often keeps them, and holds the master.
    pub fn showing(&mut self, master: SetNumber) -> Outcome<Shown<'_>> {
        let arrears = self.postponed.arrears(master);
        if arrears == 0 {
            return Ok(Shown { engine: self, is_in_step: false });
        }
        self.replayed += arrears;
        // That of the last write may have run out of time.
        self.if_concurrent(|store| {
            store.watch(std::sync::Arc::new(|_| None));
            Ok(())
        })?;
        let keeps = self.replayed > MOST_REPLAYED;
        let changes = self
            .catch_up(&[master], |store| if keeps { store.keep_step() } else { store.flush() })?;
        if keeps {
            self.postponed.caught_up(master);
            self.changed(changes);
        }
        Ok(Shown { engine: self, is_in_step: !keeps })
    }
}

impl Deref for Shown<'_> {
    type Target = dyn Store;

    fn deref(&self) -> &Self::Target {
        &*self.engine.store
    }
}

impl DerefMut for Shown<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut *self.engine.store
    }
}

impl Drop for Shown<'_> {
    fn drop(&mut self) {
        if self.is_in_step {
            // A connection that cannot do this fails the next call too.
            let _ = self.engine.take_back();
        }
    }
}
