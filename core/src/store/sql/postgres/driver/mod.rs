//! A connection to PostgreSQL, which sends a whole batch before it reads any answer.

mod logon;
mod patrol;
mod tls;
mod values;

use std::cell::Cell as Shared;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use futures_util::future::{maybe_done, poll_fn};
use futures_util::{FutureExt, TryStreamExt};
use rustc_hash::FxHashMap;
use tokio::runtime::{Builder, Runtime};
use tokio::time::timeout;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::Type;
use tokio_postgres::{Client, Error, RowStream};

use self::logon::{Logon, survivable, words};
use self::patrol::Patrol;
use self::values::Bound;
use super::spelling::LIBRARY_SETTING;
use crate::store::sql::cell::Cell;
use crate::store::sql::server::{Action, Connection, EachOfBatch, MOST_PREPARED, Statement};
use crate::store::{Connect, ServerUrl, StoreError, StoreErrorKind, StoreResult, Watch};

/// Every statement of ours has an index made for it, which statistics must not talk the planner
/// out of. The last four let the server find out that a client's host has gone.
const SETTINGS: [(&str, &str); 12] = [
    (LIBRARY_SETTING, "on"),
    ("default_transaction_isolation", "read committed"),
    ("plan_cache_mode", "force_generic_plan"),
    ("enable_seqscan", "off"),
    ("enable_bitmapscan", "off"),
    ("enable_sort", "off"),
    ("jit", "off"),
    ("max_parallel_workers_per_gather", "0"),
    ("tcp_keepalives_idle", "20"),
    ("tcp_keepalives_interval", "5"),
    ("tcp_keepalives_count", "3"),
    ("tcp_user_timeout", "60000"),
];

/// The schema of the databases. It goes first in the path, so that no table hides one of theirs.
const HOME_SCHEMA: &str = "(SELECT relnamespace::regnamespace FROM pg_class WHERE oid = to_regclass('openturbo_databases'))";

type Prepared = FxHashMap<String, tokio_postgres::Statement>;

struct Postgres {
    logon: Logon,
    /// Or the words for how it was lost.
    line: Result<Line, String>,
    session: i32,
    watch: Option<Arc<Watch>>,
    forks: u32,
}

struct Line {
    prepared: Prepared,
    client: Client,
    runtime: Runtime,
}

/// Why a batch came to an early end.
enum Fault {
    /// At the statement of this index.
    Engine(usize, Error),
    Silence(String),
    Ours(StoreError),
}

pub(super) fn connect(url: &ServerUrl, how: Connect) -> StoreResult<Box<dyn Connection>> {
    let logon = Logon::new(url)?;
    let runtime = Builder::new_current_thread().enable_all().build().map_err(|error| {
        StoreError::new(StoreErrorKind::Failed, format!("cannot connect to {url}: {error}"))
    })?;
    let client = match runtime.block_on(logon.connect()) {
        Ok(client) => client,
        Err(refusal) => {
            // A name that is still being looked up must not hold up the caller.
            runtime.shutdown_background();
            return Err(refusal.error);
        }
    };
    let line = Ok(Line { prepared: Prepared::default(), client, runtime });
    let forks = openturbo_host::forks();
    let mut postgres = Postgres { logon, line, session: 0, watch: None, forks };
    postgres.configure(url, how)?;
    Ok(Box::new(postgres))
}

impl Postgres {
    fn configure(&mut self, url: &ServerUrl, how: Connect) -> StoreResult<()> {
        let set = |(name, value)| format!(", set_config('{name}', '{value}', false)");
        // A call that has returned must outlive the server's processes too.
        let sql = format!(
            "SELECT pg_backend_pid(), set_config('lock_timeout', $1, false), \
             set_config('search_path', coalesce(quote_ident($2), concat_ws(', ', {HOME_SCHEMA}, \
             nullif(current_setting('search_path'), ''))), false), set_config('synchronous_commit', \
             replace(current_setting('synchronous_commit'), 'off', 'local'), false){}",
            SETTINGS.map(set).concat(),
        );
        let limit = how.busy_limit.as_millis().clamp(1, i32::MAX as u128).to_string();
        let binds = [Cell::text(limit), url.option("schema").map_or(Cell::Null, Cell::text)];
        let sessions = <dyn Connection>::rows(self, &sql, &binds, |row| row.number(0))?;
        self.session = sessions.first().map_or(0, |&session| session as i32);
        Ok(())
    }

