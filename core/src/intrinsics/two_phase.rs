//! Committing a transaction over several stores, all or nothing, and finishing it after a crash.
//!
//! One store is the *decider*. The committer holds the write turn of every store throughout.
//!
//! 1. Each other store exchanges its changes for a *prepared* note that lists them. From now on
//!    nobody can write there without settling that note first.
//! 2. The decider commits its changes together with a *decided* note. This is the commit point.
//! 3. Each other store makes its changes again and drops its note, in one transaction.
//! 4. The decider drops its note.
//!
//! Whoever holds a store's turn and finds a prepared note knows that the committer is gone, and
//! settles it by asking the decider. No step shows anyone a change that is later taken back.
//!
//! A server has no turn, and its commit can be under way when the committer dies. So a server is the
//! decider if there is one, and its note is added before step 1: whoever asks for it then waits
//! until its transaction has ended either way. Any other server keeps its transaction open, with
//! its locks, and commits the prepared note on a second connection. The changes are made again only
//! if that transaction is lost, and no write succeeds from then until they have been.

use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::engine::{Address, Engine};
use super::logging::Logged;
use super::side_by_side::Attempts;
use crate::home::{BaseName, Home, connection_of};
use crate::locks::Holder;
use crate::root::{Root, Settings, from_note, to_note, unique_text};
use crate::status::{Condition, Failure, Outcome};
use crate::store::{
    Change, PREPARED_NOTE, Span, Store, StoreError, StoreErrorKind, StoreResult, StoreUrl, Venue,
};

/// Followed by the transaction's name; the note lists the other stores.
const DECIDED_NOTE: &str = "decided.";

#[derive(Serialize, Deserialize)]
struct Prepared {
    transaction: String,
    decider: Address,
    changes: Vec<Change>,
}

/// Commits the transactions of all these engines, or of none.
pub(super) fn commit(mut engines: Vec<&mut Engine>) -> Outcome<()> {
    let logged: Outcome<Vec<_>> = engines.iter_mut().map(|engine| engine.log_commit()).collect();
    let logged =
        logged.inspect_err(|_| engines.iter_mut().for_each(|engine| _ = engine.rollback()))?;
    commit_logged(engines)?;
    logged.into_iter().flatten().for_each(Logged::confirm);
    Ok(())
}

/// A browser has only the memory store. Saying so keeps the phases and their recovery out of the
/// WebAssembly package.
const HAS_DURABLE_STORES: bool = cfg!(feature = "host");

fn commit_logged(mut engines: Vec<&mut Engine>) -> Outcome<()> {
    if !HAS_DURABLE_STORES {
        return Ok(commit_all(&mut engines)?);
    }
    // A memory store cannot fail to commit, and does not outlive a crash.
    let (mut in_memory, mut durable): (Vec<_>, Vec<_>) =
        engines.into_iter().partition(|engine| matches!(engine.store.venue(), Venue::Process(_)));
    // Servers first, and in an order that all committers agree on.
    durable.sort_by_cached_key(|engine| match engine.store.venue() {
        Venue::Server(venue) => Ok((venue.url.to_string(), venue)),
        _ => Err(()),
    });
    let wires: Vec<_> = durable.iter_mut().map(|at| Some(at.store.concurrent()?.wire())).collect();
    let (mut deciders, mut others) = (Vec::new(), Vec::new());
    for (engine, wire) in durable.iter_mut().zip(&wires) {
        let is_shared =
            wire.as_ref().zip(wires[0].as_ref()).is_some_and(|(own, first)| own.is(first));
        if is_shared || deciders.is_empty() { &mut deciders } else { &mut others }
            .push(&mut **engine);
    }

    let outcome = deciders.iter_mut().try_for_each(|engine| engine.conclude()).and_then(|()| {
        match others.is_empty() {
            true => Ok(commit_all(&mut deciders)?),
            false => commit_in_phases(&mut deciders, &mut others),
        }
    });
    durable.iter_mut().for_each(|engine| _ = engine.rollback());
    let is_undone = outcome.as_ref().is_err_and(|failure| failure.condition != Condition::InDoubt);
    for engine in &mut in_memory {
        if is_undone { engine.rollback() } else { engine.commit() }?;
    }
    outcome
}

/// Engines that share a connection, whose one transaction the last of them commits.
fn commit_all(engines: &mut [&mut Engine]) -> StoreResult<()> {
    engines.iter_mut().try_for_each(|engine| engine.commit())
}

