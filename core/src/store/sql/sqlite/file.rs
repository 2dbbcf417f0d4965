//! Creating and opening a database file.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{OpenFlags, TransactionBehavior};

use super::connection::{Connection, about, failure, io_failure, sibling, sync_folder};
use super::spelling::{DATABASE, Sqlite};
use crate::schema::Catalog;
use crate::store::StoreErrorKind::{Corrupt, Denied, Exists, Failed, Missing, NewerFormat};
use crate::store::sql::mapping::FORMAT;
use crate::store::sql::modify;
use crate::store::sql::store::{SqlStore, read_catalog};
use crate::store::{Connect, Store, StoreResult};

/// How long a creation waits for another that is making the same file.
const CREATION_WAIT: Duration = Duration::from_secs(30);
/// The longest wait that SQLite can count.
const LONGEST_WAIT: Duration = Duration::from_millis(i32::MAX as u64);

/// Our triggers do the work of the foreign keys.
const PRAGMAS: &str = "PRAGMA foreign_keys = OFF; PRAGMA temp_store = MEMORY; \
    PRAGMA mmap_size = 2147418112; PRAGMA journal_size_limit = 67108864";

/// The file of the database `name`. It is absolute, so SQLite cannot take it for a URI.
fn locate(path: &Path, name: &str) -> StoreResult<PathBuf> {
    let file = if path.is_dir() { path.join(format!("{name}.db")) } else { path.to_owned() };
    std::path::absolute(&file).map_err(|error| io_failure(&file, &error))
}

fn connect(file: &Path, more: OpenFlags, wait: Duration) -> rusqlite::Result<rusqlite::Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX | more;
    openturbo_host::prepare_sqlite_for_forks();
    let sqlite = rusqlite::Connection::open_with_flags(file, flags)?;
    sqlite.busy_timeout(wait.min(LONGEST_WAIT))?;
    sqlite.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    // Without this a statement is compiled again whenever its LIMIT is bound.
    sqlite.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    Ok(sqlite)
}

/// Makes a database in a file that is empty or is not there.
pub(in crate::store) fn create(
    path: &Path,
    name: &str,
    catalog: &Catalog,
    notes: &[(String, String)],
) -> StoreResult<()> {
    let file = locate(path, name)?;
    let exists = || about(&file, Exists, "the file exists already");
    let is_empty = || fs::metadata(&file).ok().map(|found| found.is_file() && found.len() == 0);
    let was_there = match is_empty() {
        Some(false) => return Err(exists()),
        found => found.is_some(),
    };
    if let Some(folder) = file.parent().filter(|folder| !folder.is_dir()) {
        return Err(about(folder, Failed, "there is no such folder"));
    }
    match fill(&file, catalog, notes) {
        Ok(true) => sync_folder(&file).map_err(|error| io_failure(&file, &error)),
        Ok(false) => Err(exists()),
        Err(error) => {
            if !was_there && is_empty() == Some(true) {
                let _ = fs::remove_file(&file);
            }
            Err(failure(&file, &error))
        }
    }
}

/// Makes the tables in one transaction; false if someone else got there first.
fn fill(file: &Path, catalog: &Catalog, notes: &[(String, String)]) -> rusqlite::Result<bool> {
    let mut sqlite = connect(file, OpenFlags::SQLITE_OPEN_CREATE, CREATION_WAIT)?;
    let transaction = sqlite.transaction_with_behavior(TransactionBehavior::Exclusive)?;
    if transaction.prepare("SELECT 1 FROM sqlite_schema")?.exists([])? {
        return Ok(false);
    }
    for statement in super::statements(catalog) {
        transaction.execute_batch(&statement)?;
    }
    for (name, text) in notes {
        transaction.execute(&modify::add_note(&Sqlite), [name, text])?;
    }
    transaction.commit()?;
    // The database is made. If this fails, the first open will try again.
    let _ = sqlite.pragma_update(None, "journal_mode", "WAL");
    Ok(true)
}

