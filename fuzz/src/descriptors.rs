//! A refused DBLOCK holds nothing. What a granted one holds shuts out another open that asks for
//! the same, until DBUNLOCK. A lock table in a file gives the answers that one in memory does.

use std::cell::Cell;
use std::sync::LazyLock;

use openturbo_core::{Database, Home, Intrinsic};

use crate::lists::Metered;
use crate::{Target, project, shop};

pub const TARGET: Target = Target { page: "locking.md", seeds, check };

const LONGEST_ARRAY: usize = 4094;

/// For each store and each byte order, two opens.
static OPENS: LazyLock<[(Home, [[Database; 2]; 2]); 2]> = LazyLock::new(|| {
    [Home::in_memory(), shop::on_sqlite()].map(|home| {
        let home = shop::stocked(home, 0);
        let pair = |choice| [(); 2].map(|()| shop::open(&home, ";", 1, project::order(choice)));
        (home.clone(), [0, 1].map(pair))
    })
});

fn seeds() -> Vec<Vec<u8>> {
    project::parameters(|call| {
        call.qualifier.as_deref().filter(|_| call.intrinsic == Intrinsic::Lock)
    })
}

fn check(choice: u8, qualifier: &[u8]) {
    let mode = if choice & 2 == 0 { 6 } else { 4 };
    let [in_memory, in_file] = OPENS.each_ref().map(|(_, pairs)| {
        let [db, rival] = &pairs[usize::from(choice & 1)];
        let held = || Vec::from_iter(db.lock_report().unwrap().locks.iter().map(|l| l.to_string()));
        let reach = Cell::new(0);
        let status = db.dblock(Metered(qualifier, &reach), mode);
        assert!(reach.get() <= LONGEST_ARRAY);
        let locks = held();
        if !status.is_ok() {
            assert!(matches!(status.code(), -136..=-121) && status.cause().is_some(), "{status}");
            assert!(locks.is_empty(), "{locks:?}");
        } else if !locks.is_empty() {
            let refused = rival.dblock(qualifier, mode);
            assert!(matches!(refused.code(), 20..=25), "{refused}");
            assert_eq!(held(), locks);
            db.dbunlock(1).ok().unwrap();
            assert_eq!(rival.dblock(qualifier, mode).ok().unwrap().length(), status.length());
            rival.dbunlock(1).ok().unwrap();
            assert!(held().is_empty());
        }
        (status.halfwords(), locks)
    });
    assert_eq!(in_memory, in_file);
}
