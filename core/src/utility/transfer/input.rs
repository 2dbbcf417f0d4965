//! A file to load, and finding its format.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use super::columns::Columns;
use super::csv::{CsvReader, Layout};
use super::eloquence::{ExportReader, is_control_line};
use super::json_lines::JsonReader;
use super::lines::Lines;
use super::raw::{Framing, RawReader};
use super::row::Reader;
use super::{FileFormat, LoadOptions, bad_data, file_error};
use crate::error::Error;
use crate::schema::{Catalog, Field, Set};
use crate::utility::temporary;
use crate::value::ItemType;

/// The bytes from which a file's format and layout are found.
const SAMPLE: u64 = 1 << 18;

const SPREADSHEET: &str = "a spreadsheet or an archive; save the sheet as CSV, or unpack it";
const SIGNATURES: [(&[u8], &str); 3] = [
    (b"PK\x03\x04", SPREADSHEET),
    (b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", SPREADSHEET),
    (b"\x1F\x8B\x08", "compressed; unpack it first"),
];

pub(super) struct Input {
    pub name: String,
    pub length: u64,
    file: File,
    start: Vec<u8>,
    named_format: Option<FileFormat>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?.is_file(), file)));
        let input = match opened.map_err(|error| file_error("read", &name, &error))? {
            (true, file) => Self::of(name, file),
            (false, mut pipe) => Self::spool(&name, &mut pipe),
        };
        input.map(|input| Self { named_format: FileFormat::of_name(path), ..input })
    }

    /// Copies a stream to a temporary file, as only its length tells a raw dump's framing.
    pub fn spool(name: &str, stream: &mut dyn Read) -> Result<Self, Error> {
        let copy =
            tempfile::tempfile().and_then(|mut file| io::copy(stream, &mut file).map(|_| file));
        Self::of(
            name.into(),
            copy.map_err(|error| temporary::failure(&format!("make a copy of {name}"), error))?,
        )
    }

    fn of(name: String, mut file: File) -> Result<Self, Error> {
        let mut start = Vec::new();
        let mut sample = || {
            file.rewind()?;
            (&file).take(SAMPLE).read_to_end(&mut start)?;
            file.rewind()?;
            file.metadata()
        };
        let length = sample().map_err(|error| file_error("read", &name, &error))?.len();
        Ok(Self { name, length, file, start, named_format: None })
    }

    /// A reader of the entries of `set` or, without one, of the sets that the file names.
    pub fn reader<'a>(
        &'a self,
        catalog: &'a Catalog,
        set: Option<&'a Set>,
        options: &'a LoadOptions,
    ) -> Result<Box<dyn Reader + 'a>, Error> {
        let Self { name, length, file, start, .. } = self;
        let signature = SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature));
        let told = options.format.or(self.named_format);
        if let Some((_, kind)) = signature.filter(|_| told != Some(FileFormat::Raw)) {
            return Err(bad_data(format!("{name} is {kind}")));
        }
        let lines = || Lines::new(name, file, options.encoding);
        let stated = options.format.or_else(|| self.marked_format(options)).or(self.named_format);
        if stated == Some(FileFormat::Eloquence) {
            return Ok(Box::new(ExportReader::new(lines()?, catalog, set, options)?));
        }
        let set = set.ok_or_else(|| {
            Error::configuration(format!("{name} does not tell which set it is for; name the set"))
        })?;
        let columns = Columns::for_load(catalog, set, options)?;
        let framing = || Framing::of(&columns, start, *length, options.record_numbers);
        let layout = || Layout::of(name, start, &columns, options);
        let is_raw = stated.map_or_else(
            || !layout().is_ok_and(|layout| self.is_csv(set, &layout, framing().ok(), options)),
            |format| format == FileFormat::Raw,
        );
        if is_raw {
            let framing = framing().map_err(|problem| match stated {
                Some(_) => bad_data(format!("{name}: {problem}")),
                None => bad_data(format!("{name}: {problem}. If it is no raw dump, say --format")),
            })?;
            return Ok(Box::new(RawReader::new(name, file, *length, columns, framing, options)));
        }
        if stated == Some(FileFormat::JsonLines) {
            return Ok(Box::new(JsonReader::new(lines()?, columns, options)?));
        }
        let layout = layout()?;
        Ok(Box::new(CsvReader::new(lines()?, columns, layout, stated.is_none(), options)?))
    }

    /// The first lines that are not empty, or `None` if they are not text.
    fn text(&self, options: &LoadOptions) -> Option<Vec<String>> {
        let mut lines = Lines::new(&self.name, &self.start[..], options.encoding).ok()?;
        let (mut text, mut line) = (Vec::new(), Vec::new());
        lines.skip(options.skip).ok()?;
        while text.len() < 20 && lines.next(&mut line) == Ok(true) {
            if line.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()) {
                return None;
            }
            let shown = String::from_utf8_lossy(line.trim_ascii());
            text.extend((!shown.is_empty()).then(|| shown.into_owned()));
            line.clear();
        }
        Some(text)
    }

    /// The format that the first lines tell, for a file whose name does not.
    fn marked_format(&self, options: &LoadOptions) -> Option<FileFormat> {
        let text = self.text(options).filter(|_| self.named_format.is_none())?;
        if text.iter().take_while(|line| line.starts_with('#')).any(|line| is_control_line(line)) {
            return Some(FileFormat::Eloquence);
        }
        let start: String = text.iter().flat_map(|line| line.split_whitespace()).take(3).collect();
        (start.starts_with("{\"") || start.starts_with("[{")).then_some(FileFormat::JsonLines)
    }

    /// Lines of text are a raw dump only if the set has nothing but text, and each is one entry.
    fn is_csv(
        &self,
        set: &Set,
        layout: &Layout,
        framing: Option<Framing>,
        options: &LoadOptions,
    ) -> bool {
        let Some(text) = self.text(options) else { return layout.is_certain() };
        let has_lines = text.len() > 1 || self.start.ends_with(b"\n");
        let is_printable =
            |field: &Field| field.format.kind.is_text() || field.format.kind == ItemType::Z;
        match framing {
            _ if layout.is_certain() => true,
            Some(framing) if framing.has_line_ends() && set.fields.iter().all(is_printable) => {
                layout.fitting >= text.len() && layout.doubt.is_none()
            }
            Some(_) => has_lines,
            None => has_lines || layout.has_header || layout.fitting > 0,
        }
    }
}
