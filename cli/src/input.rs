//! Single lines from standard input.

use std::io::{self, BufRead, ErrorKind, Read};

/// A driver's reply may hold the largest catalog, which takes under half of this.
const MOST_MEBIBYTES: u64 = 16;

/// The next line without its end, unless there are no more.
pub(crate) fn line() -> io::Result<Option<String>> {
    let (most, mut bytes) = (MOST_MEBIBYTES << 20, Vec::new());
    if io::stdin().lock().take(most + 1).read_until(b'\n', &mut bytes)? as u64 > most {
        let problem = format!("a line of standard input may have {MOST_MEBIBYTES} MiB at most");
        return Err(io::Error::new(ErrorKind::InvalidData, problem));
    }
    bytes.lines().next().transpose()
}
