//! The everyday level's sets and cursors. Values come as a JSON list.

use std::ops::Bound;

use openturbo_core::everyday::{self, DataSet, Record};
use openturbo_core::value::Value;
use wasm_bindgen::prelude::*;

use crate::answer::{Attempt, Fallible, Fault};
use crate::home::Open;
use crate::json;
use crate::values::{RecordJson, named, one, values};

/// One set of an open database.
#[wasm_bindgen]
pub struct SetHandle(DataSet);

/// A read of many entries, which keeps its own place.
#[wasm_bindgen]
pub struct Cursor(everyday::Cursor);

fn found(record: Option<Record>) -> String {
    json(&record.map(RecordJson::from))
}

/// One end of a range, whose list of values is empty if it is open.
fn bound(values: &[Value], is_included: bool) -> Bound<&Value> {
    values
        .first()
        .map_or(Bound::Unbounded, if is_included { Bound::Included } else { Bound::Excluded })
}

#[wasm_bindgen]
impl SetHandle {
    /// The set of this name.
    #[wasm_bindgen(constructor)]
    pub fn new(open: &Open, name: &str) -> Fallible<SetHandle> {
        Ok(Self(open.database.set(name)?))
    }

    /// Its name in the schema.
    pub fn name(&self) -> String {
        self.0.definition().name.clone()
    }

    /// How many entries it has; with an item, how many are in that value's chain.
    pub fn count(&self, item: Option<String>, value: &str) -> Fallible<u32> {
        Ok(match item {
            Some(item) => self.0.chain_count(&item, &one(value)?)?,
            None => self.0.count()?,
        })
    }

    /// The master entry with this key, or `null`.
    pub fn get(&self, key: &str) -> Fallible<String> {
        Ok(found(self.0.get(&one(key)?)?))
    }

    /// The entry in this record, or `null`.
    pub fn at(&self, number: u32) -> Fallible<String> {
        Ok(found(self.0.at(number)?))
    }

    /// Every entry.
    pub fn serial(&self) -> Cursor {
        Cursor(self.0.serial())
    }

    /// The entries of one chain.
    pub fn chain(&self, item: &str, value: &str) -> Fallible<Cursor> {
        Ok(Cursor(self.0.chain(item, &one(value)?)?))
    }

    /// The entries whose item starts so.
    pub fn prefix(&self, item: Option<String>, start: &str) -> Fallible<Cursor> {
        Ok(Cursor(self.0.prefix(item.as_deref(), &one(start)?)?))
    }

    /// The entries whose item is within bounds.
    pub fn range(
        &self,
        item: Option<String>,
        low: &str,
        has_low: bool,
        high: &str,
        has_high: bool,
    ) -> Fallible<Cursor> {
        let (low, high) = (values(low)?, values(high)?);
        Ok(Cursor(self.0.range(item.as_deref(), bound(&low, has_low), bound(&high, has_high))?))
    }

    /// The entries that meet a condition.
    pub fn matching(&self, condition: &str, bound: &str) -> Fallible<Cursor> {
        Ok(Cursor(self.0.matching(condition, &values(bound)?)?))
    }

    /// Adds an entry, and gives it.
    pub fn put(
        &self,
        names: Vec<String>,
        given: &str,
        attempt: Attempt,
    ) -> Fallible<Option<String>> {
        let values = named(names, given)?;
        attempt.write(|wait| Ok(found(Some(self.0.put(&values, Some(wait))?))))
    }

    /// Changes the entry that was read as `entry` from record `number`, and gives the result.
    pub fn update(
        &self,
        number: u32,
        entry: &[u8],
        names: Vec<String>,
        given: &str,
        attempt: Attempt,
    ) -> Fallible<Option<String>> {
        let (record, values) = (self.record(number, entry)?, named(names, given)?);
        attempt.write(|wait| Ok(found(Some(self.0.update(&record, &values, Some(wait))?))))
    }

    /// Deletes the entry that was read as `entry` from record `number`.
    pub fn delete(&self, number: u32, entry: &[u8], attempt: Attempt) -> Fallible<Option<bool>> {
        let record = self.record(number, entry)?;
        attempt.write(|wait| self.0.delete(&record, Some(wait)).map(|()| true))
    }

    fn record(&self, number: u32, entry: &[u8]) -> Fallible<Record> {
        self.0
            .record(number, entry)
            .ok_or_else(|| Fault::new("Usage", "the record is of another set"))
    }
}

#[wasm_bindgen]
impl Cursor {
    /// The same read from its other end.
    pub fn backward(self) -> Cursor {
        Self(self.0.backward())
    }

    /// The next entry, or `null`.
    pub fn read(&mut self) -> Fallible<String> {
        Ok(found(self.0.next().transpose()?))
    }
}
