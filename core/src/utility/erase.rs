//! DBUTIL's ERASE.

use super::Progress;
use super::image::{Piece, read};
use super::rebuild::{Rebuild, Source};
use super::session::{Session, Use};
use crate::error::Error;
use crate::home::Home;
use crate::store::Venue;

impl Home {
    /// Removes every entry, all or nothing, and returns each set to its initial capacity. Nobody may
    /// have the database open.
    pub fn erase(&self, base: &str, progress: &mut dyn Progress) -> Result<(), Error> {
        let mut session = Session::open(self, base, Use::Exclusive)?;
        if let Venue::Server(_) = session.store().venue() {
            // The new tables would belong to whoever made them.
            session.require_creator("erase")?;
        }
        let (rebuild, span) = Rebuild::begin(&mut session)?;
        let mut outline = read::begin(&mut session, span, progress)?;
        session.root.flags.reset();
        session.root.write_over(&mut outline.notes);
        let nothing: Source<'_> = &mut |_, _, sink| {
            let mut sets = outline.catalog.sets.iter();
            sets.try_for_each(|set| {
                sink(set, Piece::End { capacity: set.capacity.initial, high_water: 0 })
            })
        };
        rebuild.finish(self, session, &outline, nothing, progress)
    }
}
