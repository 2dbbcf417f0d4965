//! A connection to Oracle, through either driver.

mod block;
mod failure;
mod logon;
mod patience;
mod thick;
mod thin;
mod values;
mod wire;

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use self::block::{Block, unpack};
use self::failure::{VALUE_ERROR, WAIT_EXPIRED};
use self::logon::{Driver, Logon};
use self::patience::Patience;
use self::values::{Call, Fetched};
use self::wire::{Fault, Type, Wire, within};
use super::spelling::LIBRARY_MARK;
use crate::store::sql::cell::Cell;
use crate::store::sql::server::{Action, Connection, EachOfBatch, Statement};
use crate::store::{Connect, ServerUrl, StoreError, StoreErrorKind, StoreResult, Watch};

/// In PL/SQL a bare `COMMIT` need not wait for the disk.
const COMMIT: &str = "COMMIT WRITE IMMEDIATE WAIT";
const SAVEPOINT: &str = "SAVEPOINT OPENTURBO_CALL";
const TO_SAVEPOINT: &str = "ROLLBACK TO SAVEPOINT OPENTURBO_CALL";

/// The rows that a round trip fetches of a query that has no limit of its own.
const USUAL_BATCH: u32 = 512;
const GREATEST_BATCH: u32 = 16384;
/// The longest value that goes into a block. A driver asks for four bytes a character, of 32,767.
const LONGEST_IN_BLOCK: usize = 8000;
/// Keeps a block far within what PL/SQL can compile.
const MOST_IN_BLOCK: usize = 96;
/// The bytes of those statements. PL/SQL limits the size of a block, and its binds to 32,768.
const MOST_TEXT_IN_BLOCK: usize = 128 << 10;
const MOST_KNOWN_QUERIES: usize = 4096;

/// Letters from beyond each of the older character sets.
const TRIAL_TEXT: &str = "\u{E9}\u{20AC}\u{25A0}\u{1D11E}";

pub(super) struct Session {
    /// The logon, or what ended it.
    wire: Result<Box<dyn Wire>, StoreError>,
    /// The URL, which shows no password.
    place: String,
    /// The columns of the queries that have been run in batches. A block must declare them.
    known: FxHashMap<String, Vec<Type>>,
    /// Whether a failed block has taken the savepoint with it, and all that was done since.
    savepoint_undone: bool,
    patience: Patience,
    logoff_limit: Duration,
    id: u64,
}

/// A statement that has something to send, and its index in the batch.
type Step<'a, 's> = (usize, &'a Statement<'s>);

impl Session {
    pub fn open(url: &ServerUrl, how: Connect) -> StoreResult<Self> {
        let logon = Logon::new(url, how)?;
        let (limit, lock_wait) = (logon.connect_limit, logon.lock_wait);
        let (place, schema) = (url.to_string(), logon.schema.clone());
        let wire = within(limit, move || -> Result<Box<dyn Wire>, Fault> {
            Ok(match logon.driver {
                Driver::Thin => Box::new(thin::Thin::connect(&logon)?),
                Driver::Thick => Box::new(thick::Thick::connect(&logon)?),
            })
        });
        let wire =
            wire.flatten().map_err(|fault| fault.at(&format!("cannot log on to {place}")))?;
        let mut session = Self {
            wire: Ok(wire),
            place,
            known: FxHashMap::default(),
            savepoint_undone: false,
            patience: Patience::new(url, how, lock_wait),
            logoff_limit: limit,
            id: 0,
        };
        session.settle(schema.as_deref(), lock_wait)?;
        Ok(session)
    }

    /// Overrides whatever the client's locale or a logon trigger has set.
    fn settle(&mut self, schema: Option<&str>, lock_wait: u64) -> StoreResult<()> {
        let mut settings = vec![
            format!(
                "ALTER SESSION SET NLS_SORT = BINARY NLS_COMP = BINARY \
                 NLS_NUMERIC_CHARACTERS = '.,' NLS_LENGTH_SEMANTICS = BYTE DDL_LOCK_TIMEOUT = {lock_wait}"
            ),
            "ALTER SESSION SET ISOLATION_LEVEL = READ COMMITTED".into(),
            format!("BEGIN DBMS_APPLICATION_INFO.SET_CLIENT_INFO('{LIBRARY_MARK}'); END;"),
        ];
        settings
            .extend(schema.map(|name| format!("ALTER SESSION SET CURRENT_SCHEMA = \"{name}\"")));
        for sql in settings {
            self.send(false, |wire| wire.execute(&sql, &[], 0))?;
        }
        let sql = "SELECT SYS_CONTEXT('USERENV', 'SID'), SUBSTR(:1, 1) FROM DUAL";
        let found = (self as &mut dyn Connection)
            .rows(sql, &[Cell::text(TRIAL_TEXT)], |row| Ok((row.string(0), row.string(1))))?;
        let (id, text) = found.into_iter().next().unwrap_or_default();
        self.id = id.parse().unwrap_or_default();
        if text != TRIAL_TEXT {
            let problem = "its character set would lose letters; OpenTURBO needs AL32UTF8";
            return Err(StoreError::new(
                StoreErrorKind::Failed,
                format!("{}: {problem}", self.place),
            ));
        }
        Ok(())
    }

