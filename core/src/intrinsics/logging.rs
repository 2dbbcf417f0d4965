//! What an open writes to the user log.

use std::io;
use std::sync::Arc;

use super::engine::Engine;
use super::state::Open;
use crate::home::Home;
use crate::locks::AccessMode;
use crate::mutex::lock;
use crate::param::{Param, is_terminator};
use crate::root::{Flags, Settings, SyncMode, unique_text};
use crate::schema::UserClass;
use crate::status::{Condition, Failure, Outcome};
use crate::store::{Change, Entries, Intent, Seek, Store, StoreResult};
use crate::user_log::{Action, Event, Mark, Position, Stamp, Writer};

/// A browser has no files. Saying so keeps the log's code out of the WebAssembly package.
const HAS_FILES: bool = cfg!(feature = "host");

/// One open's use of its database's log.
pub(super) struct Logger {
    writer: Writer,
    open: String,
    epoch: String,
    /// Whether the log must be on disk before the store commits.
    is_forced: bool,
}

/// The actions of a transaction that has yet to be committed.
pub(super) struct Unlogged {
    logger: Arc<Logger>,
    actions: Vec<(Stamp, Action)>,
}

/// A commit that is in the log, and that the store is about to make.
pub(super) struct Logged {
    logger: Arc<Logger>,
    id: String,
}

impl Logger {
    /// Starts logging, if the database asks for it and the access mode can write.
    pub fn start(
        home: &Home,
        name: &str,
        (flags, settings): (&Flags, &Settings),
        (mode, class, password): (AccessMode, UserClass, &dyn Param),
    ) -> Outcome<Option<Arc<Self>>> {
        let Some(epoch) = flags.logging.clone().filter(|_| mode.may_update()) else {
            return Ok(None);
        };
        let cannot_open =
            |problem: String| Failure::from(Condition::LogNotOpened).second(0).because(problem);
        if !HAS_FILES {
            return Err(cannot_open("this build has no files to keep a log in".into()));
        }
        let path = home
            .user_log(name, settings)
            .ok_or_else(|| cannot_open("logging needs a home folder or log_folder".into()))?;
        let writer = Writer::open(&path)
            .map_err(|error| cannot_open(format!("cannot open {}: {error}", path.display())))?;
        let is_forced = flags.rollback || settings.sync == Some(SyncMode::Always);
        let logger = Self { writer, open: unique_text()[..12].into(), epoch, is_forced };

        let program = std::env::current_exe().unwrap_or_default().display().to_string();
        let (mode, class, user) = (mode.number(), class.get(), user_of(password));
        logger.mark(0, Mark::Open { mode, class, user, process: std::process::id(), program })?;
        Ok(Some(Arc::new(logger)))
    }

    pub fn mark(&self, transaction: u32, mark: Mark) -> Outcome<()> {
        if !HAS_FILES {
            return Ok(());
        }
        let written = self.writer.append(Stamp::now(&self.open, transaction), Event::Mark(mark));
        written.map_err(|error| self.failure(Condition::LogNotWritten, &error))
    }

    fn sync(&self) -> Outcome<()> {
        self.writer.sync().map_err(|error| self.failure(Condition::LogNotFlushed, &error))
    }

    fn failure(&self, condition: Condition, error: &io::Error) -> Failure {
        let number = error.raw_os_error().unwrap_or(0) as i16;
        Failure::from(condition)
            .second(number)
            .because(format!("{}: {error}", self.writer.path.display()))
    }
}

/// The user identifier that may follow a password and its terminator, after a slash.
fn user_of(password: &dyn Param) -> String {
    const LENGTH: usize = 8;
    let end = password.until(0, LENGTH, |byte| is_terminator(byte) || byte == b'/').len();
    let slash = end + usize::from(matches!(password.byte(end), Some(b';' | b' ')));
    let start = (password.byte(slash) == Some(b'/')).then_some(slash + 1);
    let user = start.map_or(&[][..], |start| password.until(start, LENGTH, is_terminator));
    user.escape_ascii().to_string()
}

impl Open {
    /// The database closes whatever becomes of the log.
    pub(super) fn log_close(&self) {
        if let Some(logger) = &self.logger {
            let _ = logger.mark(self.logged_transaction(), Mark::Close);
        }
    }

