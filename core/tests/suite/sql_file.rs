//! An SQLite database with two users: a program that calls the intrinsics, and a plain SQL client.

use std::io::Write;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use openturbo_core::schema::Schema;
use openturbo_core::value::{Format, Value};
use openturbo_core::{CreateOptions, Home, OpenOptions, Settings};
use proptest::test_runner::{Config, RngSeed};
use rusqlite::Connection;
use rusqlite::types::Value as Sql;
use tempfile::TempDir;

use crate::program::Program;
pub use crate::program::{Found, dset, succeeds};

pub struct File {
    program: Program,
    /// Like most clients, it has not turned foreign keys on.
    pub sql: Connection,
    pub path: PathBuf,
    _folder: TempDir,
}

impl File {
    pub fn new(schema: &str) -> Self {
        Self::with(schema, &[])
    }

    pub fn with(schema: &str, choices: &[(&str, &str)]) -> Self {
        let (folder, mut settings) = (tempfile::tempdir().unwrap(), Settings::default());
        // Otherwise the program could take 100 ms to see what the client has done.
        for (name, value) in [("read_ahead_ms", "0")].iter().chain(choices) {
            settings.set(name, value).unwrap();
        }
        let home = Home::at(folder.path());
        let options = CreateOptions::default().settings(settings).flag("ciupdate", "on");
        // DBSCHEMA reads only 72 columns.
        let name = home
            .create(&Schema::parse(&schema.replace("; ", ";\n")).unwrap(), &options)
            .unwrap()
            .name;
        let db = home.dbopen(&name, ";", 3, &OpenOptions::default()).unwrap().0;
        let path = folder.path().join(format!("{name}.db"));
        let sql = Connection::open(&path).unwrap();
        let habits =
            "PRAGMA foreign_keys = OFF; PRAGMA trusted_schema = OFF; PRAGMA synchronous = OFF";
        sql.execute_batch(habits).unwrap();
        Self { program: Program { db }, sql, path, _folder: folder }
    }

    #[track_caller]
    pub fn run(&self, sql: &str) {
        self.sql.execute_batch(sql).unwrap();
    }

    /// The statement fails with this message, and changes nothing.
    #[track_caller]
    pub fn refuses(&self, sql: &str, message: &str) {
        let before = self.everything();
        let error = self.sql.execute_batch(sql).expect_err(sql).to_string();
        assert!(error.contains(message), "{sql}: {error}");
        assert_eq!(self.everything(), before, "{sql}");
    }

    /// A query's rows, as the `sqlite3` command would print them, with blanks between the rows.
    #[track_caller]
    pub fn shows(&self, sql: &str) -> String {
        let mut statement = self.sql.prepare(sql).unwrap();
        let width = statement.column_count();
        let text = |value| match value {
            Sql::Null => "NULL".to_owned(),
            Sql::Integer(number) => number.to_string(),
            Sql::Real(number) => format!("{:?}", number + 0.0),
            Sql::Text(text) => text,
            Sql::Blob(bytes) => bytes.iter().map(|byte| format!("{byte:02X}")).collect(),
        };
        let rows = statement.query_map([], |row| {
            Ok((0..width).map(|at| text(row.get_unwrap(at))).collect::<Vec<_>>().join("|"))
        });
        rows.unwrap().map(Result::unwrap).collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    pub fn check(&self) {
        self.program.check();
        assert_eq!(self.shows("PRAGMA foreign_key_check"), "");
    }
}

impl Deref for File {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.program
    }
}

/// What a client would bind for the value of a sub-item's canonical bytes.
pub fn bound(format: &Format, bytes: &[u8]) -> Sql {
    match format.decode(bytes).unwrap() {
        _ if format.kind.is_binary() && format.length > 4 => Sql::Blob(bytes.into()),
        Value::Integer(number) => {
            number.to_i64().map_or(Sql::Text(number.to_string()), Sql::Integer)
        }
        Value::Real(number) => Sql::Real(number),
        Value::Text(text) => Sql::Text(text),
        _ => Sql::Blob(bytes.into()),
    }
}

/// Runs a script in the system's `sqlite3`, which is older than the SQLite that we bundle.
#[track_caller]
pub fn sqlite3(path: &Path, script: &str) -> String {
    let mut input = tempfile::NamedTempFile::new().unwrap();
    writeln!(input, "PRAGMA trusted_schema = OFF;\n{script}").unwrap();
    let mut command = Command::new("sqlite3");
    command
        .args(["-bail", "-init", "/dev/null"])
        .arg(path)
        .stdin(Stdio::from(input.reopen().unwrap()));
    let output = command.output().expect("these tests need the sqlite3 command");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// A fixed seed and this many cases, unless the environment chooses others.
pub fn seeded(cases: u32) -> Config {
    let mut config =
        Config { failure_persistence: None, max_shrink_iters: 40, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(13);
    }
    config
}
