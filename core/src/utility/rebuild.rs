//! Replacing all of a database, so that an interruption leaves the old one or the new one whole.
//!
//! A file is rewritten in one transaction. A server may commit with each table that it makes, so
//! there the new database is made beside the old one, and one transaction hands over the name. Its
//! tables then have makeshift names; doing the same once more gives them their proper ones.

use super::Progress;
use super::image::build::{self, Feed};
use super::image::{Outline, Sink, read};
use super::session::{Session, Use};
use crate::error::{Error, ErrorKind};
use crate::home::Home;
use crate::store::{Span, Store, StoreUrl, Venue};

/// Makes the image of the new database, given the old one.
pub(super) type Source<'a> =
    &'a mut dyn FnMut(&mut dyn Store, &mut dyn Progress, Sink<'_>) -> Result<(), Error>;

/// For a file, the connection that rewrites it while the session's own reads the old contents.
pub(super) struct Rebuild(Option<Box<dyn Store>>);

impl Rebuild {
    /// Also gives the span in which the caller is to read the old database.
    pub fn begin(session: &mut Session) -> Result<(Self, Span), Error> {
        let Venue::File(_) = session.store().venue() else { return Ok((Self(None), Span::Sole)) };
        let mut rewriter = session.location.connect(&session.settings)?;
        rewriter.begin(Span::Sole)?;
        Ok((Self(Some(rewriter)), Span::Snapshot))
    }

    pub fn finish(
        self,
        home: &Home,
        mut session: Session,
        outline: &Outline,
        source: Source<'_>,
        progress: &mut dyn Progress,
    ) -> Result<(), Error> {
        if let Some(mut rewriter) = self.0 {
            let feed: Feed<'_> = &mut |bar, sink| source(session.store(), bar, sink);
            return build::fill(&mut *rewriter, outline, feed, progress).map(drop);
        }
        let succession = Succession::of(&session);
        let is_makeshift = succession.replace(session, outline, source, progress)?;
        succession.conclude(home, is_makeshift, progress).map_err(|error| {
            let message = format!(
                "{} has been made anew, but the old tables are not all cleared away ({error}); \
                 run the command again",
                succession.name
            );
            Error::new(ErrorKind::Storage, message)
        })
    }
}

/// Where one database takes the place of another. No base name has a `#`.
struct Succession {
    url: StoreUrl,
    name: String,
    heir: String,
    retired: String,
}

impl Succession {
    fn of(session: &Session) -> Self {
        let (url, name) = (session.location.url.clone(), session.name().to_string());
        Self { url, heir: format!("{name}#NEW"), retired: format!("{name}#OLD"), name }
    }

    /// Purges what a succession has left, whether or not it was finished.
    fn clear(&self) -> Result<(), Error> {
        [&self.heir, &self.retired].into_iter().try_for_each(|name| build::discard(&self.url, name))
    }

    /// Replaces the session's database, which is in a [`Span::Sole`], by what `source` makes of
    /// it. Tells whether the new tables have makeshift names.
    fn replace(
        &self,
        mut session: Session,
        outline: &Outline,
        source: Source<'_>,
        progress: &mut dyn Progress,
    ) -> Result<bool, Error> {
        self.clear()?;
        let feed: Feed<'_> = &mut |bar, sink| source(session.store(), bar, sink);
        let heir = build::create(&self.url, &self.heir, outline, feed, progress)?;
        Ok(session.store().bulk().give_way(&heir.venue, &self.retired)?)
    }

    fn conclude(
        &self,
        home: &Home,
        is_makeshift: bool,
        progress: &mut dyn Progress,
    ) -> Result<(), Error> {
        if is_makeshift {
            let mut session = Session::open(home, &self.name, Use::Exclusive)?;
            session.store().begin(Span::Sole)?;
            let outline =
                Outline { catalog: session.catalog.clone(), notes: session.store().notes("")? };
            let copy: Source<'_> = &mut |store, bar, sink| read::sets(store, "Moving", bar, sink);
            self.replace(session, &outline, copy, progress)?;
        }
        self.clear()
    }
}