    /// Puts the log, and then the store, beyond a loss of power.
    pub(super) fn sync(&self) -> Outcome<()> {
        self.logger.as_deref().map(Logger::sync).transpose()?;
        Ok(lock(&self.engine).store.sync()?)
    }

    /// A transaction that holds its changes back is whole by itself, and needs no number.
    pub(super) fn logged_transaction(&self) -> u32 {
        let is_static = self.transaction.as_ref().is_some_and(|m| m.transaction.span.is_none());
        if is_static { self.transaction_count } else { 0 }
    }

    /// The entry that a write is about to change, if it is to be logged.
    pub(super) fn before_image(
        &self,
        store: &mut dyn Store,
        intent: Intent<'_>,
    ) -> StoreResult<Vec<u8>> {
        let mut found = Entries::default();
        if let Intent::Delete { set, record, .. } = intent
            && self.logger.is_some()
        {
            store.fetch(set, Seek::Record(record), None, 1, &mut found)?;
        }
        Ok(found.get(0).map(|(_, entry)| entry.to_vec()).unwrap_or_default())
    }

    /// What the log is to say of one call. Automatic masters and the entries that move are left
    /// out: making the call again brings them about.
    pub(super) fn action_of(
        &self,
        intent: Option<Intent<'_>>,
        deleted: Vec<u8>,
        changes: &[Change],
    ) -> Option<Action> {
        self.logger.as_ref().filter(|_| HAS_FILES)?;
        let own_set = intent.map(|intent| match intent {
            Intent::Put { set, .. }
            | Intent::Update { set, .. }
            | Intent::Delete { set, .. }
            | Intent::Automatic { set, .. } => set,
        });
        let (hwmput, dynamic) = (self.switches.mark_first, self.in_dynamic_transaction());
        changes.iter().filter(|change| change.set() == own_set).find_map(|change| {
            let (set, record, before, after) = match change.clone() {
                Change::AddDetail { set, record, entry, .. }
                | Change::AddMaster { set, record, entry, .. } => (set, record, Vec::new(), entry),
                Change::Rewrite { set, record, old, new, .. } => (set, record, old, new),
                Change::Remove { set, record } => (set, record, deleted.clone(), Vec::new()),
                Change::Note { name, text } => return Some(Action::Note { name, text }),
                _ => return None,
            };
            Some(Action::Entry { set, record, before, after, hwmput, dynamic })
        })
    }

    /// Keeps an action until its commit.
    pub(super) fn keep_for_log(&self, engine: &mut Engine, action: Option<Action>) {
        if let (true, Some(logger), Some(action)) = (HAS_FILES, &self.logger, action) {
            let fresh = || Unlogged { logger: logger.clone(), actions: Vec::new() };
            let stamp = Stamp::now(&logger.open, self.logged_transaction());
            engine.unlogged.get_or_insert_with(fresh).actions.push((stamp, action));
        }
    }
}

impl Engine {
    /// Logs the transaction's actions, just before its commit.
    pub fn log_commit(&mut self) -> Outcome<Option<Logged>> {
        if !HAS_FILES {
            return Ok(None);
        }
        let Some(Unlogged { logger, actions }) = self.unlogged.take() else { return Ok(None) };
        let from = Position::load(&mut *self.store, &logger.epoch)?;
        let reached = logger.writer.append_commit(Stamp::now(&logger.open, 0), actions, from);
        let reached = reached.map_err(|error| logger.failure(Condition::LogNotWritten, &error))?;
        if logger.is_forced {
            logger.sync()?;
        }
        let change = reached.saved();
        self.store.apply(&change)?;
        self.changed(vec![change]);
        Ok(Some(Logged { logger, id: reached.id }))
    }
}

impl Logged {
    /// Says that the store has made the commit. It is too late to fail the call, and the next
    /// commit says the same.
    pub fn confirm(self) {
        if !HAS_FILES {
            return;
        }
        let Self { logger, id } = self;
        let written = logger.writer.append(Stamp::now(&logger.open, 0), Event::Done(id));
        if written.is_ok() && logger.is_forced {
            let _ = logger.sync();
        }
    }
}
