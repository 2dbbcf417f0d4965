//! Logging on, and the words for what goes wrong.

use std::error::Error as _;
use std::time::Duration;

use tokio::time::timeout;
use tokio_postgres::error::{Severity, SqlState};
use tokio_postgres::{Client, Config, Error};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::tls;
use crate::store::{ServerUrl, StoreError, StoreErrorKind, StoreResult};

const DEFAULT_PORT: u16 = 5432;
const DEFAULT_PATIENCE: u64 = 10;

/// All that it takes to make a connection.
pub(super) struct Logon {
    config: Config,
    tls: MakeRustlsConnect,
    /// The URL without its password.
    pub place: String,
    /// How long the server may keep silent when it has no reason to.
    pub patience: Duration,
}

/// Why a logon failed, and whether it was the server that said so.
pub(super) struct Refusal {
    pub error: StoreError,
    pub is_answer: bool,
}

impl Logon {
    pub fn new(url: &ServerUrl) -> StoreResult<Self> {
        let seconds = url.option("connect_timeout").map_or(Ok(DEFAULT_PATIENCE), str::parse);
        let seconds = seconds.ok().filter(|seconds| (1..=3600).contains(seconds));
        let patience = seconds.map(Duration::from_secs).ok_or_else(|| {
            StoreError::new(StoreErrorKind::BadUrl, "connect_timeout takes 1 to 3600 seconds")
        })?;
        let (mode, tls) = tls::of(url)?;
        let mut config = Config::new();
        config.user(&url.user).host(&url.host).port(url.port.unwrap_or(DEFAULT_PORT));
        config.ssl_mode(mode).application_name("openturbo");
        config.keepalives_idle(patience).keepalives_interval(patience).keepalives_retries(2);
        if !url.service.is_empty() {
            config.dbname(&url.service);
        }
        if let Some(password) = url.password()?.or_else(|| std::env::var("PGPASSWORD").ok()) {
            config.password(password);
        }
        Ok(Self { config, tls, place: url.to_string(), patience })
    }

    pub async fn connect(&self) -> Result<Client, Refusal> {
        let attempt = timeout(self.patience, self.config.connect(self.tls.clone())).await;
        let (kind, problem, is_answer) = match attempt {
            Ok(Ok((client, connection))) => {
                tokio::spawn(connection);
                return Ok(client);
            }
            Ok(Err(error)) => {
                let (words, class) = (words(&error), error.code().map(|code| &code.code()[..2]));
                let is_denial = matches!(class, Some("28" | "42")) || words.contains("password");
                let kind = if is_denial { StoreErrorKind::Denied } else { StoreErrorKind::Failed };
                (kind, words, class.is_some())
            }
            Err(_) => (StoreErrorKind::Failed, self.silence(), false),
        };
        let error = StoreError::new(kind, format!("cannot connect to {}: {problem}", self.place));
        Err(Refusal { error, is_answer })
    }

    pub fn silence(&self) -> String {
        format!("no answer in {} seconds", self.patience.as_secs())
    }
}

/// The engine's message. Its details are left out, as they quote users' data.
pub(super) fn words(error: &Error) -> String {
    match (error.as_db_error(), error.source()) {
        (Some(error), _) => format!("{} (SQLSTATE {})", error.message(), error.code().code()),
        (None, Some(cause)) => format!("{error}: {cause}"),
        (None, None) => error.to_string(),
    }
}

/// The kind of an error that the connection has survived.
pub(super) fn survivable(error: &Error) -> Option<StoreErrorKind> {
    let error = error.as_db_error().filter(|e| e.parsed_severity() == Some(Severity::Error))?;
    Some(match *error.code() {
        SqlState::UNIQUE_VIOLATION | SqlState::FOREIGN_KEY_VIOLATION => StoreErrorKind::Conflict,
        SqlState::T_R_DEADLOCK_DETECTED => StoreErrorKind::Deadlock,
        SqlState::LOCK_NOT_AVAILABLE => StoreErrorKind::Busy,
        SqlState::INSUFFICIENT_PRIVILEGE | SqlState::READ_ONLY_SQL_TRANSACTION => {
            StoreErrorKind::Denied
        }
        SqlState::UNDEFINED_TABLE => StoreErrorKind::Missing,
        _ => StoreErrorKind::Failed,
    })
}
