//! An SQLite file that has lost its end or one of its pages.

use std::fs;

use openturbo_core::{Condition, ErrorKind, Home, Status};

use super::{NAME, contents, create, open, put_line};

const PAGE: usize = 4096;

/// Harms the file at each of its pages in turn, and has `check` look at the result.
fn at_every_page(harm: impl Fn(&mut Vec<u8>, usize), check: impl Fn(&Home, usize)) {
    let folder = tempfile::tempdir().unwrap();
    let (home, file) = (Home::at(folder.path()), folder.path().join("WORK.db"));
    create(&home);
    let db = open(&home, 3).unwrap();
    (0..300).for_each(|amount| put_line(&db, amount).unwrap());
    drop(db);
    assert_eq!(contents(&home)[3].len(), 300);
    let sound = fs::read(&file).unwrap();
    for page in 0..sound.len() / PAGE {
        let mut harmed = sound.clone();
        harm(&mut harmed, page * PAGE);
        fs::write(&file, &harmed).unwrap();
        check(&home, page);
        assert!(fs::read(&file).unwrap() == harmed, "page {page}: the file has been written");
    }
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused_and_left_as_it_is() {
    for offset in [0, 512, PAGE - 1] {
        at_every_page(
            |file, start| file.truncate(start + offset),
            |home, page| {
                let refused = open(home, 3).map(drop).map_err(|status| status.condition());
                assert_eq!(refused, Err(Condition::Corrupt), "page {page} and {offset} bytes");
                let backup = home.backup(NAME, &mut Vec::new(), &mut ());
                assert_eq!(backup.unwrap_err().kind(), ErrorKind::Damaged);
            },
        );
    }
}

#[test]
fn a_page_of_zeros_is_found_by_verify_and_never_passes_for_the_end_of_a_set() {
    let read_lines = |home: &Home| -> Result<(), Status> {
        let db = open(home, 5)?;
        (0..300).try_for_each(|_| db.dbget("LINES", 2, "@", &mut Vec::new(), "").ok().map(drop))
    };
    at_every_page(
        |file, start| file[start..start + PAGE].fill(0),
        |home, page| {
            if let Err(status) = read_lines(home) {
                assert_eq!(status.condition(), Condition::Corrupt, "page {page}: {status}");
            }
            match home.verify(NAME, &mut ()) {
                Ok(found) => assert!(found.faults > 0, "page {page}"),
                Err(error) => assert_eq!(error.kind(), ErrorKind::Damaged, "page {page}: {error}"),
            }
        },
    );
}
