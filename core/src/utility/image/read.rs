//! Reading a store as an image.

use super::{Outline, Piece, Ranker, Sink};
use crate::error::{Error, ErrorKind};
use crate::root;
use crate::schema::Set;
use crate::store::{Flaw, GROW_NOTE, Space, Span, Store, Stored};
use crate::utility::session::Session;
use crate::utility::verify::{Depth, insist};
use crate::utility::{Progress, scan};

/// Begins a transaction in which the database stays as it is, and refuses one whose image could not
/// be written to a store again.
pub fn begin(
    session: &mut Session,
    span: Span,
    progress: &mut dyn Progress,
) -> Result<Outline, Error> {
    let (subject, catalog) = (format!("{} is damaged", session.name()), session.catalog.clone());
    let store = session.store();
    store.begin(span)?;
    let notes = [store.notes(root::PREFIX)?, store.notes(GROW_NOTE)?].concat();
    insist(store, Depth::Image, &subject, progress)?;
    Ok(Outline { catalog, notes })
}

/// Reads every set, as tasks that `verb` names.
pub fn sets(
    store: &mut dyn Store,
    verb: &str,
    progress: &mut dyn Progress,
    sink: Sink<'_>,
) -> Result<(), Error> {
    for set in &store.catalog().clone().sets {
        entries(store, set, verb, progress, &mut |row| sink(set, Piece::Entry(row)))?;
        scan::freed(store, set, |records| sink(set, Piece::Freed(records)))?;
        let Space { capacity, high_water, .. } = store.space(set.number)?;
        sink(set, Piece::End { capacity, high_water })?;
    }
    Ok(())
}

/// Reads one set's entries.
pub fn entries(
    store: &mut dyn Store,
    set: &Set,
    verb: &str,
    progress: &mut dyn Progress,
    each: &mut dyn FnMut(Stored) -> Result<(), Error>,
) -> Result<(), Error> {
    let (mut ranker, mut read) = (Ranker::new(set, |_| false), 0);
    scan::rows(store, set, verb, progress, |row, flaw| match flaw {
        Some(Flaw::Unreadable(cause)) => Err(Error::new(ErrorKind::Damaged, cause)),
        _ => {
            read += 1;
            ranker.push(row, each)
        }
    })?;
    if set.paths.iter().any(|path| path.sort.is_some()) {
        progress.begin(&format!("{verb} {} in order", set.name), Some(read));
    }
    ranker.finish(&mut |row| {
        progress.advance(1);
        each(row)
    })
}
