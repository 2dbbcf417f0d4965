//! A database, or its folder, that may be read and not written.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use openturbo_core::{CreateOptions, ErrorKind, Home};

use super::{NAME, contents, create, open, put_line, schema};

const NOBODY: u32 = 65534;

/// No permission binds root, so for root the test runs again as another user.
fn as_plain_user(test: impl FnOnce(&Path)) {
    let folder = tempfile::tempdir().unwrap();
    if folder.path().metadata().unwrap().uid() != 0 {
        return test(folder.path());
    }
    // By this name the program can be reached even if the folders above it cannot.
    let mut again = Command::new("/proc/self/exe");
    again.args([std::thread::current().name().unwrap(), "--exact"]).env_remove("TMPDIR");
    let output = again.uid(NOBODY).gid(NOBODY).current_dir("/").output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && printed.contains("1 passed"), "{printed}");
}

fn permit(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

/// Checks that nothing can write while `path` has this mode, and that all is well once it is lifted.
fn stops_writers(folder: &Path, path: &Path, mode: u32) {
    let (home, file) = (Home::at(folder), folder.join("WORK.db"));
    create(&home);
    put_line(&open(&home, 3).unwrap(), 1).unwrap();
    let before = (contents(&home), fs::read(&file).unwrap());

    permit(path, mode);
    let status = open(&home, 5).unwrap_err();
    let errors =
        [home.erase(NAME, &mut ()).unwrap_err(), home.set(NAME, &[("grow", "on")]).unwrap_err()];
    permit(path, 0o700);

    let names_cause =
        |text: &str| text.contains("read-only") || text.to_lowercase().contains("permission");
    assert!(names_cause(&status.explain()), "{}", status.explain());
    assert_eq!((status.code(), status.element(3)), (-1, Some(93)), "{}", status.explain());
    for error in errors {
        assert!(error.kind() == ErrorKind::Denied && names_cause(&error.to_string()), "{error:?}");
    }
    assert!((contents(&home), fs::read(&file).unwrap()) == before);
    put_line(&open(&home, 3).unwrap(), 2).unwrap();
}

#[test]
fn a_read_only_file_is_refused_and_left_as_it_is() {
    as_plain_user(|folder| stops_writers(folder, &folder.join("WORK.db"), 0o444));
}

#[test]
fn an_unreadable_file_is_refused_and_left_as_it_is() {
    as_plain_user(|folder| stops_writers(folder, &folder.join("WORK.db"), 0));
}

#[test]
fn a_read_only_folder_is_refused_and_left_as_it_is() {
    as_plain_user(|folder| {
        stops_writers(folder, folder, 0o555);
        permit(folder, 0o555);
        let created = Home::at(folder).create(&schema(), &CreateOptions::default().name("NEW"));
        permit(folder, 0o700);
        assert_eq!(created.unwrap_err().kind(), ErrorKind::Denied);
    });
}
