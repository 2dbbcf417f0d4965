//! Reading a set's entries in batches, and knowing when a batch has gone stale.

use std::time::{Duration, Instant};

use crate::schema::Set;
use crate::store::{Direction, Entries, Place, RecordNumber, Seek, Store, StoreResult};

/// A batch holds no more bytes of entries than this.
pub(super) const MOST_BYTES: usize = 1 << 20;

/// Changes whenever what was fetched ahead must be dropped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Stamp {
    /// Writes by any process that shares this host's lock file.
    pub shared_writes: u64,
    /// Writes by this process, and this open's DBLOCKs and DBFINDs.
    pub local_events: u64,
}

/// Consecutive reads that one batch can serve.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Run {
    chained: bool,
    direction: Direction,
    links: Option<usize>,
}

/// One set's batch.
#[derive(Default)]
pub(super) struct ReadAhead {
    batch: Entries,
    /// How many of the batch have been handed out.
    used: usize,
    fetched: Option<(Run, Stamp, Instant)>,
    /// The result of a read that is not part of a run, which leaves the batch alone.
    single: Entries,
    last_was_single: bool,
}

impl ReadAhead {
    /// The bytes of the entry that the last read found.
    pub fn entry(&self) -> &[u8] {
        let found = match self.last_was_single {
            true => self.single.get(0),
            false => self.batch.get(self.used.wrapping_sub(1)),
        };
        found.map_or(&[], |(_, entry)| entry)
    }

    /// Makes an entry that has been written the one found last.
    pub fn remember(&mut self, entry: &[u8]) {
        self.single.reset(entry.len());
        self.single.push(Place::default()).copy_from_slice(entry);
        self.last_was_single = true;
    }

    /// The bytes of entries in the batch.
    pub fn size(&self) -> usize {
        self.batch.get(0).map_or(0, |(_, entry)| entry.len() * self.batch.len())
    }

    fn hand_out(&mut self) -> Option<Place> {
        let place = *self.batch.places().get(self.used)?;
        self.used += 1;
        self.last_was_single = false;
        Some(place)
    }
}

/// Reads one set on behalf of one call.
pub(super) struct Reader<'a> {
    pub store: &'a mut dyn Store,
    pub set: &'a Set,
    pub links: Option<usize>,
    pub ahead: &'a mut ReadAhead,
    /// Taken before anything is fetched, so that a write during the fetch makes it stale.
    pub stamp: Stamp,
    /// Plain SQL and other hosts change no stamp, so a batch also goes stale with age.
    pub most_age: Duration,
}

impl Reader<'_> {
    /// The first entry that `seek` leads to, as it is now.
    pub fn current(&mut self, seek: Seek<'_>) -> StoreResult<Option<Place>> {
        self.store.fetch(self.set.number, seek, self.links, 1, &mut self.ahead.single)?;
        self.ahead.last_was_single = true;
        Ok(self.ahead.single.places().first().copied())
    }

    /// The nearest entry beyond the record `after`, where 0 stands before both ends.
    pub fn serial(
        &mut self,
        after: RecordNumber,
        direction: Direction,
    ) -> StoreResult<Option<Place>> {
        let last = self.ahead.batch.places().get(self.ahead.used.wrapping_sub(1));
        let continues = last.is_some_and(|last| last.record == after);
        let seek = Seek::Serial { after: (after != 0).then_some(after), direction };
        self.in_run(Run { chained: false, direction, links: self.links }, continues, seek)
    }

    /// The detail entry in `record`, reached by a chained read along `path`.
    pub fn along(
        &mut self,
        path: usize,
        record: RecordNumber,
        direction: Direction,
    ) -> StoreResult<Option<Place>> {
        let last = self.ahead.batch.places().get(self.ahead.used.wrapping_sub(1));
        let continues = last.is_some_and(|last| match direction {
            Direction::Forward => last.forward == record,
            Direction::Backward => last.backward == record,
        });
        let seek = Seek::Along { path, from: record, direction };
        self.in_run(Run { chained: true, direction, links: self.links }, continues, seek)
    }

    fn in_run(&mut self, run: Run, continues: bool, seek: Seek<'_>) -> StoreResult<Option<Place>> {
        let Some(appetite) = self.store.appetite().filter(|_| !self.most_age.is_zero()) else {
            return self.current(seek);
        };
        let ahead = &mut *self.ahead;
        let now = Instant::now();
        let size = match ahead.fetched {
            Some((same, stamp, when)) if same == run && continues => {
                let is_left = ahead.used < ahead.batch.len();
                match (stamp == self.stamp, is_left) {
                    (true, true) if now - when <= self.most_age => return Ok(ahead.hand_out()),
                    (true, false) => ahead.used * 4,
                    // Fetch no more than the program got through last time.
                    _ => ahead.used,
                }
            }
            _ if run.chained => appetite.first,
            _ => appetite.first_serial,
        };
        let fitting = (MOST_BYTES / self.set.entry_size()).max(appetite.first_serial);
        let size = size.min(appetite.most).min(fitting).max(1);

        (ahead.fetched, ahead.used) = (None, 0);
        self.store.fetch(self.set.number, seek, self.links, size, &mut ahead.batch)?;
        ahead.fetched = Some((run, self.stamp, now));
        Ok(ahead.hand_out())
    }
}
