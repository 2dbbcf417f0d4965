//! Raw dumps: entries as they are stored, each perhaps after its record number.

use std::collections::BTreeSet;
use std::io::{BufReader, Read};

use super::columns::{Column, Columns};
use super::row::{Reader, Row, Speller, rounded};
use super::{LoadOptions, bad_data, file_error};
use crate::error::Error;
use crate::schema::SetNumber;
use crate::store::RecordNumber;
use crate::value::{Format, ItemType, RealFormat, Value, real};

const NUMBER_SIZE: usize = 4;

/// What surrounds each entry.
#[derive(Clone, Copy)]
pub(super) struct Framing {
    is_numbered: bool,
    /// Conversion to a byte-stream file can leave a line end after each record.
    end: &'static [u8],
    /// Of the whole record.
    size: usize,
}

impl Framing {
    /// The framing of a file of `length` bytes that begins with `start`, or why it has none.
    pub fn of(
        columns: &Columns<'_>,
        start: &[u8],
        length: u64,
        is_numbered: Option<bool>,
    ) -> Result<Self, String> {
        let (name, entry) = (&columns.set.name, columns.set.entry_size());
        let fitting = |is_numbered: bool| {
            let bare = entry + if is_numbered { NUMBER_SIZE } else { 0 };
            let ends: [&[u8]; 3] = [b"\r\n", b"\n", b""];
            let framings = ends.map(|end| Self { is_numbered, end, size: bare + end.len() });
            // If the bare records end so too, the line ends are their own bytes.
            let ends_so = |size, end| start.chunks_exact(size).all(|record| record.ends_with(end));
            framings.into_iter().find(|&Self { end, size, .. }| {
                let is_data = length.is_multiple_of(bare as u64) && ends_so(bare, end);
                length.is_multiple_of(size as u64)
                    && ends_so(size, end)
                    && (end.is_empty() || !is_data)
            })
        };
        let plain = fitting(false).filter(|_| is_numbered != Some(true));
        let numbered = fitting(true).filter(|framing| {
            is_numbered.unwrap_or_else(|| length > 0 && framing.has_likely_numbers(columns, start))
        });
        match (plain, numbered) {
            (Some(plain), Some(numbered)) => {
                match (plain.oddities(columns, start), numbered.oddities(columns, start)) {
                    (without, with) if with * 4 < without => Ok(numbered),
                    (without, with) if without * 4 < with => Ok(plain),
                    _ => Err(format!(
                        "it could hold {} entries of {name}, or {} with record numbers; say \
                         --no-record-numbers or --record-numbers",
                        length / plain.size as u64,
                        length / numbered.size as u64,
                    )),
                }
            }
            (Some(framing), None) | (None, Some(framing)) => Ok(framing),
            (None, None) if is_numbered.is_none() && fitting(true).is_some() => Err(format!(
                "its {length} bytes are not a whole number of {name} entries of {entry} bytes. They \
                 would be with record numbers, but those repeat or lie beyond the capacity; if \
                 that is so, say --record-numbers"
            )),
            (None, None) => Err(format!(
                "its {length} bytes are not a whole number of {name} entries, which take {entry} \
                 bytes, or {} with a record number. Check the set, and that the file was \
                 transferred whole and in binary mode",
                entry + NUMBER_SIZE,
            )),
        }
    }

    pub fn has_line_ends(self) -> bool {
        !self.end.is_empty()
    }

    fn split(self, record: &[u8]) -> (Option<RecordNumber>, &[u8]) {
        let record = &record[..self.size - self.end.len()];
        match record.split_first_chunk().filter(|_| self.is_numbered) {
            Some((number, entry)) => (Some(RecordNumber::from_be_bytes(*number)), entry),
            None => (None, record),
        }
    }

    fn has_likely_numbers(self, columns: &Columns<'_>, start: &[u8]) -> bool {
        let (most, mut seen) = (columns.set.capacity.maximum, BTreeSet::new());
        let mut numbers = start.chunks_exact(self.size).filter_map(|record| self.split(record).0);
        numbers.all(|number| (1..=most).contains(&number) && seen.insert(number))
    }

    /// The values among the first entries that are neither numbers nor text.
    fn oddities(self, columns: &Columns<'_>, start: &[u8]) -> usize {
        let entries = start.chunks_exact(self.size).take(200).map(|record| self.split(record).1);
        let values = entries.flat_map(|entry| {
            columns.all.iter().map(move |column| column.format.decode(&column.get(entry)))
        });
        let is_odd = |value: &Value| matches!(value, Value::Text(text) if text.trim_end_matches('\0').contains(char::is_control));
        values.filter(|value| value.as_ref().map_or(true, is_odd)).count()
    }
}

