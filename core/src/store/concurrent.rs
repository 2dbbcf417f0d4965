//! What a store can do when its writers work side by side.

use std::sync::Arc;

use super::sql::server::{SharedWire, Statement};
use super::{Intent, RecordNumber, StoreError, StoreResult};
use crate::schema::{Path, Set};

/// Is shown the server sessions that a write is waiting for, and gives the error with which that
/// wait is to end, if it is to end.
pub(crate) type Watch = dyn Fn(&[u64]) -> Option<StoreError> + Send + Sync;

/// The rules of [`crate::placement`] that a store needs in order to foresee its questions.
#[derive(Clone, Copy)]
pub(crate) struct Rules {
    pub primary_address: fn(&Set, &[u8]) -> RecordNumber,
    pub tail_of: for<'a> fn(&Set, &Path, &'a [u8]) -> &'a [u8],
}

/// A store without a write turn.
///
/// Each write locks what it has been told, so that its plan stays true, and no more. Where a plan
/// goes stale all the same, some method fails with [`Conflict`](super::StoreErrorKind::Conflict).
/// Nothing of the write is then committed, and it may be planned again.
///
/// A transaction of many calls is made of *steps*, each of which is kept or dropped whole.
pub(crate) trait Concurrent {
    /// Says which write comes next, so that its questions can be answered together.
    fn expect(&mut self, intent: Intent<'_>, rules: Rules) -> StoreResult<()>;

    /// Says which heads are asked for next, in a transaction that sees no change meanwhile. It
    /// forgets those of the call before.
    #[cfg(feature = "host")]
    fn expect_heads(&mut self, chains: &[super::Chain<'_>]) -> StoreResult<()>;

    /// Sends the changes so far, which may otherwise wait for the next question or the commit.
    fn flush(&mut self) -> StoreResult<()>;

    fn begin_step(&mut self) -> StoreResult<()>;

    /// After an error the step must be dropped.
    fn keep_step(&mut self) -> StoreResult<()>;

    /// Drops the step's changes and its locks. After an error the whole transaction is lost.
    fn drop_step(&mut self) -> StoreResult<()>;

    /// Checks, as part of the last step, that each detail entry has its automatic master entries.
    /// Once that step is kept, no other writer can make the commit fail.
    fn conclude(&mut self) -> StoreResult<()>;

    /// Commits `note` as the [`PREPARED_NOTE`](super::PREPARED_NOTE) beside the transaction, which
    /// stays open and now removes that note if it commits. A conflict if there is one already.
    fn prepare_beside(&mut self, note: &str) -> StoreResult<()>;

    /// Whether there is a note of this name, once any transaction that is adding it has ended.
    fn has_note_for_certain(&mut self, name: &str) -> StoreResult<bool>;

    /// The connection in use.
    fn wire(&self) -> SharedWire;

    /// Between transactions, starts to use the connection of a store with the same URL, or with
    /// `None` its own again. Their transactions are then one, which the last commit ends.
    fn share(&mut self, wire: Option<SharedWire>);

    /// The server's number for the connection in use.
    fn session(&self) -> u64;

    fn watch(&mut self, watch: Arc<Watch>);

    /// Adds a statement to the end of every write, which its failure undoes.
    fn guard(&mut self, statement: Statement<'static>);
}