pub(in crate::store) fn open(path: &Path, name: &str, how: Connect) -> StoreResult<Box<dyn Store>> {
    let file = locate(path, name)?;
    let found = fs::canonicalize(&file).and_then(|path| Ok((fs::metadata(&path)?, path)));
    let (metadata, path) = found.map_err(|error| match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => {
            about(&file, Missing, "there is no such file")
        }
        _ => io_failure(&file, &error),
    })?;
    if !metadata.is_file() {
        return Err(about(&path, Corrupt, "it is not a file"));
    }
    let failed = |error| failure(&path, &error);
    let sqlite = connect(&path, OpenFlags::empty(), how.busy_limit).map_err(failed)?;
    // Even a reader would leave `-wal` and `-shm` files behind that no writer could use.
    if sqlite.is_readonly(rusqlite::MAIN_DB).map_err(failed)? {
        return Err(about(&path, Denied, "it is read-only, and every open needs write access"));
    }
    let catalog = stored_catalog(&sqlite, &path)?;
    let page: u32 =
        sqlite.pragma_query_value(None, "page_size", |row| row.get(0)).map_err(failed)?;
    if ends_within_a_page(&path, page.into()) {
        return Err(about(&path, Corrupt, "it has been cut short"));
    }
    configure(&sqlite, how).map_err(failed)?;
    let driver = Box::new(Connection::new(sqlite, path, metadata));
    Ok(Box::new(SqlStore::new(catalog, driver, Box::new(Sqlite))))
}

/// SQLite notices pages that are missing, but reads the lost part of a last page as zeros. While
/// the log has pages, the file may be in the middle of a checkpoint.
fn ends_within_a_page(path: &Path, page: u64) -> bool {
    let length = |file: &Path| fs::metadata(file).map_or(0, |found| found.len());
    length(&sibling(path, "-wal")) == 0 && !length(path).is_multiple_of(page)
}

fn configure(sqlite: &rusqlite::Connection, how: Connect) -> rusqlite::Result<()> {
    // A copy made by `.dump` or `VACUUM INTO` has lost its journal mode.
    sqlite.pragma_update(None, "journal_mode", "WAL")?;
    sqlite.pragma_update(None, "synchronous", if how.always_sync { "FULL" } else { "NORMAL" })?;
    sqlite.execute_batch(PRAGMAS)
}

/// Reads the catalog of a file that is ours, whole, and of a format that we know. It writes nothing.
fn stored_catalog(sqlite: &rusqlite::Connection, path: &Path) -> StoreResult<Catalog> {
    let damaged = |problem: &str| about(path, Corrupt, format_args!("it is damaged: {problem}"));
    let failed = |error: rusqlite::Error| match error.sqlite_error_code() {
        Some(_) => failure(path, &error),
        None => damaged(&format!("its table {DATABASE} has been altered")),
    };
    let number = |sql: &str| sqlite.query_one(sql, [], |row| row.get::<_, i64>(0)).map_err(failed);

    if number(&format!("SELECT count(*) FROM sqlite_schema WHERE name = '{DATABASE}'"))? == 0 {
        return Err(about(path, Corrupt, "it is not an OpenTURBO database"));
    }
    let format = number(&format!("SELECT FORMAT FROM {DATABASE}"))?;
    if format > FORMAT.into() {
        let problem = format!(
            "it has format {format}, and this release of OpenTURBO reads up to format {FORMAT}"
        );
        return Err(about(path, NewerFormat, problem));
    }
    let lost = number(&format!(
        "SELECT TRIGGERS - (SELECT count(*) FROM sqlite_schema \
         WHERE type = 'trigger' AND name GLOB 'OPENTURBO_*') FROM {DATABASE}"
    ))?;
    if lost > 0 {
        return Err(damaged(&format!("it has lost {lost} of the triggers that keep its counts")));
    }
    let json = sqlite.query_one(&format!("SELECT CATALOG FROM {DATABASE}"), [], |row| row.get(0));
    let json: String = json.map_err(failed)?;
    read_catalog(&json).map_err(|problem| damaged(&format!("its catalog is not sound: {problem}")))
}
