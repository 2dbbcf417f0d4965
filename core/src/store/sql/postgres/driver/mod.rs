//! A connection to PostgreSQL, which sends a whole batch before it reads any answer.

mod exchange;
mod logon;
mod patrol;
mod tls;
mod values;

use std::cell::Cell as Shared;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use tokio::runtime::{Builder, Runtime};
use tokio::time::timeout;
use tokio_postgres::Client;
use tokio_postgres::error::SqlState;

use self::exchange::{Fault, Prepared, exchange_all};
use self::logon::{Logon, survivable, words};
use self::patrol::Patrol;
use super::spelling::LIBRARY_SETTING;
use crate::store::sql::cell::Cell;
use crate::store::sql::server::{Action, Connection, EachOfBatch, Statement};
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

pub(super) fn connect(url: &ServerUrl, how: Connect) -> StoreResult<Box<dyn Connection>> {
    let logon = Logon::new(url)?;
    let runtime = Builder::new_current_thread().enable_all().build().map_err(|error| {
        StoreError::new(StoreErrorKind::Failed, format!("cannot connect to {url}: {error}"))
    })?;
    let client = match runtime.block_on(logon.connect("openturbo")) {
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
            let mut work = pin!(exchange_all(client, prepared, batch, each, &heard));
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