    /// Makes one call to the server. If it `commits` and its fate is unknown, the error says so.
    fn send<T>(
        &mut self,
        commits: bool,
        call: impl FnOnce(&mut dyn Wire) -> Result<T, Fault>,
    ) -> StoreResult<T> {
        let wire = self.wire.as_mut().map_err(|lost| lost.clone())?;
        call(wire.as_mut()).map_err(|fault| {
            self.patience.has_expired = fault.code == Some(WAIT_EXPIRED);
            if !fault.is_fatal() {
                return fault.at(&self.place);
            }
            let lost = fault.at(&format!("the connection to {} is lost", self.place));
            self.close(lost.clone(), Duration::ZERO);
            let kind = if commits { StoreErrorKind::InDoubt } else { StoreErrorKind::Failed };
            StoreError { kind, ..lost }
        })
    }

    /// Logs off, which rolls back, and waits for that for no longer than `limit`.
    fn close(&mut self, reason: StoreError, limit: Duration) {
        if let Ok(wire) = std::mem::replace(&mut self.wire, Err(reason)) {
            let _ = within(limit, move || drop(wire));
        }
    }

    fn text<'a>(&self, statement: &'a Statement<'_>) -> Cow<'a, str> {
        match statement.action {
            Action::Commit => COMMIT.into(),
            Action::Rollback => "ROLLBACK".into(),
            Action::Savepoint => SAVEPOINT.into(),
            Action::RollbackToSavepoint => TO_SAVEPOINT.into(),
            _ if statement.sql.ends_with(" FOR UPDATE") => {
                format!("{} WAIT {}", statement.sql, self.patience.slice()).into()
            }
            _ => statement.sql.as_ref().into(),
        }
    }

    fn fits_block(&self, statement: &Statement<'_>) -> bool {
        let is_short = |kind: &Type| !kind.is_long();
        let is_known = || self.known.get(&*statement.sql).is_some_and(|t| t.iter().all(is_short));
        (!is_query(statement) || is_known())
            && statement.binds.iter().all(|cell| cell.as_bytes().len() <= LONGEST_IN_BLOCK)
    }

    /// How many of the steps go together, from the first on. Oracle undoes a failed block as a
    /// whole, so what ends a transaction or a savepoint is last in its block, and a savepoint first.
    fn together(&self, steps: &[Step<'_, '_>]) -> usize {
        let joins = |pair: &&[Step<'_, '_>]| {
            let (before, next) = (pair[0].1, pair[1].1);
            !matches!(
                before.action,
                Action::Commit | Action::Rollback | Action::RollbackToSavepoint
            ) && next.action != Action::Savepoint
                && self.fits_block(before)
                && self.fits_block(next)
        };
        let mut size = steps.first().map_or(0, |(_, first)| first.sql.len());
        let has_room = |pair: &&[Step<'_, '_>]| {
            size += pair[1].1.sql.len();
            size <= MOST_TEXT_IN_BLOCK
        };
        1 + steps.windows(2).take(MOST_IN_BLOCK - 1).take_while(joins).take_while(has_room).count()
    }

    /// A wait for a row is cut into slices. When one expires, Oracle has undone the whole call.
    fn run_patiently(
        &mut self,
        steps: &[Step<'_, '_>],
        learn: bool,
        each: EachOfBatch<'_>,
    ) -> StoreResult<()> {
        self.patience.start();
        loop {
            let patrol = self.patience.patrol(self.id);
            let outcome = match *steps {
                [step] => self.run_alone(step, learn, each),
                _ => self.run_block(steps, each),
            };
            if !self.patience.waits_on(patrol)? {
                return outcome;
            }
        }
    }

