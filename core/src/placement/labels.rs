//! The labels that order a chain, which SQL sees as `IMAXSOFT13_PATH_nn`.
//!
//! A sorted chain leaves gaps between its labels and halves a gap to insert. When one closes, the
//! entries around it are spread out again. The more entries are spread, the wider the gaps they
//! must be given, which keeps the average cost of an insertion logarithmic.

use super::Writer;
use super::sorted::Gap;
use crate::store::{Chain, Change, Direction, Link, RecordNumber, StoreResult};

/// The gap left at either end of a sorted chain.
pub(crate) const SORTED_STEP: i128 = 1 << 28;
/// Labels lie strictly within this distance of 0.
const REACH: i128 = 1 << 62;

/// The label that divides the room between two others. In SQL 0 asks for a label, so none is 0.
fn between(low: i128, high: i128) -> Option<i64> {
    let middle = low.midpoint(high);
    let label = [middle, 1, -1].into_iter().find(|&at| at != 0 && low < at && at < high)?;
    (label.abs() < REACH).then_some(label as i64)
}

/// The labels that enclose `count` entries, where an end of the chain gives as much room as needed.
fn room(low: Option<Link>, high: Option<Link>, count: i128, step: i128) -> (i128, i128) {
    let width = (count + 1) * step;
    match (low.map(|link| i128::from(link.label)), high.map(|link| i128::from(link.label))) {
        (Some(low), Some(high)) => (low, high),
        (Some(low), None) => (low, (low + width).min(REACH)),
        (None, Some(high)) => ((high - width).max(-REACH), high),
        (None, None) => (0, width),
    }
}

impl Writer<'_> {
    /// A label that puts `record` in the gap.
    pub(super) fn label(
        &mut self,
        chain: Chain<'_>,
        gap: &Gap,
        sorted: bool,
        record: RecordNumber,
    ) -> StoreResult<i64> {
        let (low, high) = room(gap.before, gap.after, 1, if sorted { SORTED_STEP } else { 1 });
        between(low, high).map_or_else(|| self.spread(chain, gap, record), Ok)
    }

    fn spread(&mut self, chain: Chain<'_>, gap: &Gap, record: RecordNumber) -> StoreResult<i64> {
        let mut each_side = 2;
        loop {
            let mut side = |nearest: Option<Link>, direction| -> StoreResult<_> {
                let mut links = Vec::from_iter(nearest);
                if nearest.is_some() {
                    links.extend(self.links(chain, nearest, direction, each_side, record)?);
                }
                let bound = (links.len() > each_side).then(|| links.pop()).flatten();
                Ok((links, bound))
            };
            let (earlier, low) = side(gap.before, Direction::Backward)?;
            let (later, high) = side(gap.after, Direction::Forward)?;
            let count = (earlier.len() + 1 + later.len()) as i128;
            let (low, high) = room(low, high, count, SORTED_STEP);
            let step = (high - low) / (count + 1);
            if step < (64 * count).min(SORTED_STEP / 4) {
                each_side *= 2;
                continue;
            }

            let label = |index: usize| match low + step * (index as i128 + 1) {
                0 => 1,
                label => label as i64,
            };
            let own = earlier.len();
            let moved = earlier.iter().rev().zip(0..).chain(later.iter().zip(own + 1..));
            for (link, index) in moved {
                let Chain { set, path, .. } = chain;
                self.apply(Change::Relabel {
                    set,
                    record: link.record,
                    path,
                    old: link.label,
                    label: label(index),
                })?;
            }
            return Ok(label(own));
        }
    }

    /// Up to `count` links of a chain beyond `after`, leaving out the record `except`.
    pub(super) fn links(
        &mut self,
        chain: Chain<'_>,
        mut after: Option<Link>,
        direction: Direction,
        count: usize,
        except: RecordNumber,
    ) -> StoreResult<Vec<Link>> {
        let mut links = Vec::new();
        while links.len() < count {
            let batch =
                self.store.links(chain, after, direction, (count - links.len()).min(1024))?;
            let Some(&last) = batch.last() else { break };
            after = Some(last);
            links.extend(batch.into_iter().filter(|link| link.record != except));
        }
        Ok(links)
    }
}
