//! Reading a file that holds settings or a credential, whatever its name really leads to.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

const MOST_MEBIBYTES: u64 = 1;

pub(crate) fn read(path: impl AsRef<Path>) -> io::Result<Vec<u8>> {
    let (most, mut bytes) = (MOST_MEBIBYTES << 20, Vec::new());
    if File::open(path)?.take(most + 1).read_to_end(&mut bytes)? as u64 > most {
        let problem = format!("it is larger than {MOST_MEBIBYTES} MiB");
        return Err(io::Error::new(ErrorKind::FileTooLarge, problem));
    }
    Ok(bytes)
}
