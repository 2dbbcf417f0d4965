//! A file that takes its name only when it is whole.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::file_error;
use crate::error::{Error, ErrorKind};

pub(super) struct Output {
    pub path: PathBuf,
    pub file: BufWriter<File>,
    /// `None` for a device or a pipe, which is written as it is.
    temporary: Option<TempPath>,
}

/// A file that is written and closed. It is removed unless it is kept.
pub(super) struct Finished {
    path: PathBuf,
    temporary: Option<TempPath>,
}

pub(super) fn refuse_to_replace(path: &Path, overwrite: bool) -> Result<(), Error> {
    if !overwrite && fs::metadata(path).is_ok_and(|found| found.is_file() && found.len() > 0) {
        let message = format!("{} exists already; --overwrite replaces it", path.display());
        return Err(Error::new(ErrorKind::File, message));
    }
    Ok(())
}

impl Output {
    pub fn create(path: &Path, overwrite: bool) -> Result<Self, Error> {
        refuse_to_replace(path, overwrite)?;
        // A link stays a link, and what it leads to is replaced.
        let real = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let opened = if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            File::create(path).map(|file| (file, None))
        } else {
            let folder = real.parent().unwrap_or(Path::new("."));
            let made = tempfile::Builder::new().prefix(".openturbo-").make_in(folder, |name| {
                let file = File::create_new(name)?;
                fs::metadata(&real)
                    .map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
                Ok(file)
            });
            made.map(|made| made.into_parts()).map(|(file, name)| (file, Some(name)))
        };
        let (file, temporary) =
            opened.map_err(|error| file_error("write", path.display(), &error))?;
        Ok(Self { path: real, file: BufWriter::new(file), temporary })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.file.write_all(bytes).map_err(|error| file_error("write", self.path.display(), &error))
    }

    pub fn finish(self) -> Result<Finished, Error> {
        let Self { path, mut file, temporary } = self;
        let sync = |file: &File| if temporary.is_some() { file.sync_all() } else { Ok(()) };
        let written = file.flush().and_then(|()| sync(file.get_ref()));
        written.map_err(|error| file_error("write", path.display(), &error))?;
        Ok(Finished { path, temporary })
    }
}

impl Finished {
    pub fn keep(self) -> Result<(), Error> {
        let kept = self.temporary.map_or(Ok(()), |temporary| temporary.persist(&self.path));
        kept.map_err(|failure| file_error("write", self.path.display(), &failure.error))
    }
}
