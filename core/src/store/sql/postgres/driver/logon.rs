//! Logging on, and the words for what goes wrong.

use std::error::Error as _;
use std::future::poll_fn;
use std::io;
use std::os::fd::{AsRawFd, RawFd};
use std::sync::Arc;
use std::time::Duration;

use openturbo_host::NotInherited;
use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpStream, UnixStream};
use tokio::sync::Notify;
use tokio::time::timeout;
use tokio_postgres::error::{Severity, SqlState};
use tokio_postgres::tls::{MakeTlsConnect, TlsConnect};
use tokio_postgres::{AsyncMessage, Client, Config, Connection, Error, NoTls};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::tls;
use crate::store::{ServerUrl, StoreError, StoreErrorKind, StoreResult};

const DEFAULT_PORT: u16 = 5432;
const DEFAULT_PATIENCE: u64 = 10;

/// All that it takes to make a connection.
pub(super) struct Logon {
    /// Or the folder of a Unix socket.
    host: String,
    port: u16,
    config: Config,
    tls: MakeRustlsConnect,
    /// The URL without its password.
    pub place: String,
    /// How long the server may keep silent when it has no reason to.
    pub patience: Duration,
    /// Is told of each notification.
    pub news: Arc<Notify>,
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
        config.user(&url.user).ssl_mode(mode);
        if !url.service.is_empty() {
            config.dbname(&url.service);
        }
        if let Some(password) = url.password()?.or_else(|| std::env::var("PGPASSWORD").ok()) {
            config.password(password);
        }
        let (host, port) = (url.host.clone(), url.port.unwrap_or(DEFAULT_PORT));
        Ok(Self { host, port, config, tls, place: url.to_string(), patience, news: Arc::default() })
    }

    /// `application` is what the server's list of sessions shows.
    pub async fn connect(&self, application: &str) -> Result<Client, Refusal> {
        let mut config = self.config.clone();
        let attempt = timeout(self.patience, self.dial(config.application_name(application))).await;
        let (kind, problem, is_answer) = match attempt {
            Ok(Ok(Ok(client))) => return Ok(client),
            Ok(Err(error)) => {
                (StoreErrorKind::Failed, format!("error connecting to server: {error}"), false)
            }
            Ok(Ok(Err(error))) => {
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

    /// Makes the socket itself, as the driver does not tell which one it has made.
    async fn dial(&self, config: &Config) -> io::Result<Result<Client, Error>> {
        let Self { host, port, patience, .. } = self;
        if host.starts_with('/') {
            let socket = UnixStream::connect(format!("{host}/.s.PGSQL.{port}")).await?;
            return Ok(self.log_on(config, socket, NoTls).await);
        }
        let socket = TcpStream::connect((host.as_str(), *port)).await?;
        socket.set_nodelay(true)?;
        let probes = TcpKeepalive::new().with_time(*patience).with_interval(*patience);
        SockRef::from(&socket).set_tcp_keepalive(&probes.with_retries(2))?;
        let tls = MakeTlsConnect::<TcpStream>::make_tls_connect(&mut self.tls.clone(), host);
        Ok(self.log_on(config, socket, tls.map_err(io::Error::other)?).await)
    }

    async fn log_on<S, T>(&self, config: &Config, socket: S, tls: T) -> Result<Client, Error>
    where
        S: AsRawFd + AsyncRead + AsyncWrite + Unpin + Send + 'static,
        T: TlsConnect<S, Stream: Send + 'static>,
    {
        let descriptor = socket.as_raw_fd();
        let (client, connection) = config.connect_raw(socket, tls).await?;
        tokio::spawn(relay(connection, descriptor, Arc::clone(&self.news)));
        Ok(client)
    }

    pub fn silence(&self) -> String {
        format!("no answer in {} seconds", self.patience.as_secs())
    }
}

/// Drives a connection until it ends.
async fn relay<S, T>(mut connection: Connection<S, T>, socket: RawFd, news: Arc<Notify>)
where
    S: AsyncRead + AsyncWrite + Unpin,
    T: AsyncRead + AsyncWrite + Unpin,
{
    let _private = NotInherited::new(socket);
    while let Some(Ok(message)) = poll_fn(|context| connection.poll_message(context)).await {
        if matches!(message, AsyncMessage::Notification(_)) {
            news.notify_one();
        }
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
