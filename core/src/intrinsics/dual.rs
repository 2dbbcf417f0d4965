//! DUALMODE: every call is made on a second store too, and each difference is logged.
//!
//! The first store answers. Whatever happens to the second is a line in the log and nothing more.

use std::fmt::Write as _;
use std::fs::File;
use std::io::Write as _;
use std::path::PathBuf;
use std::time::SystemTime;

use super::database::{Database, Reply};
use super::state::Open;
use super::transaction::Ending;
use crate::home::Home;
use crate::mutex::lock;
use crate::param::Buffer;
use crate::root::Settings;
use crate::status::{Condition, Intrinsic, Outcome, Status};
use crate::store::StoreUrl;

/// The second store must not hold a program up for ever.
const WAIT_LIMIT_MS: u32 = 10_000;
/// How many bytes of each buffer a line shows, from the first that differs.
const BYTES_SHOWN: usize = 32;

/// An open's counterpart on the second store.
pub(super) struct Twin {
    pub database: Database,
    pub url: StoreUrl,
    pub log: Log,
}

/// The file in which one database's differences are kept.
pub(super) struct Log(Option<PathBuf>);

/// What one store made of a call.
pub(super) struct Side<'a> {
    pub status: &'a Status,
    pub data: &'a [u8],
}

/// The settings for the twin of an open that has `first`.
pub(super) fn twin_settings(first: &Settings) -> Settings {
    Settings {
        // The first open's locks would count against it.
        multiple_locks: Some(true),
        wait_limit_ms: first.wait_limit_ms.or(Some(WAIT_LIMIT_MS)),
        ..first.clone()
    }
}

impl Log {
    pub fn new(home: &Home, name: &str) -> Self {
        Self(home.log_folder().map(|folder| folder.join(format!("{name}.dual.log"))))
    }

    /// Appends a line. A line that the file cannot take goes to standard error.
    pub fn write(&self, text: &str) {
        let now = humantime::format_rfc3339_millis(SystemTime::now());
        let text = text.replace(char::is_control, " ");
        let line = format!("{now} process {}: {text}\n", std::process::id());
        let append = |path: &PathBuf| {
            std::fs::create_dir_all(path.parent()?).ok()?;
            File::options()
                .append(true)
                .create(true)
                .open(path)
                .ok()?
                .write_all(line.as_bytes())
                .ok()
        };
        if self.0.as_ref().and_then(append).is_none() {
            let _ = std::io::stderr().write_all(format!("DUALMODE: {line}").as_bytes());
        }
    }

    /// Logs a call if the stores disagree about it. `call` gives its name for the line.
    pub fn compare(&self, call: impl FnOnce() -> String, first: Side<'_>, second: Side<'_>) {
        let mut line = String::new();
        if first.status.halfwords() != second.status.halfwords() {
            let [ours, theirs] = [first.status, second.status].map(Status::halfwords);
            let _ = write!(line, "; status {ours:?} against {theirs:?}");
            line.extend(second.status.cause().map(|cause| format!(" ({cause})")));
        }
        if first.status.is_ok() && second.status.is_ok() && first.data != second.data {
            let same = first.data.iter().zip(second.data).take_while(|(a, b)| a == b).count();
            let [ours, theirs] = [first.data, second.data].map(|data| -> String {
                data[same..].iter().take(BYTES_SHOWN).map(|byte| format!("{byte:02X}")).collect()
            });
            let _ = write!(line, "; data from byte {same}: {ours} against {theirs}");
        }
        if !line.is_empty() {
            self.write(&(call() + &line));
        }
    }
}

impl<'a> From<&'a Status> for Side<'a> {
    fn from(status: &'a Status) -> Self {
        Self { status, data: &[] }
    }
}

/// Whether the second store is to repeat a call that ended so. One that depended on other users,
/// on the first store's health or the caller's buffer, might succeed there and set the two apart.
pub(super) fn is_repeatable(status: &Status) -> bool {
    use Condition as C;
    match status.condition() {
        // A conditional DBLOCK keeps the locks that it got.
        C::DatabaseLocked
        | C::SetLocked
        | C::EntriesLocked
        | C::LockedByOtherItem
        | C::EntryLocked => status.length() > 0,
        C::Deadlock
        | C::SecondLock
        | C::LockTableFull
        | C::WriteDeadlock
        | C::TimedOut
        | C::Cancelled
        | C::StorageFailure
        | C::Corrupt
        | C::BadStoredValue
        | C::InternalError
        | C::Disabled
        | C::MustUndo
        | C::BadBase
        | C::BadBuffer
        | C::BufferTooSmall => false,
        _ => true,
    }
}

