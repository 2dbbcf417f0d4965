//! What one open does that a call script cannot show: limits, tracing and reading ahead.

use openturbo_core::schema::Schema;
use openturbo_core::{Condition, CreateOptions, Database, Home, OpenOptions, Settings};

use crate::child::{self, Child};
use crate::stores::{every_store, memory};

const SCHEMA: &str = "
$CONTROL BLOCKMAX=2560
BEGIN DATABASE NOTES; PASSWORDS:
ITEMS: TOPIC, I1; STATE, I1; PAGE, 16X250;
SETS: NAME: TOPICS, A; ENTRY: TOPIC(1); CAPACITY: 3;
NAME: LINES, D; ENTRY: TOPIC(TOPICS), STATE; CAPACITY: 9000;
NAME: PAGES, D; ENTRY: PAGE; CAPACITY: 9;
END.";

/// A database with so many lines in one chain, all in state 0.
fn filled(lines: usize) -> (tempfile::TempDir, Home) {
    let folder = tempfile::tempdir().unwrap();
    let home = Home::at(folder.path());
    home.create(&Schema::parse(SCHEMA).unwrap(), &CreateOptions::default()).unwrap();
    let db = open(&home, 3, "100");
    db.dbxbegin("", 1, 0).ok().unwrap();
    (0..lines).for_each(|_| drop(db.dbput("LINES", 1, "TOPIC", [0, 1]).ok().unwrap()));
    db.dbxend("", 1, 0).ok().unwrap();
    (folder, home)
}

fn open(home: &Home, mode: i16, read_ahead_ms: &str) -> Database {
    let mut settings = Settings::default();
    settings.set("read_ahead_ms", read_ahead_ms).unwrap();
    home.dbopen("NOTES", ";", mode, &OpenOptions::default().settings(settings)).unwrap().0
}

fn state(db: &Database, mode: i16) -> i16 {
    let mut state = [0; 2];
    db.dbget("LINES", mode, "STATE", &mut state, "").ok().unwrap();
    i16::from_be_bytes(state)
}

fn counter(db: &Database, mode: i16) -> i32 {
    let mut word = [0; 4];
    db.dbinfo("", mode, &mut word).ok().unwrap();
    i32::from_be_bytes(word)
}

/// Long enough that nothing goes stale with age during a test.
const AN_HOUR: &str = "3600000";

#[test]
fn reads_fetch_ahead_in_growing_batches_unless_that_is_turned_off() {
    let (_folder, home) = filled(2000);
    for mode in [2, 3, 5, 6] {
        let statements = |read_ahead_ms| {
            let db = open(&home, 5, read_ahead_ms);
            db.dbfind("LINES", 1, "TOPIC", [0, 1]).ok().unwrap();
            let before = counter(&db, 8081);
            (0..2000).for_each(|_| assert_eq!(state(&db, mode), 0));
            counter(&db, 8081) - before
        };
        assert!(statements(AN_HOUR) <= 20, "mode {mode}");
        assert!(statements("0") >= 2000, "mode {mode}");
    }
}

#[test]
fn what_was_fetched_ahead_goes_at_dblock_dbfind_and_with_age_and_mode_1_never_uses_it() {
    let (folder, home) = filled(50);
    let sql = rusqlite::Connection::open(folder.path().join("NOTES.db")).unwrap();
    let set_all =
        |state: i16| assert_eq!(sql.execute("UPDATE LINES SET STATE = ?", [state]), Ok(50));
    let db = open(&home, 5, AN_HOUR);
    assert_eq!([state(&db, 2), state(&db, 2)], [0, 0]);
    set_all(1);
    assert_eq!([state(&db, 2), state(&db, 1)], [0, 1]);
    db.dblock("", 1).ok().unwrap();
    assert_eq!(state(&db, 2), 1);
    set_all(2);
    db.dbfind("LINES", 1, "TOPIC", [0, 1]).ok().unwrap();
    assert_eq!(state(&db, 5), 2);

    let brief = open(&home, 5, "1");
    assert_eq!(state(&brief, 2), 2);
    set_all(3);
    std::thread::sleep(std::time::Duration::from_millis(5));
    assert_eq!(state(&brief, 2), 3);
}

#[test]
#[ignore = "the other process of the tests in this file"]
fn other_process() {
    child::serve(|commands, reply| {
        for command in commands {
            reply(&match command.parse::<i32>() {
                Ok(record) => update(&Home::from_env(), record),
                Err(_) => open_until_refused(),
            });
        }
    });
}

fn update(home: &Home, record: i32) -> String {
    let db = open(home, 1, "0");
    db.dblock("", 1).ok().unwrap();
    db.dbget("LINES", 4, "STATE", &mut [0; 2], record.to_be_bytes()).ok().unwrap();
    db.dbupdate("LINES", 1, "STATE", [0, 7]).code().to_string()
}