fn commit_in_phases(deciders: &mut [&mut Engine], others: &mut [&mut Engine]) -> Outcome<()> {
    let transaction = unique_text();
    let decided = format!("{DECIDED_NOTE}{transaction}");

    let prepared = prepare(deciders[0], others, &transaction, &decided).map_err(|mut failure| {
        // Whatever became of a prepared note, the transaction is not going to be committed.
        if failure.condition == Condition::InDoubt {
            failure.condition = Condition::StorageFailure;
        }
        failure
    });
    if let Err(failure) = prepared.and_then(|()| Ok(commit_all(deciders)?)) {
        deciders.iter_mut().for_each(|engine| _ = engine.rollback());
        others.iter_mut().for_each(|engine| _ = engine.rollback());
        // If the decider's answer was lost, only the decider knows, and the notes must stay.
        for other in others.iter_mut().filter(|_| failure.condition != Condition::InDoubt) {
            // A note that cannot be dropped now is dropped by the next writer.
            let _ = settle(&mut *other.store, &transaction, false);
        }
        return Err(failure);
    }

    let decider = &mut *deciders[0];
    tracing::debug!(target: "openturbo::commit", transaction, "decided {}", decider.address.name);
    // The decision must be on disk before anything that follows from it is.
    let finished = decider.store.sync().and_then(|()| {
        // A server still has its transaction. If that has been lost, its note is still there.
        others.iter_mut().for_each(|other| _ = other.commit());
        others.iter_mut().try_for_each(|other| {
            settle(&mut *other.store, &transaction, true).or_else(|error| {
                let mut store = other
                    .store
                    .concurrent()
                    .map(drop)
                    .ok_or(error)
                    .and_then(|()| reconnect(other))?;
                settle(&mut *store, &transaction, true)
            })
        })
    });
    finished.map_err(|error| {
        Failure::from(Condition::InDoubt).because(format!(
            "the transaction is committed, and will reach all of its databases at their next \
             DBOPEN or write: {error}"
        ))
    })?;
    // A note left behind is harmless, and the next DBOPEN drops it.
    let _ = drop_note(&mut *decider.store, decided);
    Ok(())
}

fn prepare(
    decider: &mut Engine,
    others: &mut [&mut Engine],
    transaction: &str,
    decided: &str,
) -> Outcome<()> {
    let addresses: Vec<_> = others.iter().map(|other| &other.address).collect();
    decider.store.apply(&Change::Note { name: decided.into(), text: Some(to_note(&addresses)) })?;
    decider.if_concurrent(|store| store.flush())?;
    for other in others {
        other.conclude()?;
        let note = to_note(&Prepared {
            transaction: transaction.into(),
            decider: decider.address.clone(),
            changes: other.redo().to_vec(),
        });
        if other.store.concurrent().is_some() {
            let mut attempts = Attempts::new(other, false);
            while let Err(error) = other.if_concurrent(|store| store.prepare_beside(&note)) {
                attempts.survive(other, error.into())?;
            }
        } else {
            other.end(|store| store.prepare(&note))?;
        }
        other.store.sync()?;
        tracing::debug!(target: "openturbo::commit", transaction, "prepared {}", other.address.name);
    }
    Ok(())
}

/// Another connection to an engine's database.
fn reconnect(engine: &Engine) -> StoreResult<Box<dyn Store>> {
    let store = engine.store.url().open(&engine.address.name, engine.connect)?;
    let message = format!("the database {} has been replaced", engine.address.name);
    let is_same = store.venue() == engine.store.venue();
    is_same.then_some(store).ok_or_else(|| StoreError::new(StoreErrorKind::Missing, message))
}

/// Settles a server's prepared note, if it has one, without disturbing the engine's transaction.
pub(super) fn settle_beside(engine: &Engine) -> Outcome<()> {
    settle_by_decider(&engine.home, &mut *reconnect(engine)?)
}

/// Drops a store's prepared note, if it is still that of `transaction`, and makes its changes if
/// the transaction was committed. Doing so twice, or from two processes at once, does no harm.
fn settle(store: &mut dyn Store, transaction: &str, committed: bool) -> StoreResult<()> {
    in_transaction(store, |store| {
        let Some(prepared) = prepared_note(store)?.filter(|note| note.transaction == transaction)
        else {
            return Ok(());
        };
        store.apply(&Change::Note { name: PREPARED_NOTE.into(), text: None })?;
        prepared.changes.iter().filter(|_| committed).try_for_each(|change| store.apply(change))
    })?;
    tracing::debug!(target: "openturbo::commit", transaction, committed, "settled {}", store.url());
    store.sync()
}

fn prepared_note(store: &mut dyn Store) -> StoreResult<Option<Prepared>> {
    store.note(PREPARED_NOTE)?.map(|text| from_note(PREPARED_NOTE, Some(&text))).transpose()
}

