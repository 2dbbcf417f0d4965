//! The same calls on a very long chain and on a short one, in one set.

use crate::data::{Data, SHORT_CHAIN};
use crate::library::{Open, SALES};
use crate::shop::Shop;
use crate::site::{Engine, Site};
use crate::timing::{Race, Side, heading};
use crate::{Outcome, bulk};

pub fn measure(site: &Site, length: u32) -> Outcome {
    let data = Data::lopsided(length);
    data.dump(site.folder())?;
    bulk::load(data)?;
    site.settle()?;
    heading(
        &format!("{}, a chain of {length} against one of {SHORT_CHAIN}", site.engine),
        &["Call", "Long, µs", "Short, µs", "Ratio", "Quartiles"],
    );
    let mut open = Open::new()?;
    if [open.find(1)?, open.find(2)?] != [length, SHORT_CHAIN] {
        return Err("the chains do not have their lengths".into());
    }
    let units = if site.engine == Engine::Sqlite { 20 } else { 3 };
    let race = |work| Race { work, rounds: 201, units };
    let customer = |side| if side == Side::Measured { 1 } else { 2 };

    race("DBFIND").run(|side, _, watch| {
        watch.time(|| (0..units).try_for_each(|_| open.find(customer(side)).map(drop)))?;
        Ok(0)
    })?;
    race("DBGET 6 after it").run(|side, _, watch| {
        let last = |_| {
            open.find(customer(side))?;
            watch.time(|| open.get(SALES, 6, 0).map(i64::from))
        };
        (0..units).map(last).sum()
    })?;
    open.lock_set(SALES)?;
    race("DBPUT").run(|side, _, watch| {
        let mut sale = data.sale(length).packed();
        sale.customer = customer(side);
        for _ in 0..units {
            watch.time(|| open.put(&sale))?;
            open.remove(0)?;
        }
        Ok(0)
    })
}
