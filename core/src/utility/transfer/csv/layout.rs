//! Finding a file's separator and header from its first rows.

use super::cells::{Cells, Dialect};
use crate::error::Error;
use crate::utility::transfer::LoadOptions;
use crate::utility::transfer::columns::{Columns, Meaning};
use crate::utility::transfer::lines::Lines;
use crate::utility::transfer::options::mark;

const SEPARATORS: [u8; 4] = *b",;\t|";
/// A header is looked for in so many rows.
const SAMPLE_ROWS: usize = 40;

pub(in crate::utility::transfer) struct Layout {
    pub(super) dialect: Dialect,
    /// The lines before the first row, which may be the header.
    pub(super) skip: u64,
    pub has_header: bool,
    /// Whether a blank follows every separator, and so is part of it.
    pub(super) is_padded: bool,
    /// The rows above the header.
    pub(super) titles: usize,
    /// A line that looks like a header, below one that looks like an entry.
    pub doubt: Option<u64>,
    /// The names in the header that are known.
    names: usize,
    /// The rows that have a value for each column.
    pub fitting: usize,
}

impl Layout {
    /// The layout that makes the most sense of the start of a file.
    pub fn of(
        file: &str,
        start: &[u8],
        columns: &Columns<'_>,
        options: &LoadOptions,
    ) -> Result<Self, Error> {
        let lines = |skip| {
            let mut lines = Lines::new(file, start, options.encoding)?;
            lines.skip(skip).map(|()| lines)
        };
        // Excel's way to name the separator.
        let mut first = Vec::new();
        lines(options.skip)?.next(&mut first)?;
        let declared = match first.strip_prefix(b"sep=") {
            Some([separator, b'\r' | b'\n', ..]) => Some(*separator),
            _ => None,
        };
        let skip = options.skip + u64::from(declared.is_some());
        let (quote, escape) = (mark("quote", options.quote)?, mark("escape", options.escape)?);
        let trial = |separator| {
            let dialect = Dialect { separator, quote: quote.unwrap_or(b'"'), escape };
            lines(skip).map(|lines| Self::with(dialect, lines, columns, options))
        };
        if let Some(separator) = mark("separator", options.separator)?.or(declared) {
            return trial(separator);
        }
        let mut best = trial(SEPARATORS[0])?;
        for &separator in &SEPARATORS[1..] {
            let other = trial(separator)?;
            if (other.names, other.fitting) > (best.names, best.fitting) {
                best = other;
            }
        }
        Ok(best)
    }

    /// Whether the header is beyond chance, even among bytes that are not text.
    pub fn is_certain(&self) -> bool {
        self.names > 1
    }

    fn with(
        dialect: Dialect,
        mut lines: Lines<'_>,
        columns: &Columns<'_>,
        options: &LoadOptions,
    ) -> Self {
        let (skip, mut rows, mut row, mut source) =
            (lines.number, vec![], Cells::default(), vec![]);
        let mut is_padded = true;
        // The sample ends anywhere, and the reader reports what is wrong with the file.
        while rows.len() < SAMPLE_ROWS && row.next(&mut lines, dialect, &mut source) == Ok(true) {
            let blanks =
                source.windows(2).filter(|pair| *pair == [dialect.separator, b' ']).count();
            is_padded &= blanks + 1 >= row.filled();
            rows.push(row.clone());
        }
        let width = columns.all.len() + usize::from(options.record_numbers == Some(true));
        let fits =
            |row: &Cells| row.misquoted.is_none() && (row.filled()..=row.len()).contains(&width);
        let names = |row: &Cells| {
            let meanings =
                row.iter().filter_map(|(cell, _)| columns.find(&String::from_utf8_lossy(cell)));
            meanings.filter(|meaning| *meaning != Meaning::Ignored).count()
        };
        let is_header = |row: &Cells| names(row) * 2 >= row.filled() && names(row) >= width.min(2);
        // Only a title may stand above a header, and a row that fills every column may be an entry.
        let is_title = |row: &&Cells| row.filled() < width || options.header == Some(true);
        let reach = rows.iter().take_while(is_title).count() + 1;
        let candidates =
            rows.iter().enumerate().take(reach).filter(|&(at, row)| at == 0 || is_header(row));
        let best =
            candidates.map(|(at, row)| (at, names(row))).rev().max_by_key(|&(_, names)| names);
        let late = rows.iter().find(|row| is_header(row) && names(row) == row.filled());
        let (titles, names) = best.filter(|_| options.header != Some(false)).unwrap_or_default();
        let has_header = options.header.unwrap_or(names > 0);

        let header = rows.get(titles).filter(|_| has_header);
        let is_indented = |(cell, quoted): (&[u8], bool)| !quoted && cell.starts_with(b" ");
        Self {
            dialect,
            skip: header.map_or(skip, |header| header.line - 1),
            has_header,
            is_padded: (is_padded && width > 1)
                || header.is_some_and(|header| header.iter().any(is_indented)),
            titles,
            doubt: late.filter(|_| !has_header && options.header.is_none()).map(|row| row.line),
            names,
            fitting: rows.iter().filter(|row| fits(row)).count(),
        }
    }
}
