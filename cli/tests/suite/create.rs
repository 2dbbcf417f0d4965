//! `openturbo create`, `ddl` and `purge`

use openturbo_core::schema::Catalog;
use openturbo_core::value::{Charset, RealFormat};
use openturbo_core::{Home, OpenOptions};

use crate::shell::{Shell, TOOLS};

fn with_schema() -> Shell {
    let shell = Shell::new();
    shell.write("tools", TOOLS);
    shell
}

fn catalog(shell: &Shell, name: &str) -> Catalog {
    let home = Home::at(shell.path(""));
    home.dbopen(name, ";", 5, &OpenOptions::default()).unwrap().0.catalog().clone()
}

#[test]
fn a_created_database_opens_with_its_password_and_does_not_hold_it() {
    let shell = with_schema();
    let finished = shell.run(&["create", "tools"]);
    assert!(finished.stderr.starts_with("Created TOOLS in sqlite:"), "{}", finished.stderr);
    assert_eq!(finished.succeeds(), "");
    let stored = std::fs::read(shell.path("TOOLS.db")).unwrap();
    assert!(!stored.windows(5).any(|bytes| bytes == b"Clerk"));
    let home = Home::at(shell.path(""));
    let (database, _) = home.dbopen("TOOLS", "Clerk;", 5, &OpenOptions::default()).unwrap();
    assert_eq!(database.user_class().get(), 10);
}

#[test]
fn an_existing_database_is_left_alone() {
    let shell = with_schema();
    shell.run(&["create", "tools"]).succeeds();
    shell.run_with_input(&["create", "-"], TOOLS.replace("PARTS", "OTHER")).fails_with("TOOLS");
    assert_eq!(catalog(&shell, "TOOLS").sets[0].name, "PARTS");
}

#[test]
fn the_name_and_the_store_can_be_chosen() {
    let shell = with_schema();
    shell.run(&["create", "tools", "--as", "spare"]).succeeds();
    shell.run(&["create", "tools", "--store", "sqlite:other.sqlite"]).succeeds();
    assert!(shell.path("SPARE.db").exists() && shell.path("other.sqlite").exists());
    shell.run(&["purge", "tools", "--store", "sqlite:other.sqlite", "--yes"]).succeeds();
    assert_eq!(shell.files(), ["SPARE.db", "tools"]);
}

#[test]
fn formats_on_the_command_line_win_over_the_settings() {
    let shell = with_schema();
    shell.write("openturbo.toml", "[databases.TOOLS]\ncharset = \"latin1\"\nreal = \"ieee\"\n");
    shell.run(&["create", "tools", "--charset", "utf8", "--real-item", "weight=hp3000"]).succeeds();
    shell.write("openturbo.toml", "");
    let items = catalog(&shell, "TOOLS").items;
    assert_eq!(
        (items[1].format.charset, items[2].format.real),
        (Charset::Utf8, RealFormat::Hp3000)
    );
}

#[test]
fn a_failed_creation_leaves_nothing() {
    let shell = Shell::new();
    let create = |schema: &str, options: &[&str]| {
        shell.run_with_input(&[&["create", "-"], options].concat(), schema)
    };
    create(&TOOLS.replace("X10", "X11"), &[]).fails_with("NOT INTEGRAL WORDS");
    create(&format!("$CONTROL NOROOT\n{TOOLS}"), &[]).fails_with("NOROOT");
    create(TOOLS, &["--real-item", "NOTE=hp3000"]).fails_with("NOTE, but its type is X");
    create(TOOLS, &["--as", "../up"]).fails_with("../up");
    create(TOOLS, &["--store", "paper:tape"]).fails_with("paper");
    create(TOOLS, &["--store", "memory:"]).fails_with("memory");
    assert_eq!(shell.files(), [""; 0]);
}

#[test]
fn ddl_prints_a_script_that_sqlite_runs() {
    let shell = with_schema();
    let script = shell.run(&["ddl", "tools", "--dialect", "sqlite"]).succeeds();
    assert_eq!(shell.files(), ["tools"]);
    let connection = rusqlite::Connection::open_in_memory().unwrap();
    connection.execute_batch(&script).unwrap();
    connection
        .execute("INSERT INTO PARTS (CODE, NOTE, WEIGHT) VALUES ('A', 'b', 1.5)", [])
        .unwrap();
    assert_eq!(connection.query_row("SELECT WEIGHT FROM PARTS", [], |row| row.get(0)), Ok(1.5));
}

#[test]
fn purge_needs_consent_and_a_database_that_is_not_in_use() {
    let shell = with_schema();
    shell.run(&["create", "tools"]).succeeds();
    shell.run_with_input(&["purge", "tools"], "yes\n").fails_with("--yes");
    let open = Home::at(shell.path("")).dbopen("TOOLS", ";", 5, &OpenOptions::default()).unwrap();
    shell.run(&["purge", "tools", "--yes"]).fails_with("in use");
    drop(open);
    shell.run(&["purge", "tools", "--yes"]).succeeds();
    assert_eq!(shell.files(), ["tools"]);
    shell.run(&["purge", "tools", "--yes"]).fails_with("there is no database TOOLS");
}
