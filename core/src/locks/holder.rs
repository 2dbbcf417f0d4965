//! One open's access mode, locks and write turn.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::lock::{Conflict, Lock};
use super::mode::AccessMode;
use super::presence::Presence;
use super::process::{self, Owner};
use super::table::{Claim, User};
use super::wait::Wait;
use super::waiting::{self, Patience, Waiting};
use crate::schema::Set;
use crate::status::{Condition, Failure, Outcome};
use crate::store::Venue;

/// One open's presence among the others. Dropping it frees all that it has.
pub(crate) struct Holder {
    presence: Arc<Presence>,
    /// Its own copy of its locks, so that checking a change does not need the table.
    locks: Vec<Lock>,
    /// The unconditional DBLOCK that is under way.
    pending: Option<Pending>,
}

/// What one DBLOCK asks for.
pub(crate) struct LockCall {
    pub locks: Vec<Lock>,
    /// Whether to fail rather than wait.
    pub conditional: bool,
    /// HP's MR capability: whether the process may have locks already.
    pub multiple: bool,
}

struct Pending {
    /// The locks still to take, last first.
    rest: Vec<Lock>,
    /// The wait for the last of `rest`.
    waiting: Option<Waiting>,
    /// How many locks the open had before the call.
    before: usize,
}

impl Holder {
    /// Joins the opens of a database, if their access modes allow `mode`.
    pub fn join(venue: &Venue, mode: AccessMode, owner: Option<Owner>) -> Outcome<Self> {
        let presence = Presence::new(venue, owner)?;
        let user =
            User { open: presence.open, mode, process: process::id(), program: process::program() };
        presence.edit(|table| {
            presence.sweep(table);
            table.join(user).map_err(|(refusal, open)| {
                let theirs = table.users.iter().find(|user| user.open == open);
                Failure::from(refusal).because(format!(
                    "access mode {mode} cannot share the database with {}, which has mode {}",
                    table.name_of(open),
                    theirs.map_or(0, |user| user.mode.number()),
                ))
            })
        })??;
        Ok(Self { presence, locks: Vec::new(), pending: None })
    }

    /// Notes the calling thread. Every call starts with it.
    pub fn touch(&self) {
        self.presence.touch();
    }

    /// Whether this process is a forked child of the one that opened.
    pub fn is_inherited(&self) -> bool {
        self.presence.is_inherited()
    }

    /// Whether it has a lock on the database or on the whole set.
    pub fn covers_set(&self, set: &Set) -> bool {
        self.locks.iter().any(|lock| lock.covers_set(set.number))
    }

    /// Whether it has any lock that covers the entry, which is in stored form.
    pub fn covers_entry(&self, set: &Set, entry: &[u8]) -> bool {
        self.locks.iter().rev().any(|lock| lock.covers_entry(set, entry))
    }

    /// Waits for the database's single write turn, unless it has it already.
    pub fn take_turn(&self, wait: &Wait) -> Outcome<()> {
        if !self.presence.has_turn.load(Relaxed) {
            if let Some(waiting) = Waiting::begin(&self.presence, &Claim::Turn)? {
                waiting.finish(&mut Patience::new(wait))?;
            }
            self.presence.has_turn.store(true, Relaxed);
        }
        Ok(())
    }

    /// Takes the write turn if nobody else has it.
    pub fn try_turn(&self) -> Outcome<bool> {
        let presence = &*self.presence;
        let has_turn = presence.has_turn.load(Relaxed)
            || presence.edit(|table| waiting::try_take(presence, table, &Claim::Turn))??.is_none();
        presence.has_turn.store(has_turn, Relaxed);
        Ok(has_turn)
    }

    /// Counts a write, and passes the turn on if it has it.
    pub fn end_turn(&self) {
        if self.is_inherited() {
            return;
        }
        let presence = &*self.presence;
        presence.seat.count_write();
        if presence.has_turn.swap(false, Relaxed) {
            // The write is done. A table that cannot be changed fails the next call that needs it.
            let _ = presence.edit(|table| table.release(presence.open, |c| *c == Claim::Turn));
        }
    }

    /// A number that changes whenever any open ends a turn, or is found to have died in one.
    pub fn writes(&self) -> u64 {
        self.presence.seat.writes()
    }

    /// How many opens the database has, in all processes.
    pub fn open_count(&self) -> Outcome<u32> {
        self.presence.edit(|table| {
            self.presence.sweep(table);
            table.users.len() as u32
        })
    }

    /// Leaves a database that is gone. As the last to leave, it takes the lock file with it.
    pub fn purge(self) {
        drop(self);
    }