/// Turns R items from the HP 3000's format to IEEE's, or back.
struct Reals {
    to_ieee: bool,
    rounded: u64,
}

impl Reals {
    fn convert(&mut self, columns: &Columns<'_>, entry: &mut [u8]) -> Result<(), String> {
        let is_ieee = |format: Format| {
            (format.kind, format.real) == (ItemType::R, RealFormat::Ieee) && !format.is_opaque()
        };
        let mut reals = columns.all.iter().filter(|column| is_ieee(column.format));
        reals.try_for_each(|column| self.convert_one(column, entry))
    }

    fn convert_one(&mut self, column: &Column, entry: &mut [u8]) -> Result<(), String> {
        let (mut from, old) = (column.format, column.get(entry));
        let (new, back) = if self.to_ieee {
            from.real = RealFormat::Hp3000;
            let new = real::from_hp3000(&old);
            (new.clone(), new.and_then(|new| real::to_hp3000(&new)))
        } else {
            let new = real::to_hp3000(&old);
            (new.clone(), new.and_then(|new| real::from_hp3000(&new)))
        };
        let is_zero =
            |bytes: &[u8]| bytes[0] & 0x7F == 0 && bytes[1..].iter().all(|&byte| byte == 0);
        let Some(new) = new.filter(|new| is_zero(new) == is_zero(&old)) else {
            let (name, value) = (&column.name, from.to_text(&old).unwrap_or_default());
            let (kind, way_out) = match self.to_ieee {
                true => ("IEEE", format!("; create the database with --real-item {name}=hp3000")),
                false => ("HP 3000", String::new()),
            };
            return Err(format!(
                "{name}: {value} is beyond the range of an {kind} {from}{way_out}"
            ));
        };
        self.rounded += u64::from(!is_zero(&old) && back.as_deref() != Some(&*old));
        column.set(entry, &new)
    }
}

pub(super) struct RawReader<'a, R> {
    file: &'a str,
    input: BufReader<R>,
    columns: Columns<'a>,
    framing: Framing,
    count: u64,
    read: u64,
    reals: Option<Reals>,
}

impl<'a, R: Read> RawReader<'a, R> {
    pub fn new(
        file: &'a str,
        input: R,
        length: u64,
        columns: Columns<'a>,
        framing: Framing,
        options: &LoadOptions,
    ) -> Self {
        let reals = options.hp_reals.then_some(Reals { to_ieee: true, rounded: 0 });
        let (input, count) =
            (BufReader::with_capacity(1 << 18, input), length / framing.size as u64);
        Self { file, input, columns, framing, count, read: 0, reals }
    }
}

impl<R: Read> Reader for RawReader<'_, R> {
    fn next(&mut self, row: &mut Row) -> Result<Option<SetNumber>, Error> {
        if self.read == self.count {
            return Ok(None);
        }
        self.read += 1;
        row.source.resize(self.framing.size, 0);
        let read = self.input.read_exact(&mut row.source);
        read.map_err(|error| file_error("read", self.file, &error))?;
        if !row.source.ends_with(self.framing.end) {
            let (file, place) = (self.file, self.read);
            return Err(bad_data(format!(
                "{file}, entry {place}: it lacks the line end of the others"
            )));
        }
        let (record, entry) = self.framing.split(&row.source);
        entry.clone_into(&mut row.entry);
        (row.record, row.place) = (record, self.read);
        let reals = self.reals.as_mut();
        row.fault = reals.and_then(|reals| reals.convert(&self.columns, &mut row.entry).err());
        Ok(Some(self.columns.set.number))
    }

    fn unit(&self) -> &'static str {
        "entry"
    }

    fn notes(&self) -> Vec<String> {
        self.reals.iter().filter_map(|reals| rounded(reals.rounded)).collect()
    }
}

pub(super) struct RawSpeller<'a> {
    columns: Columns<'a>,
    reals: Option<Reals>,
}

impl<'a> RawSpeller<'a> {
    pub fn new(columns: Columns<'a>, hp_reals: bool) -> Self {
        Self { columns, reals: hp_reals.then_some(Reals { to_ieee: false, rounded: 0 }) }
    }
}

impl Speller for RawSpeller<'_> {
    fn spell(
        &mut self,
        record: Option<RecordNumber>,
        entry: &[u8],
        out: &mut Vec<u8>,
    ) -> Result<(), String> {
        out.extend(record.into_iter().flat_map(RecordNumber::to_be_bytes));
        let start = out.len();
        out.extend(entry);
        self.reals.as_mut().map_or(Ok(()), |reals| reals.convert(&self.columns, &mut out[start..]))
    }

    fn notes(&self) -> Vec<String> {
        self.reals.iter().filter_map(|reals| rounded(reals.rounded)).collect()
    }
}
