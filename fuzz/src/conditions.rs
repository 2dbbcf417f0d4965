//! A condition picks the same entries in the same order in memory and through SQL, and `NOT` picks
//! exactly the others. What the narrower grammars accept means the same in the whole one.

use std::sync::LazyLock;

use openturbo_core::value::ByteOrder;
use openturbo_core::{Condition, Database, Home, Intrinsic};

use crate::{Target, project, seed, shop};

pub const TARGET: Target = Target { page: "conditions.md", seeds, check };

const ROWS: usize = 26;

static OPENS: LazyLock<[(Home, Database); 2]> = LazyLock::new(|| {
    [Home::in_memory(), shop::on_sqlite()].map(|home| {
        let home = shop::stocked(home, ROWS);
        (home.clone(), shop::open(&home, shop::STRANGER, 5, ByteOrder::Big))
    })
});

fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = project::parameters(|call| {
        call.argument.as_deref().filter(|_| call.intrinsic == Intrinsic::Find && call.mode >= 80)
    });
    for name in shop::SCHEMA.catalog().items.iter().map(|item| &item.name) {
        seeds.push(seed(0, format!("{name} >= '7' OR {name} IN (-1.5e3, 0.1) ORDER BY {name}")));
        seeds.push(seed(0, format!("{name} < QTY AND {name} NOT BETWEEN 1 AND 10")));
        seeds.push(seed(0, format!("{name} LIKE 'A!%_%' ESCAPE '!' OR {name} <= UPPER")));
    }
    seeds
}

/// The records that a condition picks, or why it is refused.
fn picks(db: &Database, mode: i16, text: &[u8]) -> Result<Vec<i32>, String> {
    let status = db.dbfind("DATA", mode, "QTY", [text, b"\0"].concat());
    if status.condition() == Condition::BadCondition {
        return Err(status.cause().unwrap().into());
    } else if status.code() == 17 {
        return Ok(Vec::new());
    }
    let count = status.ok().unwrap().count();
    let records = Vec::from_iter(shop::reads(db, "DATA", 5, ";").into_iter().map(|read| read.0));
    assert_eq!(records.len(), count as usize);
    Ok(records)
}

fn check(choice: u8, text: &[u8]) {
    let text = text.split(|&byte| byte == 0).next().unwrap_or_default();
    let ([(_, memory), (_, sqlite)], mode) = (&*OPENS, [89, 88, 80][usize::from(choice % 3)]);
    let picked = picks(memory, mode, text);
    assert_eq!(picks(sqlite, mode, text), picked);
    let Ok(picked) = picked else { return };
    assert_eq!(picks(memory, 89, text).as_ref(), Ok(&picked));
    // It is refused if the text has WHERE or ORDER BY, or is at a limit.
    if let Ok(others) = picks(sqlite, 89, &[b"NOT (", text, b")"].concat()) {
        let mut all = [picked, others].concat();
        all.sort_unstable();
        assert_eq!(all, Vec::from_iter(1..=ROWS as i32));
    }
}