    fn lose(&mut self, cause: &str, is_in_doubt: bool) -> StoreError {
        let message = format!("the connection to {} was lost: {cause}", self.logon.place);
        if let Ok(line) = std::mem::replace(&mut self.line, Err(message.clone())) {
            line.runtime.shutdown_background();
        }
        match is_in_doubt {
            true => StoreError::new(
                StoreErrorKind::InDoubt,
                format!("{message}; the commit may or may not have taken effect"),
            ),
            false => StoreError::new(StoreErrorKind::Failed, message),
        }
    }
}

impl Connection for Postgres {
    fn run(&mut self, batch: &[Statement<'_>], each: EachOfBatch<'_>) -> StoreResult<()> {
        let Line { prepared, client, runtime } = self.line.as_mut().map_err(|message| {
            StoreError::new(StoreErrorKind::Failed, format!("{message}; open the database again"))
        })?;
        let mut patrol = Patrol::new(&self.logon, self.session, self.watch.as_ref());
        let heard = Shared::new(false);
        let outcome = runtime.block_on(async {
            let mut work = pin!(exchange(client, prepared, batch, each, &heard));
            loop {
                if let Ok(outcome) = timeout(patrol.round(), &mut work).await {
                    return outcome;
                }
                if heard.take() {
                    patrol.heard();
                } else if let Err(silence) = patrol.inquire().await {
                    return work.now_or_never().unwrap_or(Err(Fault::Silence(silence)));
                }
            }
        });
        let verdict = patrol.verdict.take();
        drop(patrol);

        let commit = batch.iter().position(|statement| statement.action == Action::Commit);
        Err(match outcome {
            Ok(()) => return Ok(()),
            Err(Fault::Ours(error)) => error,
            Err(Fault::Silence(silence)) => self.lose(&silence, commit.is_some()),
            Err(Fault::Engine(at, error)) => match (survivable(&error), verdict) {
                (_, Some(verdict)) if error.code() == Some(&SqlState::QUERY_CANCELED) => verdict,
                (Some(kind), _) => StoreError::new(kind, format!("PostgreSQL: {}", words(&error))),
                (None, _) => {
                    let is_answered = |commit| at < commit && error.as_db_error().is_some();
                    self.lose(&words(&error), commit.is_some_and(|commit| !is_answered(commit)))
                }
            },
        })
    }

    fn session(&self) -> u64 {
        self.session as u64
    }

    fn watch(&mut self, watch: Option<Arc<Watch>>) {
        self.watch = watch;
    }

    fn listen(&mut self, limit: Duration) -> Option<bool> {
        let Ok(line) = &self.line else { return Some(true) };
        let told =
            line.runtime.block_on(async { timeout(limit, self.logon.news.notified()).await });
        Some(told.is_ok() || line.client.is_closed())
    }
}

/// The text of what a statement sends, which may be two commands.
fn texts<'a>(statement: &'a Statement<'_>) -> impl Iterator<Item = &'a str> {
    const RELEASE: &str = "RELEASE openturbo";
    let first = match statement.action {
        Action::Begin => "BEGIN",
        Action::Commit => "COMMIT",
        Action::Rollback => "ROLLBACK",
        Action::Savepoint => "SAVEPOINT openturbo",
        Action::Release => RELEASE,
        Action::RollbackToSavepoint => "ROLLBACK TO openturbo",
        Action::Query | Action::First | Action::Change => &statement.sql,
    };
    [first].into_iter().chain((statement.action == Action::RollbackToSavepoint).then_some(RELEASE))
}

/// One request of a batch.
enum Request<'a> {
    Run(Option<tokio_postgres::Statement>, &'a str, &'a [Cell<'a>]),
    Prepare(&'a str),
}

enum Answer<'a> {
    Rows(RowStream),
    Prepared(&'a str, tokio_postgres::Statement),
}

async fn send<'a>(client: &Client, request: Request<'a>) -> Result<Answer<'a>, Error> {
    Ok(match request {
        Request::Run(Some(statement), _, binds) => {
            Answer::Rows(client.query_raw(&statement, binds.iter().map(Bound)).await?)
        }
        Request::Run(None, sql, binds) => {
            let binds = binds.iter().map(|cell| (Bound(cell), Type::UNKNOWN));
            Answer::Rows(client.query_typed_raw(sql, binds).await?)
        }
        Request::Prepare(sql) => Answer::Prepared(sql, client.prepare(sql).await?),
    })
}

/// A statement that is new is run as it is and prepared for next time, in the same round trip.
async fn exchange(
    client: &Client,
    prepared: &mut Prepared,
    batch: &[Statement<'_>],
    each: EachOfBatch<'_>,
    heard: &Shared<bool>,
) -> Result<(), Fault> {
    if prepared.len() >= MOST_PREPARED {
        prepared.clear();
    }
    let mut answers = Vec::with_capacity(batch.len());
    let mut preparing = Vec::new();
    for (at, statement) in batch.iter().enumerate() {
        for sql in texts(statement) {
            let known = prepared.get(sql).cloned();
            let is_new = known.is_none() && is_reusable(statement) && !preparing.contains(&sql);
            let prepare = is_new.then_some(Request::Prepare(sql));
            preparing.extend(is_new.then_some(sql));
            for request in prepare.into_iter().chain([Request::Run(known, sql, &statement.binds)]) {
                answers.push((at, Box::pin(maybe_done(send(client, request)))));
            }
        }
    }
    // A request is queued when it is first polled, and the queue is sent when this task rests.
    poll_fn(|context| {
        answers.iter_mut().for_each(|(_, answer)| _ = answer.as_mut().poll(context));
        Poll::Ready(())
    })
    .await;

    for (at, mut answer) in answers {
        let fault = |error| Fault::Engine(at, error);
        answer.as_mut().await;
        heard.set(true);
        match answer.as_mut().take_output().transpose().map_err(fault)? {
            Some(Answer::Prepared(sql, statement)) => drop(prepared.insert(sql.into(), statement)),
            Some(Answer::Rows(rows)) => {
                let (mut rows, mut is_wanted) = (pin!(rows), true);
                while let Some(row) = rows.try_next().await.map_err(fault)? {
                    heard.set(true);
                    is_wanted = is_wanted && each(at, &row).map_err(Fault::Ours)?;
                }
            }
            None => {}
        }
    }
    Ok(())
}

/// Whether a statement is worth keeping prepared. One that makes or drops something is not.
fn is_reusable(statement: &Statement<'_>) -> bool {
    let verb = statement.sql.split(' ').next().unwrap_or_default();
    matches!(verb, "" | "SELECT" | "INSERT" | "UPDATE" | "DELETE" | "WITH")
}

impl Drop for Postgres {
    fn drop(&mut self) {
        let Ok(line) = std::mem::replace(&mut self.line, Err(String::new())) else { return };
        if self.forks != openturbo_host::forks() {
            // The socket and its place in the poll set are still the parent's.
            return std::mem::forget(line);
        }
        let Line { prepared, client, runtime } = line;
        drop((client, prepared));
        // Lets the connection say goodbye, so that the server does not log a fault.
        if tokio::runtime::Handle::try_current().is_err() {
            let farewell = async {
                while runtime.metrics().num_alive_tasks() > 0 {
                    tokio::task::yield_now().await;
                }
            };
            let _ = runtime.block_on(async { timeout(Duration::from_millis(50), farewell).await });
        }
        runtime.shutdown_background();
    }
}
