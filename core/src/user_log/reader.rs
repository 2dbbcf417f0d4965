//! Reading a log line by line.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{FORMAT, Line};

/// Above the longest real line, which holds two images of the longest entry.
const LONGEST_LINE: u64 = 1 << 16;

#[derive(Debug, thiserror::Error)]
#[error("the log {}: {problem}", path.display())]
pub(crate) struct LogError {
    path: PathBuf,
    problem: String,
}

pub(crate) struct Reader {
    path: PathBuf,
    input: BufReader<File>,
    text: Vec<u8>,
    /// Of the line read last, counted from 1.
    pub number: u64,
    /// How many lines were torn or damaged, and so passed over, and the number of the last.
    pub damaged: (u64, u64),
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self, LogError> {
        let fail =
            |error: std::io::Error| LogError { path: path.into(), problem: error.to_string() };
        // A log is read twice, and a device or a pipe may never end.
        if !path.metadata().map_err(fail)?.is_file() {
            return Err(LogError { path: path.into(), problem: "it is not a plain file".into() });
        }
        let input = BufReader::new(File::open(path).map_err(fail)?);
        Ok(Self { path: path.into(), input, text: Vec::new(), number: 0, damaged: (0, 0) })
    }

    pub fn error(&self, problem: impl ToString) -> LogError {
        LogError { path: self.path.clone(), problem: problem.to_string() }
    }

    /// The next sound line.
    pub fn next(&mut self) -> Result<Option<Line>, LogError> {
        loop {
            if !self.read_text().map_err(|error| self.error(error))? {
                // One torn line is all that a first write can leave.
                let is_foreign = self.number > 1 && self.damaged.0 == self.number;
                return if is_foreign { Err(self.error("it is not a user log")) } else { Ok(None) };
            }
            self.number += 1;
            match checked(self.text.trim_ascii_end()) {
                Some(json) => return self.parse(json).map(Some),
                None => self.damaged = (self.damaged.0 + 1, self.number),
            }
        }
    }

    fn read_text(&mut self) -> std::io::Result<bool> {
        self.text.clear();
        let length = self.input.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut self.text)?;
        if length as u64 == LONGEST_LINE && !self.text.ends_with(b"\n") {
            self.input.skip_until(b'\n')?;
        }
        Ok(length > 0)
    }

    fn parse(&self, json: &[u8]) -> Result<Line, LogError> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let line = serde_json::from_slice::<Line>(json).ok().filter(|line| line.format == FORMAT);
        line.ok_or_else(|| {
            let number = self.number;
            self.error(match serde_json::from_slice::<Version>(json) {
                Ok(Version { format }) if format > FORMAT => format!(
                    "line {number} has format {format}, and this release reads format {FORMAT}"
                ),
                _ => format!("line {number} is not a log record"),
            })
        })
    }
}

/// The JSON of a line whose checksum is right.
fn checked(text: &[u8]) -> Option<&[u8]> {
    let (sum, json) = text.split_at_checked(9)?;
    let sum = u32::from_str_radix(str::from_utf8(sum).ok()?.strip_suffix(' ')?, 16).ok()?;
    (sum == crc32fast::hash(json)).then_some(json)
}
