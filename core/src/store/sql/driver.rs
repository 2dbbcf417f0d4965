//! What the SQL store needs of a connection to an engine.

use std::borrow::Cow;

use super::mapping::Table;
use crate::store::{Appetite, Span, StoreError, StoreErrorKind, StoreResult, StoreUrl, Venue};

/// One SQL value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    Null,
    Integer(i64),
    Real(f64),
    /// UTF-8, unless an engine that does not check was given something else. A whole number too
    /// large for `Integer` travels as its digits.
    Text(Cow<'a, [u8]>),
    Bytes(Cow<'a, [u8]>),
}

impl<'a> Cell<'a> {
    pub fn text(text: impl Into<Cow<'a, str>>) -> Self {
        Self::Text(match text.into() {
            Cow::Borrowed(text) => text.as_bytes().into(),
            Cow::Owned(text) => text.into_bytes().into(),
        })
    }

    pub fn into_owned(self) -> Cell<'static> {
        match self {
            Self::Null => Cell::Null,
            Self::Integer(number) => Cell::Integer(number),
            Self::Real(number) => Cell::Real(number),
            Self::Text(text) => Cell::Text(text.into_owned().into()),
            Self::Bytes(bytes) => Cell::Bytes(bytes.into_owned().into()),
        }
    }

    /// The bytes of text or of a blob. NULL is empty, which is how Oracle keeps both.
    pub fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Text(bytes) | Self::Bytes(bytes) => bytes,
            _ => &[],
        }
    }
}

macro_rules! cell_from_number {
    ($($source:ty),*) => {$(
        impl From<$source> for Cell<'_> {
            fn from(number: $source) -> Self {
                Self::Integer(number.into())
            }
        }
    )*};
}
cell_from_number!(u16, u32, i64);

/// One row of a result.
pub(crate) trait Row {
    /// The number of columns.
    fn width(&self) -> usize;

    /// The value in a column, counted from 0.
    fn cell(&self, index: usize) -> Cell<'_>;

    /// A number that we keep, such as a record number or a count. NULL is 0.
    fn number(&self, index: usize) -> StoreResult<u32> {
        u32::try_from(self.long(index)?).map_err(|_| damaged_number())
    }

    /// A label or a turn. NULL is 0.
    fn long(&self, index: usize) -> StoreResult<i64> {
        match self.cell(index) {
            Cell::Integer(number) => Ok(number),
            Cell::Null => Ok(0),
            _ => Err(damaged_number()),
        }
    }

    /// The work of [`super::row::read`], compiled for each driver as it is done for every entry.
    /// An error is the index of the column whose value does not fit.
    #[expect(private_interfaces)]
    fn fill(&self, table: &Table, first: usize, entry: &mut [u8]) -> Result<(), usize> {
        super::row::fill(self, table, first, entry)
    }

    fn string(&self, index: usize) -> String {
        String::from_utf8_lossy(self.cell(index).as_bytes()).into_owned()
    }
}

fn damaged_number() -> StoreError {
    let message = "the database is damaged: a record number, label or count is not a valid number";
    StoreError::new(StoreErrorKind::Corrupt, message)
}

/// Takes a row, and tells whether it wants another.
pub(super) type EachRow<'a> = &'a mut dyn FnMut(&dyn Row) -> StoreResult<bool>;

/// A connection. It keeps statements prepared by their text. The methods without a comment are
/// those of [`crate::store::Store`].
pub(super) trait Driver: Send {
    /// Runs a query.
    fn query(&mut self, sql: &str, binds: &[Cell<'_>], each: EachRow<'_>) -> StoreResult<()>;

    /// Runs a change. With `rows`, it is a failure if it does not change exactly so many. A
    /// driver may hold it back until the next query or the commit, and report a failure then.
    fn execute(&mut self, sql: &str, binds: &[Cell<'_>], rows: Option<usize>) -> StoreResult<()>;

    /// Drops the changes of a [`Span::TwoPhase`] transaction, which stays open and keeps its locks.
    fn undo(&mut self) -> StoreResult<()>;

    /// How many statements it keeps prepared at most.
    fn cache_size(&self) -> usize;

    fn begin(&mut self, span: Span) -> StoreResult<()>;
    fn commit(&mut self) -> StoreResult<()>;
    fn rollback(&mut self) -> StoreResult<()>;
    fn sync(&mut self) -> StoreResult<()>;
    fn url(&self) -> StoreUrl;
    fn venue(&self) -> Venue;
    fn appetite(&self) -> Appetite;
    fn is_creator(&self) -> bool;
    fn exists(&mut self) -> StoreResult<bool>;
    fn purge(self: Box<Self>) -> StoreResult<()>;
}