fn drop_note(store: &mut dyn Store, name: String) -> StoreResult<()> {
    in_transaction(store, |store| store.apply(&Change::Note { name, text: None }))
}

fn in_transaction(
    store: &mut dyn Store,
    work: impl FnOnce(&mut dyn Store) -> StoreResult<()>,
) -> StoreResult<()> {
    store.begin(Span::Call)?;
    work(store).and_then(|()| store.commit()).inspect_err(|_| drop(store.rollback()))
}

/// Begins a transaction, first settling any that a dead committer left. The caller has the turn.
pub(super) fn begin_settled(engine: &mut Engine, span: Span) -> Outcome<()> {
    engine.begin(span)?;
    if engine.store.note(PREPARED_NOTE)?.is_some() {
        engine.rollback()?;
        settle_by_decider(&engine.home, &mut *engine.store)?;
        engine.begin(span)?;
    }
    Ok(())
}

fn settle_by_decider(home: &Home, store: &mut dyn Store) -> Outcome<()> {
    if !HAS_DURABLE_STORES {
        return Ok(());
    }
    let Some(Prepared { transaction, decider, .. }) = prepared_note(store)? else {
        return Ok(());
    };
    let ask = |mut store: Box<dyn Store>| {
        let name = format!("{DECIDED_NOTE}{transaction}");
        let is_decided = match store.concurrent() {
            Some(server) => server.has_note_for_certain(&name),
            None => store.note(&name).map(|note| note.is_some()),
        };
        is_decided.and_then(|found| store.sync().map(|()| found)).map_err(|e| e.to_string())
    };
    let committed = reach(home, &decider).and_then(ask).map_err(|problem| {
        Failure::from(Condition::InDoubt).because(format!(
            "a transaction over several databases was interrupted, and only {} ({}) knows whether \
             it was committed: {problem}",
            decider.name, decider.url
        ))
    })?;
    Ok(settle(store, &transaction, committed)?)
}

/// Finishes any interrupted commit that the database took part in.
pub(super) fn recover_at_open(engine: &mut Engine, holder: &Holder) -> Outcome<()> {
    if !HAS_DURABLE_STORES {
        return Ok(());
    }
    let has_turn = engine.store.concurrent().is_none();
    if !has_turn {
        settle_by_decider(&engine.home, &mut *engine.store)?;
    }
    // Whoever has the turn while a prepared note stands is about to settle it. Queueing for the
    // turn could instead mean waiting behind somebody's long transaction.
    for _ in 0..5000 {
        if !has_turn || engine.store.note(PREPARED_NOTE)?.is_none() {
            break;
        }
        if holder.try_turn()? {
            let settled = settle_by_decider(&engine.home, &mut *engine.store);
            holder.end_turn();
            settled?;
        } else {
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    let decided = engine.store.notes(DECIDED_NOTE)?;
    if !decided.is_empty() && (!has_turn || holder.try_turn()?) {
        for (name, text) in decided {
            // This database is whole as it is; the others can also settle for themselves.
            if let Err(problem) = finish(engine, &name, &text) {
                tracing::warn!(target: "openturbo::commit", name, problem, "not finished");
            }
        }
        holder.end_turn();
    }
    Ok(())
}

/// Steps 3 and 4, for a decided note that was left behind.
fn finish(decider: &mut Engine, name: &str, text: &str) -> Result<(), String> {
    let others: Vec<Address> = from_note(name, Some(text)).map_err(|error| error.to_string())?;
    for other in &others {
        let mut store = reach(&decider.home, other)?;
        settle(&mut *store, &name[DECIDED_NOTE.len()..], true)
            .map_err(|error| error.to_string())?;
    }
    drop_note(&mut *decider.store, name.into()).map_err(|error| error.to_string())
}

/// Connects to a database by its name, since files get moved and copied together, or failing that
/// by the URL that it had.
fn reach(home: &Home, address: &Address) -> Result<Box<dyn Store>, String> {
    let confirm = |store: StoreResult<Box<dyn Store>>| {
        let mut store = store.map_err(|error| error.to_string())?;
        let root = Root::load(&mut *store).map_err(|error| error.to_string())?;
        let problem = || format!("the database at {} is another one", address.url);
        (root.identity.id == address.id).then_some(store).ok_or_else(problem)
    };
    let by_name = BaseName::parse(&address.name).ok().and_then(|name| home.locate(&name).ok());
    if let Some(store) = by_name.and_then(|location| confirm(location.connect_exactly()).ok()) {
        return Ok(store);
    }
    let connect = connection_of(&Settings::default());
    let url = StoreUrl::parse(&address.url, Path::new(""));
    confirm(url.and_then(|url| url.open(&address.name, connect)))
}
