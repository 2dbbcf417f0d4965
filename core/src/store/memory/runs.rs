//! A set of record numbers, held as runs so that both its members and its gaps are quick to find.

use std::collections::BTreeMap;

use crate::store::{Direction, RecordNumber};

/// The first record of each run, and its last. Runs never touch.
#[derive(Clone, Default)]
pub(super) struct Runs(BTreeMap<RecordNumber, RecordNumber>);

impl Runs {
    /// Adds a record that is not a member.
    pub fn insert(&mut self, record: RecordNumber) {
        let last = self.0.remove(&(record + 1)).unwrap_or(record);
        let first = self.holding(record - 1).map_or(record, |(first, _)| first);
        self.0.insert(first, last);
    }

    pub fn remove(&mut self, record: RecordNumber) {
        let Some((first, last)) = self.holding(record) else { return };
        self.0.remove(&first);
        if first < record {
            self.0.insert(first, record - 1);
        }
        if record < last {
            self.0.insert(record + 1, last);
        }
    }

    /// The nearest member beyond `after`; with `None`, the first or the last of all.
    pub fn next(&self, after: Option<RecordNumber>, direction: Direction) -> Option<RecordNumber> {
        match direction {
            Direction::Forward => {
                let from = after.map_or(1, |record| record + 1);
                match self.holding(from) {
                    Some(_) => Some(from),
                    None => self.0.range(from..).next().map(|(&first, _)| first),
                }
            }
            Direction::Backward => {
                let from = after.map_or(RecordNumber::MAX, |record| record.saturating_sub(1));
                self.0.range(..=from).next_back().map(|(_, &last)| last.min(from))
            }
        }
    }

    /// The lowest record from `from` up that is not a member.
    pub fn gap_from(&self, from: RecordNumber) -> RecordNumber {
        self.holding(from).map_or(from, |(_, last)| last + 1)
    }

    fn holding(&self, record: RecordNumber) -> Option<(RecordNumber, RecordNumber)> {
        let (&first, &last) = self.0.range(..=record).next_back()?;
        (record <= last).then_some((first, last))
    }
}
