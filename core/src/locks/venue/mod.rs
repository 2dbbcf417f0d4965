//! The places where a lock table can live.

#[cfg(feature = "host")]
mod file;
mod memory;

use std::time::Duration;

use super::table::{OpenId, Table};
use crate::status::Outcome;
use crate::store::Venue;

/// One open's connection to the place where its database's table lives.
pub(super) trait Seat: Send + Sync {
    fn open(&self) -> OpenId;

    /// Runs `change` once, alone with the table, and then carries out the table's effects. If the
    /// process dies meanwhile, others see all of the change to the claims or none of it.
    fn edit(&self, change: &mut dyn FnMut(&mut Table)) -> Outcome<()>;

    /// False once an open's process has died. It may be called during an edit.
    fn is_alive(&self, open: OpenId) -> bool;

    /// A number that changes whenever this open is woken.
    fn bell(&self) -> u32;

    /// Sleeps while the bell is `heard`, for `limit` at most. It may return early.
    fn sleep(&self, heard: u32, limit: Duration);

    /// Wakes this open.
    fn ring(&self);

    /// A number that changes with every write to the database.
    fn writes(&self) -> u64;

    fn count_write(&self);
}

pub(super) fn seat_at(venue: &Venue) -> Outcome<Box<dyn Seat>> {
    match venue {
        Venue::Process(database) => Ok(Box::new(memory::MemorySeat::new(*database))),
        Venue::Server(database) => {
            use std::hash::BuildHasher;
            Ok(Box::new(memory::MemorySeat::new(rustc_hash::FxBuildHasher.hash_one(database))))
        }
        #[cfg(feature = "host")]
        Venue::File(database) => Ok(Box::new(file::FileSeat::beside(database)?)),
        #[cfg(not(feature = "host"))]
        Venue::File(_) => Err(crate::Condition::BadConfiguration.into()),
    }
}
