//! The envelope of a backup: its mark, its version, and frames that each end in a checksum.
//!
//! `docs/backup.md` describes it. All of it is a stored format.

use std::io::{self, Read, Write};

use sha2::{Digest, Sha256};

use crate::error::{Error, ErrorKind};

/// The line ends and the first byte show up a transfer in text mode.
pub const MARK: &[u8; 20] = b"\x89OpenTURBO backup\r\n\x1A";
const VERSION: u32 = 1;
/// Far above the largest catalog, and low enough to hold in memory.
const LONGEST_FRAME: u32 = 32 << 20;

type Checksum = [u8; 32];

/// Each checksum covers the one before it, so no frame can be lost, repeated or moved.
fn checksum(before: &Checksum, parts: [&[u8]; 2]) -> Checksum {
    Sha256::new_with_prefix(before).chain_update(parts[0]).chain_update(parts[1]).finalize().into()
}

pub struct FrameWriter<'a> {
    out: &'a mut dyn Write,
    last: Checksum,
}

impl<'a> FrameWriter<'a> {
    pub fn new(out: &'a mut dyn Write) -> Result<Self, Error> {
        let mut writer = Self { out, last: Checksum::default() };
        writer.checked([MARK, &VERSION.to_be_bytes()]).map(|()| writer)
    }

    pub fn write(&mut self, kind: u8, body: &[u8]) -> Result<(), Error> {
        self.checked([&[&[kind][..], &(body.len() as u32).to_be_bytes()].concat(), body])
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        self.out.flush().map_err(cannot_write)
    }

    fn checked(&mut self, parts: [&[u8]; 2]) -> Result<(), Error> {
        self.last = checksum(&self.last, parts);
        let all = [parts[0], parts[1], &self.last];
        all.iter().try_for_each(|part| self.out.write_all(part)).map_err(cannot_write)
    }
}

fn cannot_write(error: io::Error) -> Error {
    Error::new(ErrorKind::Storage, format!("cannot write the backup: {error}"))
}

pub struct FrameReader<'a> {
    input: &'a mut dyn Read,
    last: Checksum,
    /// Where the frame that was read last starts, and how much has been read.
    start: u64,
    pub position: u64,
}

impl<'a> FrameReader<'a> {
    pub fn new(input: &'a mut dyn Read) -> Result<Self, Error> {
        let mut reader = Self { input, last: Checksum::default(), start: 0, position: 0 };
        let mark = reader.at_most(MARK.len() as u32)?;
        if mark.is_empty() || !MARK.starts_with(&mark) {
            return Err(Error::new(ErrorKind::Damaged, foreign(&mark)));
        }
        let version = reader.exactly(4)?;
        reader.check([MARK, &version])?;
        match version.iter().fold(0, |number, &byte| number << 8 | u32::from(byte)) {
            VERSION => Ok(reader),
            other => Err(Error::configuration(format!(
                "the backup has format {other}, and this release of OpenTURBO reads format {VERSION}"
            ))),
        }
    }

    /// The next frame's kind and body.
    pub fn read(&mut self) -> Result<(u8, Vec<u8>), Error> {
        self.start = self.position;
        let head = self.exactly(5)?;
        let length = u32::from_be_bytes([head[1], head[2], head[3], head[4]]);
        if length > LONGEST_FRAME {
            return Err(self.damaged("its length is impossible"));
        }
        let body = self.exactly(length)?;
        self.check([&head, &body]).map(|()| (head[0], body))
    }

    pub fn expect_end(&mut self) -> Result<(), Error> {
        self.start = self.position;
        match self.at_most(1)?.is_empty() {
            true => Ok(()),
            false => Err(self.damaged("there is more after the end")),
        }
    }

    pub fn damaged(&self, problem: &str) -> Error {
        let message =
            format!("the backup is damaged in the part at byte {}: {problem}", self.start);
        Error::new(ErrorKind::Damaged, message)
    }

    fn check(&mut self, parts: [&[u8]; 2]) -> Result<(), Error> {
        self.last = checksum(&self.last, parts);
        match self.exactly(size_of::<Checksum>() as u32)? == self.last {
            true => Ok(()),
            false => Err(self.damaged("its checksum is wrong")),
        }
    }

    fn at_most(&mut self, length: u32) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::with_capacity(length as usize);
        let read = self.input.take(length.into()).read_to_end(&mut bytes).map_err(|error| {
            Error::new(ErrorKind::Storage, format!("cannot read the backup: {error}"))
        })?;
        self.position += read as u64;
        Ok(bytes)
    }

    fn exactly(&mut self, length: u32) -> Result<Vec<u8>, Error> {
        let bytes = self.at_most(length)?;
        if bytes.len() < length as usize {
            let message = format!("the backup has been cut short after {} bytes", self.position);
            return Err(Error::new(ErrorKind::Damaged, message));
        }
        Ok(bytes)
    }
}

fn foreign(start: &[u8]) -> &'static str {
    match start {
        [] => "the backup is empty",
        [0x1F, 0x8B, ..]
        | [0x28, 0xB5, 0x2F, 0xFD, ..]
        | [0xFD, b'7', b'z', ..]
        | [b'P', b'K', ..] => "the backup is compressed; unpack it first",
        _ if start.starts_with(b"SQLite format 3") => "that is an SQLite database, not a backup",
        _ if start.windows(16).any(|part| part == &MARK[1..17]) => {
            "the backup is damaged at its start, as by a transfer in text mode"
        }
        _ => "that is not an OpenTURBO backup",
    }
}