    fn run_alone(
        &mut self,
        step: Step<'_, '_>,
        learn: bool,
        each: EachOfBatch<'_>,
    ) -> StoreResult<()> {
        let (index, statement) = step;
        let mut call = Call::default();
        call.add(&self.text(statement), &statement.binds);
        if !is_query(statement) {
            let commits = statement.action == Action::Commit;
            return self.send(commits, |wire| wire.execute(&call.sql, &call.binds, 0).map(drop));
        }
        let first_only = statement.action == Action::First;
        let batch = if first_only { 1 } else { batch_of(&call) };
        let mut outcome = Ok(true);
        let types = self.send(false, |wire| {
            wire.query(&call.sql, &call.binds, batch, &mut |cells| {
                outcome = each(index, &Fetched(cells));
                matches!(outcome, Ok(true)) && !first_only
            })
        })?;
        if learn && !self.known.contains_key(&*statement.sql) {
            if self.known.len() == MOST_KNOWN_QUERIES {
                self.known.clear();
            }
            self.known.insert(statement.sql.to_string(), types);
        }
        outcome.map(drop)
    }

    fn run_block(&mut self, steps: &[Step<'_, '_>], each: EachOfBatch<'_>) -> StoreResult<()> {
        let mut block = Block::default();
        for (tag, (_, statement)) in steps.iter().enumerate() {
            let (sql, first_only) = (self.text(statement), statement.action == Action::First);
            match self.known.get(&*statement.sql) {
                Some(types) => block.query(tag, &sql, &statement.binds, types, first_only),
                None if statement.action == Action::Commit => {}
                None => block.change(&sql, &statement.binds),
            }
        }
        let has = |action| steps.iter().any(|(_, statement)| statement.action == action);
        let (call, outs) = block.finish(has(Action::Commit).then_some(COMMIT));
        let packed = self.send(has(Action::Commit), |wire| {
            match wire.execute(&call.sql, &call.binds, outs) {
                Err(fault) if outs > 0 && fault.code == Some(VALUE_ERROR) => Ok(None),
                outcome => outcome.map(Some),
            }
        });
        if has(Action::Savepoint) {
            self.savepoint_undone = packed.is_err();
        }
        let Some(packed) = packed? else {
            // The rows were too many. Oracle has undone the block, which never reached its end.
            return steps.chunks(1).try_for_each(|step| self.run_patiently(step, false, each));
        };
        let types = |tag: usize| self.known.get(&*steps.get(tag)?.1.sql).map(Vec::as_slice);
        let rows = unpack(&packed, types).ok_or_else(|| {
            Fault::of_driver("the rows of a block came back garbled").at(&self.place)
        })?;
        let mut satisfied = None;
        for (tag, cells) in rows {
            if satisfied != Some(tag) && !each(steps[tag].0, &Fetched(cells))? {
                satisfied = Some(tag);
            }
        }
        Ok(())
    }
}

fn is_query(statement: &Statement<'_>) -> bool {
    matches!(statement.action, Action::Query | Action::First)
}

/// One row more than a query can give, so that its end is known without another round trip.
fn batch_of(query: &Call<'_>) -> u32 {
    let is_limited = query.sql.ends_with(&format!(":{} ROWS ONLY", query.binds.len()));
    match query.binds.last() {
        Some(&Cell::Integer(limit)) if is_limited => {
            limit.clamp(1, (GREATEST_BATCH - 1).into()) as u32 + 1
        }
        _ => USUAL_BATCH,
    }
}

impl Connection for Session {
    fn run(&mut self, batch: &[Statement<'_>], each: EachOfBatch<'_>) -> StoreResult<()> {
        let mut steps: Vec<Step<'_, '_>> = Vec::with_capacity(batch.len());
        for (index, statement) in batch.iter().enumerate() {
            match statement.action {
                // A transaction starts by itself, and a savepoint gives way to the next.
                Action::Begin | Action::Release => continue,
                Action::RollbackToSavepoint if self.savepoint_undone => continue,
                Action::Savepoint => self.savepoint_undone = false,
                _ => {}
            }
            steps.push((index, statement));
        }
        let mut rest = steps.as_slice();
        while !rest.is_empty() {
            let group;
            (group, rest) = rest.split_at(self.together(rest));
            self.run_patiently(group, steps.len() > 1, each)?;
        }
        Ok(())
    }

    fn session(&self) -> u64 {
        self.id
    }

    fn watch(&mut self, watch: Option<Arc<Watch>>) {
        self.patience.watch = watch;
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.close(StoreError::new(StoreErrorKind::Failed, "closed"), self.logoff_limit);
    }
}
