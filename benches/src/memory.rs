//! The memory store against a `HashMap`. Only Rust can create a database there, so these calls do
//! not pass through the C interface.

use std::collections::HashMap;
use std::hint::black_box;

use openturbo_core::schema::Schema;
use openturbo_core::value::ByteOrder;
use openturbo_core::{CreateOptions, Home, OpenOptions, Status};

use crate::Outcome;
use crate::data::{BASE, Customer, Data};
use crate::timing::{Race, Side, heading};

type Entry = [u8; size_of::<Customer>()];

fn check(status: Status) -> Outcome {
    if status.is_ok() { Ok(()) } else { Err(status.explain().into()) }
}

pub fn measure(sizes: &[u32]) -> Outcome {
    heading("The memory store", &["Work", "Library, µs", "`HashMap`, µs", "Ratio", "Quartiles"]);
    // The first fits the processor's caches, which is where the map does best.
    for &entries in [2000].iter().chain(sizes) {
        let mut data = Data::even(entries);
        data.customers = entries;
        let home = Home::in_memory();
        home.create(&Schema::parse(&data.schema())?, &CreateOptions::default())?;
        let options = OpenOptions::default().byte_order(ByteOrder::NATIVE);
        let opened = home.dbopen(BASE, ";", 1, &options);
        let (database, _) = opened.map_err(|status| status.explain())?;
        check(database.dblock("", 1))?;
        let mut map = HashMap::<[u8; 4], Entry>::new();
        for number in 1..=entries as i32 {
            let Customer { name, city, balance, .. } = data.customer(number);
            let entry = [&number.to_ne_bytes()[..], &name, &city, &balance.to_ne_bytes()].concat();
            check(database.dbput("CUSTOMERS;", 1, "@;", &entry))?;
            map.insert(number.to_ne_bytes(), entry[..].try_into()?);
        }

        let (work, units) = (format!("DBGET 7 among {entries}"), 2000);
        Race { work: &work, rounds: 501, units }.run(|side, round, watch| {
            let keys = (round * units..).take(units as usize).map(|n| data.key(n).to_ne_bytes());
            let (keys, mut entry): (Vec<_>, Entry) = (keys.collect(), [0; _]);
            let mut read = |key: &[u8; 4]| {
                match side {
                    Side::Measured => {
                        check(database.dbget("CUSTOMERS;", 7, "@;", &mut entry, key))?
                    }
                    Side::Baseline => entry = map[key],
                }
                Ok(i64::from(black_box(&entry)[0]))
            };
            watch.time(|| keys.iter().map(&mut read).sum())
        })?;
    }
    Ok(())
}
