//! The everyday level's locks and transactions.

use std::task::Poll;

use openturbo_core::LockOperator;
use openturbo_core::everyday::{self, LockTarget};
use serde::Deserialize;
use wasm_bindgen::prelude::*;

use crate::answer::{Attempt, Fallible, Fault};
use crate::home::Open;
use crate::values::{Tagged, parse};

/// No set means the database, and no entries the whole set.
#[derive(Deserialize)]
struct Target(Option<String>, Option<(String, String, Tagged)>);

impl Target {
    fn resolve(self) -> Fallible<LockTarget> {
        let Some(set) = self.0 else { return Ok(LockTarget::Database) };
        let Some((item, symbol, value)) = self.1 else { return Ok(LockTarget::Set(set)) };
        let operator = match symbol.as_str() {
            "=" => LockOperator::Equal,
            "<=" => LockOperator::AtMost,
            ">=" => LockOperator::AtLeast,
            _ => return Err(Fault::new("BadValue", "a lock's operator is =, <= or >=")),
        };
        Ok(LockTarget::Entries { set, item, operator, value: value.into_value()? })
    }
}

/// The locks of one request.
#[wasm_bindgen]
pub struct Hold(everyday::Hold);

/// A dynamic transaction in progress.
#[wasm_bindgen]
pub struct Transaction(everyday::Transaction);

#[wasm_bindgen]
impl Open {
    /// Takes all of these locks or none.
    pub fn lock(&self, targets: &str, waits: bool, attempt: Attempt) -> Fallible<Option<Hold>> {
        let targets = parse::<Vec<Target>>(targets)?.into_iter().map(Target::resolve);
        let targets = targets.collect::<Fallible<Vec<_>>>()?;
        if attempt.is_last() {
            // A DBLOCK of no descriptors takes the waiting request out of the queue.
            let _ = self.database.dblock([0, 0], 5);
        } else if waits {
            let Poll::Ready(hold) = self.database.lock_queued(&targets)? else { return Ok(None) };
            return Ok(Some(Hold(hold)));
        }
        Ok(Some(Hold(self.database.lock(&targets, waits.then(|| attempt.wait()).as_ref())?)))
    }

    /// Begins a dynamic transaction.
    pub fn begin(&self) -> Fallible<Transaction> {
        Ok(Transaction(everyday::Transaction::begin(&[&self.database])?))
    }
}

#[wasm_bindgen]
impl Hold {
    /// Gives the locks back.
    pub fn release(self) -> Fallible<()> {
        Ok(self.0.release()?)
    }
}

#[wasm_bindgen]
impl Transaction {
    /// Keeps the changes, or drops them.
    pub fn end(self, keeps: bool) -> Fallible<()> {
        Ok(if keeps { self.0.commit() } else { self.0.undo() }?)
    }
}