#[test]
fn a_write_by_another_open_or_another_process_is_seen_at_once() {
    let (folder, home) = filled(50);
    let db = open(&home, 5, AN_HOUR);
    assert_eq!(state(&db, 2), 0);
    assert_eq!(update(&home, 2), "0");
    assert_eq!([state(&db, 2), state(&db, 2)], [7, 0]);
    let variables = [("OPENTURBO_HOME", folder.path().to_str().unwrap())];
    assert_eq!(Child::process("access_path::other_process", &variables).ask("4"), "0");
    assert_eq!(state(&db, 2), 7);
}

fn open_until_refused() -> String {
    let (site, mut opens, mut refusals) = (memory(), Vec::new(), Vec::new());
    for name in ["ONE", "TWO", "THREE"] {
        site.create(&SCHEMA.replace("NOTES", name));
        let status = loop {
            match site.home.dbopen(name, ";", 5, &OpenOptions::default()) {
                Ok((db, _)) => opens.push(db),
                Err(status) => break status,
            }
        };
        refusals.push(format!("{} after {}", status.code(), opens.len()));
    }
    opens[0].dbclose("", 1).ok().unwrap();
    format!("{}; then {}", refusals.join(", "), counter(&site.open("THREE", 5), 8082))
}

#[test]
fn a_process_may_hold_127_opens_and_63_of_one_database() {
    let reply = Child::process("access_path::other_process", &[]).ask("limits");
    assert_eq!(reply, "61 after 63, 61 after 126, -198 after 127; then 127");
}

#[test]
fn after_dbcontrol_18_a_dynamic_transaction_stops_at_28_megabytes() {
    let site = memory();
    let db = site.open(&site.create(SCHEMA), 3);
    db.dbcontrol("", 18).ok().unwrap();
    db.dbput("PAGES", 1, "@", [b'A'; 4000]).ok().unwrap();
    db.dbxbegin("", 1, 0).ok().unwrap();
    // An update counts the entry before and after.
    let update = |count: usize| db.dbupdate("PAGES", 1, "@", [count as u8; 4000]);
    let refused = (0..5000).find(|&count| !update(count).is_ok());
    assert_eq!(refused, Some((28_usize << 20).div_ceil(8000)));
    assert_eq!(db.dbdelete("PAGES", 1).condition(), Condition::TransactionTooLarge);
    db.dbxend("", 1, 0).ok().unwrap();
    db.dbdelete("PAGES", 1).ok().unwrap();
}

#[test]
fn dropping_an_open_undoes_its_transaction_and_frees_its_locks() {
    for site in every_store() {
        let db = site.open(&site.create(SCHEMA), 1);
        let other = site.open(db.name(), 1);
        db.dblock("", 1).ok().unwrap();
        db.dbxbegin("", 1, 0).ok().unwrap();
        db.dbput("LINES", 1, "TOPIC", [0, 1]).ok().unwrap();
        drop(db);
        other.dblock("", 2).ok().unwrap();
        let status = other.dbput("LINES", 1, "TOPIC", [0, 1]);
        assert_eq!((status.code(), status.record(), status.count()), (0, 1, 1), "{}", site.label);
    }
}

#[test]
fn each_debug_level_traces_its_own_kind_of_event_to_the_named_file() {
    let (folder, home) = filled(1);
    let (db, untraced) = (open(&home, 1, "0"), open(&home, 1, "0"));
    for name in ["../NOTES.db", "/tmp/trace", ".hidden"] {
        assert_eq!(db.dbcontrol(name, 89).condition(), Condition::BadParameter);
    }
    for (level, wanted) in
        [(1, "call: DBGET mode 4 on LINES of NOTES"), (2, "sql: SELECT"), (3, "lock:")]
    {
        db.dbcontrol(format!("level{level}.txt;"), 89).ok().unwrap();
        db.dbcontrol([0, level, 0, 1], 88).ok().unwrap();
        let _ = untraced.dbget("PAGES", 2, "@", &mut Vec::new(), "");
        db.dblock("", 1).ok().unwrap();
        db.dbget("LINES", 4, "@", &mut Vec::new(), 1_i32.to_be_bytes()).ok().unwrap();
        db.dbunlock(1).ok().unwrap();
        db.dbcontrol([0, level, 0, 0], 88).ok().unwrap();
        let _ = db.dbget("PAGES", 2, "@", &mut Vec::new(), "");

        let text =
            std::fs::read_to_string(folder.path().join(format!("log/level{level}.txt"))).unwrap();
        let kind = format!("openturbo::{}:", wanted.split(':').next().unwrap());
        assert!(text.contains(wanted) && !text.contains("PAGES"), "{text}");
        assert!(text.lines().all(|line| line.starts_with(&kind)), "{text}");
    }
}
