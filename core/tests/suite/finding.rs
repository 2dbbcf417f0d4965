//! How a base name leads to a database: variables, `openturbo.toml` and the home folder.

use std::fs;

use openturbo_core::schema::Schema;
use openturbo_core::{Condition, CreateOptions, ErrorKind, Home, OpenOptions, Status};
use tempfile::TempDir;

use crate::child::{self, Child};

/// The language number, which DBINFO 901 reports, tells one database from another.
fn schema(language: u8) -> Schema {
    let text = format!(
        "BEGIN DATABASE STOCK, LANGUAGE: {language}; PASSWORDS: 5 Hunter22;
         ITEMS: PART, X2; WEIGHT, R2;
         SETS: NAME: PARTS, M; ENTRY: PART(0), WEIGHT; CAPACITY: 1; END."
    );
    Schema::parse(&text).unwrap()
}

fn home(config: impl AsRef<[u8]>) -> (TempDir, Home) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("openturbo.toml"), config).unwrap();
    let home = Home::at(folder.path());
    (folder, home)
}

fn create(home: &Home, name: &str, language: u8) {
    home.create(&schema(language), &CreateOptions::default().name(name)).unwrap();
}

fn language_of(home: &Home, name: &str) -> Result<u8, Status> {
    let (db, _) = home.dbopen(name, ";", 5, &OpenOptions::default())?;
    let mut answer = [0; 2];
    db.dbinfo("", 901, &mut answer).ok()?;
    Ok(answer[1])
}

#[test]
#[ignore = "the other process of a test in this file"]
fn opener_process() {
    child::serve(|names, reply| {
        for name in names {
            reply(&language_of(&Home::from_env(), &name).map_or_else(
                |status| format!("{} {}", status.code(), status.cause().unwrap()),
                |language| language.to_string(),
            ));
        }
    });
}

#[test]
fn a_variable_comes_before_the_file_and_the_file_before_the_folder() {
    let (folder, home) = home("");
    for (name, language) in [("STOCK", 1), ("LIVE", 2), ("TRIAL", 3)] {
        create(&home, name, language);
    }
    assert_eq!(language_of(&home, "stock"), Ok(1));
    let config = "[databases.stock]\nstore = \"sqlite:LIVE.db\"\n";
    fs::write(folder.path().join("openturbo.toml"), config).unwrap();
    assert_eq!(language_of(&home, "STOCK"), Ok(2));

    let variables = [
        ("OPENTURBO_HOME", folder.path().to_str().unwrap()),
        ("OPENTURBO_DB_STOCK", "sqlite:TRIAL.db"),
        ("OPENTURBO_DB_STOCK_PUB_ACME", "sqlite:STOCK.db"),
        ("OPENTURBO_DB_STOCK_LOST", "sqlite:nowhere.db"),
        ("OPENTURBO_DB_ODD", "mysql://me:secret@host/db"),
    ];
    let mut child = Child::process("finding::opener_process", &variables);
    assert_eq!(child.ask("Stock"), "3");
    assert_eq!(child.ask("stock.pub.acme"), "1");
    // A name that was redirected never falls back on another database.
    let lost = child.ask("STOCK.LOST");
    assert!(lost.starts_with("-1 ") && lost.contains("OPENTURBO_DB_STOCK_LOST"), "{lost}");
    let odd = child.ask("ODD");
    assert!(odd.starts_with("-7003 ") && odd.contains("mysql") && !odd.contains("secret"), "{odd}");
}

#[test]
fn a_group_and_an_account_are_dropped_only_when_they_lead_nowhere() {
    let (_folder, home) = home("");
    create(&home, "STOCK", 1);
    create(&home, "STOCK.TRIAL", 2);
    assert_eq!(language_of(&home, "STOCK.PUB.ACME"), Ok(1));
    assert_eq!(language_of(&home, "STOCK.TRIAL.ACME"), Ok(2));
    assert_eq!(home.purge("STOCK.PUB").unwrap_err().kind(), ErrorKind::NotFound);
    assert_eq!(language_of(&home, "STOCK"), Ok(1));
}

