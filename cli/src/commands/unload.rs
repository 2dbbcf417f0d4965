//! `openturbo unload`

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use openturbo_core::utility::{FileFormat, Target, Transfer, UnloadOptions};

use crate::base::Base;
use crate::failure::{Failure, Outcome};
use crate::output;
use crate::progress::Bar;

#[derive(clap::Args)]
pub(crate) struct Unload {
    #[command(flatten)]
    base: Base,

    /// The set; without it, every manual master and detail
    set: Option<String>,

    /// A file or a folder to write, in place of standard output
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,

    /// raw, csv, jsonl or eloquence; by default what the file's name tells, or else csv
    #[arg(long)]
    format: Option<FileFormat>,

    /// Replace files that exist
    #[arg(long)]
    overwrite: bool,

    /// Write a detail chain by chain along its primary path, not in record order
    #[arg(long)]
    chained: bool,

    /// Give each entry its record number
    #[arg(long)]
    record_numbers: bool,

    /// Convert the IEEE reals of a raw dump to the HP 3000's
    #[arg(long)]
    hp_reals: bool,

    /// What stands between values, such as ';' or tab
    #[arg(long, value_name = "CHAR", value_parser = separator)]
    separator: Option<char>,

    /// Write only values, and drop sign forms and padding of binary zeros
    #[arg(long)]
    plain: bool,

    /// Put a ' before text that a spreadsheet would run as a formula, and mark the file as UTF-8
    #[arg(long)]
    spreadsheet: bool,

    /// Print the report as JSON
    #[arg(long, requires = "output")]
    json: bool,
}

pub(super) fn separator(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        _ => text.parse().map_err(|_| "write one character, or tab"),
    }
}

impl Unload {
    pub fn run(self) -> Outcome {
        let mut options = UnloadOptions::default();
        options.set = self.set;
        options.format = self.format;
        options.overwrite = self.overwrite;
        options.chained = self.chained;
        options.record_numbers = self.record_numbers;
        options.hp_reals = self.hp_reals;
        options.separator = self.separator;
        options.plain = self.plain;
        options.spreadsheet = self.spreadsheet;

        let (home, base) = (self.base.home(), &self.base.text);
        if let Some(path) = self.output.filter(|path| path != Path::new("-")) {
            let unloaded = home.unload(base, Target::Path(&path), &options, &mut Bar::default())?;
            return report("Unloaded", &unloaded, self.json);
        }
        let is_terminal = io::stdout().is_terminal();
        if is_terminal && self.format == Some(FileFormat::Raw) {
            return Err(Failure::new("a raw dump is not for a terminal; use --output"));
        }
        let mut stdout = Stdout { is_closed: false };
        let target = Target::Stream("standard output", &mut stdout);
        let unloaded = match is_terminal {
            true => home.unload(base, target, &options, &mut ()),
            false => home.unload(base, target, &options, &mut Bar::default()),
        };
        match unloaded {
            Err(_) if stdout.is_closed => Err(Failure::ClosedPipe),
            unloaded => report("Unloaded", &unloaded?, false),
        }
    }
}

/// Standard output, which remembers that its reader has gone.
struct Stdout {
    is_closed: bool,
}

impl Stdout {
    fn watch<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        outcome.inspect_err(|error| self.is_closed |= error.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.watch(io::stdout().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.watch(io::stdout().flush())
    }
}

pub(super) fn report(verb: &str, transfer: &Transfer, as_json: bool) -> Outcome {
    if as_json {
        return output::print_json(transfer);
    }
    transfer.notes.iter().for_each(|note| output::message(format_args!("note: {note}")));
    for count in &transfer.sets {
        let (set, entries) = (&count.set, count.entries);
        let noun = if entries == 1 { "entry" } else { "entries" };
        let rejected = match count.rejected {
            0 => String::new(),
            rows => format!(", {rows} rejected"),
        };
        output::message(format_args!("{verb} {set}: {entries} {noun}{rejected}"));
    }
    Ok(())
}