    /// Starts a DBLOCK, and gives the number of locks applied, or `None` if it is in the queue.
    /// A failure has that number as status element 2.
    pub fn request(&mut self, call: LockCall) -> Outcome<Option<usize>> {
        self.abandon();
        let LockCall { mut locks, conditional, multiple } = call;
        if !multiple && !locks.is_empty() && self.presence.process_has_locks() {
            let cause = "multiple_locks is off, and this process has locks; call DBUNLOCK first";
            return Err(Failure::from(Condition::SecondLock).second(0).because(cause));
        }
        Lock::arrange(&mut locks);
        // The locks of one call may overlap. Those that it repeats count as its own, so that a
        // mode 6 that failed half way can be made again.
        let earlier: Vec<&Lock> = self.locks.iter().filter(|held| !locks.contains(held)).collect();
        locks.retain(|lock| !self.locks.contains(lock));
        let own_conflict = locks.iter().enumerate().find_map(|(index, lock)| {
            Some((index, earlier.iter().filter_map(|held| lock.conflict(held)).min()?))
        });
        if conditional {
            return self.take_at_once(locks, own_conflict).map(Some);
        }
        if own_conflict.is_some() {
            return Err(Failure::from(Condition::Deadlock).second(0).because(OWN_CONFLICT));
        }
        locks.reverse();
        self.pending = Some(Pending { rest: locks, waiting: None, before: self.locks.len() });
        self.advance(None)
    }

    /// Whether a DBLOCK is in the queue.
    pub fn is_queued(&self) -> bool {
        self.pending.is_some()
    }

    /// Takes a queued DBLOCK as far as it goes: to its end if there is a `wait`, and otherwise
    /// until it would have to sleep. One that fails gives back what it had taken.
    pub fn advance(&mut self, wait: Option<&Wait>) -> Outcome<Option<usize>> {
        let result = self.take_pending(wait.map(Patience::new));
        if result.is_err() {
            self.abandon();
        }
        result.map_err(|failure| failure.second(0))
    }

    /// Releases every lock, and says how many there were. A queued DBLOCK is withdrawn.
    pub fn unlock(&mut self) -> Outcome<usize> {
        self.abandon();
        let count = self.locks.len();
        self.release_from(0)?;
        Ok(count)
    }

    /// Whether it has exactly this lock.
    pub fn has(&self, lock: &Lock) -> bool {
        self.locks.contains(lock)
    }

    /// Withdraws a queued DBLOCK, with the locks that it has taken so far.
    pub fn abandon(&mut self) {
        if let Some(before) = self.pending.take().map(|pending| pending.before) {
            // On failure the locks stay on the list, for DBUNLOCK to report.
            let _ = self.release_from(before);
        }
    }

    /// Applies locks in order until one cannot be had. Those before it stay, as HP's do.
    fn take_at_once(&mut self, locks: Vec<Lock>, own: Option<(usize, Conflict)>) -> Outcome<usize> {
        let presence = &*self.presence;
        let mut applied = 0;
        let result = presence.edit(|table| {
            for lock in &locks {
                if let Some((_, conflict)) = own.filter(|&(index, _)| index == applied) {
                    return Err(Failure::from(conflict).because(OWN_CONFLICT));
                }
                let claim = Claim::Lock(lock.clone());
                if let Some(obstacle) = waiting::try_take(presence, table, &claim)? {
                    let cause = waiting::describe(table, &claim, obstacle);
                    return Err(Failure::from(obstacle.conflict).because(cause));
                }
                applied += 1;
            }
            Ok(())
        })?;
        self.locks.extend(locks.into_iter().take(applied));
        presence.has_locks.store(!self.locks.is_empty(), Relaxed);
        result.map(|()| applied).map_err(|failure| failure.second(applied as i16))
    }

    fn take_pending(&mut self, mut patience: Option<Patience<'_>>) -> Outcome<Option<usize>> {
        let Some(pending) = &mut self.pending else { return Ok(Some(0)) };
        while let Some(lock) = pending.rest.last() {
            let is_new = pending.waiting.is_none();
            let waiting = match pending.waiting.take() {
                Some(waiting) => Some(waiting),
                None => Waiting::begin(&self.presence, &Claim::Lock(lock.clone()))?,
            };
            if let Some(mut waiting) = waiting {
                if let Some(patience) = &mut patience {
                    waiting.finish(patience)?;
                } else if is_new || !waiting.poll()? {
                    pending.waiting = Some(waiting);
                    return Ok(None);
                }
            }
            self.locks.extend(pending.rest.pop());
            self.presence.has_locks.store(true, Relaxed);
        }
        let applied = self.locks.len() - pending.before;
        self.pending = None;
        Ok(Some(applied))
    }

    /// Releases all but the first `kept` locks.
    fn release_from(&mut self, kept: usize) -> Outcome<()> {
        if kept < self.locks.len() {
            let going = &self.locks[kept..];
            let goes = |lock: &Lock| kept == 0 || going.contains(lock);
            let open = self.presence.open;
            self.presence
                .edit(|table| table.release(open, |claim| claim.lock().is_some_and(goes)))?;
            self.locks.truncate(kept);
            self.presence.has_locks.store(kept > 0, Relaxed);
        }
        Ok(())
    }
}

const OWN_CONFLICT: &str = "this open holds a conflicting lock from an earlier DBLOCK";

impl Drop for Holder {
    fn drop(&mut self) {
        self.pending = None;
        let presence = &*self.presence;
        if presence.is_inherited() {
            // Even the seat's mutexes may have been taken by threads that the fork left behind.
            return std::mem::forget(Arc::clone(&self.presence));
        }
        presence.has_locks.store(false, Relaxed);
        presence.has_turn.store(false, Relaxed);
        // If this fails, the others find the open dead once its seat has gone.
        let _ = presence.edit(|table| table.leave(presence.open));
    }
}
