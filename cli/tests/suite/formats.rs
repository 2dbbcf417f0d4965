//! What each release has stored still opens, whole. `tests/formats/write` made the files.

use std::fs;
use std::path::PathBuf;

use crate::shell::Shell;

const FORMATS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/formats");

/// For each release, a new home that has copies of these files.
fn homes_with(files: &[&str]) -> Vec<Shell> {
    let entries = fs::read_dir(FORMATS).unwrap().map(|entry| entry.unwrap().path());
    let releases: Vec<PathBuf> = entries.filter(|path| path.is_dir()).collect();
    assert!(releases.iter().any(|release| release.ends_with("0.1.0")));
    let home = |release: &PathBuf| {
        let shell = Shell::new();
        for file in files {
            shell.write(file, fs::read(release.join(file)).unwrap());
        }
        shell
    };
    releases.iter().map(home).collect()
}

#[track_caller]
fn passes(shell: &Shell, script: &str) {
    shell.run(&["verify", "KEPT"]).succeeds();
    shell.run(&["run", "--quiet", &format!("{FORMATS}/{script}.calls")]).succeeds();
    shell.run(&["verify", "KEPT"]).succeeds();
}

#[test]
fn a_database_is_read_and_written() {
    for shell in homes_with(&["KEPT.db"]) {
        passes(&shell, "check");
    }
}

#[test]
fn a_backup_is_restored() {
    for shell in homes_with(&["KEPT.backup"]) {
        shell.run(&["restore", "KEPT.backup"]).succeeds();
        passes(&shell, "after");
        passes(&shell, "check");
    }
}

#[test]
fn a_log_is_listed_and_brings_its_backup_up_to_date() {
    for shell in homes_with(&["KEPT.backup", "KEPT.log"]) {
        shell.run(&["restore", "KEPT.backup"]).succeeds();
        let trail = shell.run(&["log", "KEPT", "--log", "KEPT.log"]).succeeds();
        assert!(trail.contains("month end") && trail.contains("Dale"), "{trail}");
        assert!(!trail.contains("Undone"), "{trail}");
        shell.run(&["recover", "KEPT", "--log", "KEPT.log", "--yes"]).succeeds();
        passes(&shell, "check");
    }
}
