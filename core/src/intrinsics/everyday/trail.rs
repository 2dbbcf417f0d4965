//! Which entries a cursor has yet to give.
//!
//! As a rule those are the ones beyond its place. The open's own writes make exceptions: an entry
//! that they add is never given, and one that they move across the place is given exactly once.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use crate::intrinsics::watch::{Shift, Spot};
use crate::store::{Direction, Link, RecordNumber};
use crate::value::Format;

/// How a spot tells whether an entry has been passed.
#[derive(Clone, Copy)]
pub(super) enum Order {
    Records,
    /// By the search item, which has this format, and then along its chain.
    Chains(Format),
    /// It does not, as the order is one that no move changes.
    Fixed,
}

pub(super) struct Trail {
    order: Order,
    pub direction: Direction,
    /// The spot that was passed last.
    pub place: Option<Spot>,
    /// Records beyond the place that are not to be given.
    skipped: BTreeSet<RecordNumber>,
    /// Records behind the place that are.
    pub owed: BTreeSet<RecordNumber>,
    /// The shifts of the transaction in progress, each with whether its entry was due.
    held_back: Vec<(Shift, Option<bool>)>,
}

impl Trail {
    pub fn new(order: Order) -> Self {
        let (skipped, owed, held_back) = Default::default();
        Self { order, direction: Direction::Forward, place: None, skipped, owed, held_back }
    }

    pub fn skips(&self, record: RecordNumber) -> bool {
        self.skipped.contains(&record)
    }

    pub fn apply(&mut self, shift: Shift, is_held_back: bool) {
        let is_due = shift.from.as_ref().map_or(Some(false), |from| self.lift(from));
        self.relabel(shift.relabelled.iter().map(|(old, label)| (old.clone(), *label)));
        if let Some(to) = &shift.to {
            self.settle(to, is_due);
        }
        if is_held_back {
            self.held_back.push((shift, is_due));
        }
    }

    pub fn commit(&mut self) {
        self.held_back = Vec::new();
    }

    pub fn undo(&mut self) {
        while let Some((shift, was_due)) = self.held_back.pop() {
            let is_due = shift.to.as_ref().map_or(was_due, |to| self.lift(to));
            self.relabel(shift.relabelled.into_iter().map(|(old, label)| {
                (Spot { link: Link { label, ..old.link }, key: old.key }, old.link.label)
            }));
            if let Some(from) = &shift.from {
                self.settle(from, is_due);
            }
        }
    }

    fn is_ahead(&self, spot: &Spot) -> Option<bool> {
        let by_key = match (self.order, &self.place) {
            (Order::Fixed, _) => return None,
            (_, None) => return Some(true),
            (Order::Records, _) => Ordering::Equal,
            (Order::Chains(format), Some(place)) => {
                format.compare(&spot.key, &place.key).then_with(|| spot.key.cmp(&place.key))
            }
        };
        let order = by_key.then(spot.link.cmp(&self.place.as_ref()?.link));
        Some(if self.direction == Direction::Forward { order.is_gt() } else { order.is_lt() })
    }

    /// Takes an entry from its spot, and tells whether it is due.
    fn lift(&mut self, spot: &Spot) -> Option<bool> {
        match (self.skipped.remove(&spot.link.record), self.owed.remove(&spot.link.record)) {
            (false, false) => self.is_ahead(spot),
            (_, is_owed) => Some(is_owed),
        }
    }

    fn settle(&mut self, spot: &Spot, is_due: Option<bool>) {
        match (is_due, self.is_ahead(spot)) {
            (Some(true), Some(false)) => self.owed.insert(spot.link.record),
            (Some(false), Some(true) | None) => self.skipped.insert(spot.link.record),
            _ => false,
        };
    }

    /// Keeps the place between the same neighbours while they get new labels.
    fn relabel(&mut self, moves: impl Iterator<Item = (Spot, i64)>) {
        let Some(place) = &self.place else { return };
        let mut link = place.link;
        for (old, label) in moves.filter(|(old, _)| old.key == place.key) {
            let new = Link { label, ..old.link };
            link = match (self.direction, self.is_ahead(&old) == Some(true)) {
                (Direction::Forward, false) => link.max(new),
                (Direction::Forward, true) => link.min(Link { record: new.record - 1, ..new }),
                (Direction::Backward, false) => link.min(new),
                (Direction::Backward, true) => link.max(Link { record: new.record + 1, ..new }),
            };
        }
        self.place = self.place.take().map(|place| Spot { link, ..place });
    }
}
