//! A connection to PostgreSQL that is cut at each round trip of a program's life.

use openturbo_core::{Condition, Home, Status};

use super::{contents, create, open, put_line};
use crate::postgres::Area;
use crate::relay::{Fault, Relay};

#[test]
#[ignore = "needs PostgreSQL"]
fn a_transaction_is_kept_whole_or_not_at_all_on_postgres_servers() {
    let area = Area::new();
    let relay = Relay::to(&area.url);
    let [direct, relayed] = [&area.url, &relay.url].map(|url| Home::in_memory().with_store(url));
    create(&direct);
    let work = || -> Result<(), Status> {
        let db = open(&relayed, 1)?;
        db.dblock("LINES", 3).ok()?;
        db.dbxbegin("", 1, 0).ok()?;
        (0..2).try_for_each(|amount| put_line(&db, amount))?;
        db.dbxend("", 1, 0).ok().map(drop)
    };
    work().unwrap();
    let (watcher, mut lines, mut seen) = (open(&direct, 1).unwrap(), 2, Vec::new());
    let mut lost = 1_u64;
    while !seen.contains(&Condition::InDoubt) {
        assert!(seen.len() < 200, "the commit was never reached: {seen:?}");
        relay.fail(Fault::LoseAnswer(lost));
        let condition = work().map_or_else(|status| status.condition(), |()| Condition::Success);
        watcher.dblock("", 1).ok().unwrap();
        let added = watcher.dbfind("LINES", 1, "WRITER", 1_i32.to_be_bytes()).count() - lines;
        watcher.dbunlock(1).ok().unwrap();
        let outcome = (condition, added);
        use Condition::{InDoubt, StorageFailure, Success};
        assert!(
            matches!(outcome, (Success, 2) | (StorageFailure, 0) | (InDoubt, 0 | 2)),
            "round trip {lost}: {outcome:?}"
        );
        lines += added;
        seen.push(condition);
        // A long batch may count twice, which shifts the numbers. So go back after a miss.
        lost = if condition == Success { lost.saturating_sub(4).max(1) } else { lost + 1 };
    }
    assert!(seen.contains(&Condition::StorageFailure));
    drop(watcher);
    assert_eq!(contents(&direct)[3].len(), lines as usize);
}
