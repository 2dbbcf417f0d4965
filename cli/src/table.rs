//! Rows of text in aligned columns.

use std::fmt;

/// Displays as a heading and its rows. A column that holds only numbers is aligned to the right.
pub(crate) struct Table<'a> {
    pub heading: &'a [String],
    pub rows: &'a [Vec<String>],
}

impl fmt::Display for Table<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let layout = |(index, title): (usize, &String)| {
            let mut cells = self.rows.iter().filter_map(|row| row.get(index));
            let widths = cells.clone().chain([title]).map(|cell| cell.chars().count());
            (widths.max().unwrap_or(0), cells.all(|cell| cell.parse::<f64>().is_ok()))
        };
        let columns: Vec<(usize, bool)> = self.heading.iter().enumerate().map(layout).collect();
        let line = |row: &[String]| {
            let cells = row.iter().zip(&columns).map(|(cell, &(width, is_numeric))| {
                if is_numeric { format!("  {cell:>width$}") } else { format!("  {cell:width$}") }
            });
            cells.collect::<String>().trim_end().to_owned()
        };
        f.write_str(&line(self.heading))?;
        self.rows.iter().try_for_each(|row| write!(f, "\n{}", line(row)))
    }
}
