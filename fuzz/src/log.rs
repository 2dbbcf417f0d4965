//! Whatever a log holds, it can be listed or is refused, and recovery from it leaves a sound and
//! usable database. A second recovery finds nothing more to do.
//!
//! An input is a log without its checksums, which are added here to each line that starts with `{`.
//! `EPOCH` stands for the database's epoch.

use std::fs;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, UNIX_EPOCH};

use openturbo_core::utility::RecoverOptions;
use openturbo_core::value::ByteOrder;
use openturbo_core::{CreateOptions, Home, Settings};

use crate::{Target, seed, shop};

pub const TARGET: Target = Target { page: "logging.md", seeds, check };

const EPOCH_LENGTH: usize = 32;

/// An empty database that logs, its log and its epoch.
fn logging() -> (Home, PathBuf, String) {
    let (mut settings, folder) = (Settings::default(), crate::scratch("log"));
    settings.log_folder = Some(folder.clone());
    let options = CreateOptions::default().settings(settings).flag("logging", "on");
    let home = shop::create(Home::in_memory(), options);
    let backup = String::from_utf8_lossy(&shop::backup(&home, "SHOP")).into_owned();
    let epoch = &backup.split_once(r#"\"logging\":\""#).unwrap().1[..EPOCH_LENGTH];
    (home, folder.join("SHOP.log"), epoch.into())
}

fn seeds() -> Vec<Vec<u8>> {
    let of_work = |is_dynamic: bool| {
        let (home, log, epoch) = logging();
        let db = shop::open(&home, ";", 3, ByteOrder::Big);
        let begun = if is_dynamic { db.dbxbegin("ab", 1, 1) } else { db.dbbegin("ab", 1, 1) };
        shop::stock(&db, 1);
        let ended = if is_dynamic { db.dbxend("", 1, 0) } else { db.dbend("", 1, 0) };
        // Function 1 of mode 13 adds an index, which is logged as a note.
        let indexed = db.dbcontrol([0, 1, 0, 1], 13);
        let unfinished = db.dbbegin("", 1, 0);
        let read = db.dbget("MOVES", 4, "QTY", &mut Vec::new(), 1_i32.to_be_bytes());
        let updated = db.dbupdate("MOVES", 1, "QTY", [0, 5]);
        for status in [begun, ended, indexed, unfinished, read, updated] {
            status.ok().unwrap();
        }
        let text = fs::read_to_string(log).unwrap().replace(&epoch, "EPOCH");
        seed(0, String::from_iter(text.split_inclusive('\n').map(|line| &line[9..])))
    };
    [false, true].map(of_work).into()
}

fn check(choice: u8, input: &[u8]) {
    let (home, log, epoch) = logging();
    let input = String::from_utf8_lossy(input).replace("EPOCH", &epoch);
    let sealed = |line: &str| match line.starts_with('{') {
        true => format!("{:08x} {line}\n", crc32fast::hash(line.as_bytes())),
        false => format!("{line}\n"),
    };
    fs::write(log, String::from_iter(input.lines().map(sealed))).unwrap();
    let listed = home.read_log("SHOP", None, |_| ControlFlow::Continue(()));

    let mut options = RecoverOptions::default();
    (options.rollback_only, options.undo_aborted) = (choice & 1 != 0, choice & 2 != 0);
    options.until = (choice & 4 != 0).then(|| UNIX_EPOCH + Duration::from_secs(4_000_000_000));
    if home.recover("SHOP", &options).is_ok() && options.until.is_none() {
        listed.unwrap();
        let again = home.recover("SHOP", &options);
        assert!(again.as_ref().map_or(true, |again| again.commits == 0), "{again:?}");
    }
    shop::is_usable(&home);
}