#[test]
fn a_name_that_leads_nowhere_is_told_with_the_places_tried() {
    let (folder, home) = home("");
    let status = language_of(&home, "GONE.PUB").unwrap_err();
    assert_eq!(status.halfwords()[..3], [-1, 0, 52]);
    for place in ["OPENTURBO_DB_GONE_PUB", "[databases.GONE]", "GONE.PUB.db", "GONE.db"] {
        assert!(status.cause().unwrap().contains(place), "{status}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_base_name_is_never_a_path() {
    let (_folder, home) = home("");
    for name in ["", "../STOCK", "/tmp/STOCK", "A\\B", ".", "A..B", "A.B.C.D", "9LIVES", "A\0B"] {
        assert_eq!(language_of(&home, name).unwrap_err().condition(), Condition::BadBase, "{name}");
        let error = home.create(&schema(0), &CreateOptions::default().name(name)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Configuration, "{name}");
    }
}

#[test]
fn a_bad_configuration_is_refused_by_name() {
    for (config, named) in [
        ("colour = 1", "\"colour\""),
        ("[databases.STOCK]\ngorw = true", "\"gorw\""),
        ("[databases.OTHER]\ngorw = true", "\"gorw\""),
        ("[databases.STOCK]\nprofile = \"ibm\"", "`hp` or `openturbo`"),
        ("[databases.STOCK]\nread_ahead_ms = -1", "read_ahead_ms"),
        ("[databases.STOCK]\ngrow = [1]", "grow"),
        ("[databases.STOCK.PUB]\ngrow = true", "in quotes"),
        ("[databases.STOCK]\n[databases.stock]", "two tables"),
        ("[databases.STOCK]\nstore = \"postgres://me:secret@host", "line 2"),
        ("databases = 3", "must be a table"),
    ] {
        let status = language_of(&home(config).1, "STOCK").unwrap_err();
        let cause = status.cause().unwrap();
        assert_eq!(status.condition(), Condition::BadConfiguration, "{config}");
        assert!(cause.contains("openturbo.toml") && cause.contains(named), "{cause}");
        assert!(!cause.contains("secret"), "{cause}");
    }
}

#[test]
fn the_file_is_read_as_windows_saves_it() {
    let text = "\u{FEFF}[databases.STOCK]\r\nstore = \"sqlite:é.db\"\r\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    for config in [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        let (folder, home) = home(config);
        create(&home, "STOCK", 0);
        assert!(folder.path().join("é.db").exists());
    }
}

#[test]
fn settings_in_the_file_apply_and_formats_stay_as_they_were_created() {
    let config =
        "[databases.STOCK]\ngrow = true\ncharset = \"latin1\"\nreal_items.weight = \"hp3000\"";
    let (folder, home) = home(config);
    create(&home, "STOCK", 0);
    let (db, _) = home.dbopen("STOCK", ";", 3, &OpenOptions::default()).unwrap();
    assert_eq!(db.catalog().items[0].format.charset.to_string(), "latin1");
    assert_eq!(db.catalog().items[1].format.real.to_string(), "hp3000");
    assert_eq!(["A ", "B "].map(|key| db.dbput("PARTS", 1, "PART", key).code()), [0, 0]);
    drop(db);

    fs::write(folder.path().join("openturbo.toml"), config.replace("latin1", "utf8")).unwrap();
    let status = language_of(&home, "STOCK").unwrap_err();
    assert_eq!(status.condition(), Condition::BadConfiguration);
    assert!(status.cause().unwrap().contains("created as latin1"), "{status}");
}

#[test]
fn a_password_is_not_in_the_file() {
    let (folder, home) = home("");
    create(&home, "STOCK", 0);
    let (_, status) = home.dbopen("STOCK", "Hunter22", 5, &OpenOptions::default()).unwrap();
    assert_eq!(status.length(), 5);
    let file = fs::read(folder.path().join("STOCK.db")).unwrap();
    assert!(!file.windows(8).any(|window| window.eq_ignore_ascii_case(b"Hunter22")));
}

#[test]
fn purge_waits_for_nobody_and_leaves_nothing() {
    let (folder, home) = home("");
    create(&home, "STOCK", 0);
    let again = home.create(&schema(0), &CreateOptions::default());
    assert_eq!(again.unwrap_err().kind(), ErrorKind::Exists);
    let (db, _) = home.dbopen("STOCK", ";", 5, &OpenOptions::default()).unwrap();
    assert_eq!(home.purge("STOCK").unwrap_err().kind(), ErrorKind::InUse);
    drop(db);
    home.purge("stock").unwrap();
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