impl Database {
    pub(super) fn twin(&self) -> Option<&Twin> {
        // Only `openturbo.toml` can name one, so the WebAssembly package needs none of this code.
        if cfg!(feature = "host") { self.0.twin.as_deref() } else { None }
    }

    /// The name of a call, for the log.
    pub(super) fn name_call(&self, intrinsic: Intrinsic, mode: i16, set: Option<String>) -> String {
        let set = set.map(|set| format!("{set} of ")).unwrap_or_default();
        format!("{} mode {mode} on {set}{}", intrinsic.name(), self.name())
    }

    /// As [`call`](Self::call), on both stores if there are two.
    pub(super) fn call_both(
        &self,
        intrinsic: Intrinsic,
        mode: i16,
        work: impl Fn(&mut Open) -> Outcome<Reply>,
    ) -> Status {
        self.call_both_into(intrinsic, mode, None, |open, _| work(open))
    }

    /// As [`call_both`](Self::call_both), for a call that may fill a buffer.
    pub(super) fn call_both_into(
        &self,
        intrinsic: Intrinsic,
        mode: i16,
        buffer: Option<&mut dyn Buffer>,
        work: impl Fn(&mut Open, &mut dyn Buffer) -> Outcome<Reply>,
    ) -> Status {
        let fills = buffer.is_some();
        let mut none = &mut [0_u8; 0];
        let buffer = buffer.map_or(&mut none as &mut dyn Buffer, |buffer| buffer);
        let mut set = None;
        let status = self.call(intrinsic, mode, |open| {
            let outcome = work(open, buffer);
            set = open.subject;
            outcome
        });
        if let Some(twin) = self.twin().filter(|_| is_repeatable(&status)) {
            let mut theirs = Vec::new();
            let second = twin.database.call(intrinsic, mode, |open| work(open, &mut &mut theirs));
            let is_filled = fills && status.is_ok() && !buffer.is_null();
            let ours = is_filled.then(|| buffer.room(2 * status.length() as usize)).flatten();
            twin.log.compare(
                || self.name_call(intrinsic, mode, set.map(|set| set.to_string())),
                Side { status: &status, data: ours.as_deref().unwrap_or_default() },
                Side { status: &second, data: &theirs },
            );
        }
        status
    }

    /// Makes a whole call on each store. One that frees locks goes to the second store first, so
    /// that whoever gets them next finds them free there as well.
    pub(super) fn on_both(
        &self,
        intrinsic: Intrinsic,
        mode: i16,
        call: impl Fn(&Database) -> Status,
    ) -> Status {
        let Some(twin) = self.twin() else { return call(self) };
        let frees_locks = matches!(intrinsic, Intrinsic::Unlock | Intrinsic::Close);
        let early = frees_locks.then(|| call(&twin.database));
        let status = call(self);
        // A transaction that the first store has lost must not stay open on the second.
        let is_lost = || matches!(intrinsic, Intrinsic::End | Intrinsic::XEnd | Intrinsic::XUndo);
        let second = match early {
            None if is_repeatable(&status) => call(&twin.database),
            None if is_lost() && status.condition() != Condition::MustUndo => {
                twin.database.abandon()
            }
            None => return status,
            Some(second) => second,
        };
        twin.log.compare(
            || self.name_call(intrinsic, mode, None),
            (&status).into(),
            (&second).into(),
        );
        status
    }

    /// Undoes whatever transaction the open is in.
    pub(super) fn abandon(&self) -> Status {
        let transaction = lock(&self.0.open).as_ref().and_then(Open::current_transaction);
        let undone = transaction.map_or(Ok(()), |transaction| {
            let ended = transaction.end(Ending::Undo);
            transaction.dismiss(Ending::Undo);
            ended
        });
        self.status(Intrinsic::XUndo, 1, None, undone.map(|()| Reply::Done))
    }
}
