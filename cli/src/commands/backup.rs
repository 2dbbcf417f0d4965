//! `openturbo backup`

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use openturbo_core::utility::is_backup;

use crate::base::Base;
use crate::confirm::Confirm;
use crate::failure::{Failure, Outcome};
use crate::output;
use crate::progress::Bar;

#[derive(clap::Args)]
pub(crate) struct Backup {
    #[command(flatten)]
    base: Base,

    /// The file to write, or - for standard output
    file: PathBuf,

    #[command(flatten)]
    confirm: Confirm,
}

impl Backup {
    pub fn run(self) -> Outcome {
        let entries = match self.file == Path::new("-") {
            true if io::stdout().is_terminal() => {
                Err(Failure::new("a backup is not for a terminal"))
            }
            true => self.write(&mut io::stdout().lock()),
            false => self.write_file(),
        }?;
        output::message(format_args!("Backed up {entries} entries of {}", self.base.name()));
        Ok(())
    }

    fn write(&self, out: &mut dyn Write) -> Outcome<u64> {
        Ok(self.base.home().backup(&self.base.text, out, &mut Bar::default())?)
    }

    /// The file gets its name only when it is whole and on the disk.
    fn write_file(&self) -> Outcome<u64> {
        let shown = self.file.display();
        let failed = |error: io::Error| Failure::new(format_args!("cannot write {shown}: {error}"));
        let path = fs::canonicalize(&self.file).or_else(|_| std::path::absolute(&self.file));
        let path = path.map_err(failed)?;
        if path.exists() {
            if !path.is_file() || !may_replace(&path).map_err(failed)? {
                return Err(Failure::new(format_args!("{shown} exists, and is not a backup")));
            }
            self.confirm.ask(&format!("replace {shown}"))?;
        }
        let folder = path.parent().filter(|folder| folder.is_dir());
        let folder = folder.ok_or_else(|| failed(io::Error::other("there is no such folder")))?;
        let draft = tempfile::Builder::new().prefix(".openturbo-backup-").tempfile_in(folder);
        let mut draft = draft.map_err(|error| failed(error.kind().into()))?;
        let entries = self.write(draft.as_file_mut())?;
        draft.as_file().sync_all().map_err(failed)?;
        draft.persist(&path).map_err(|refusal| failed(refusal.error))?;
        File::open(folder).map_or(Ok(()), |folder| folder.sync_all()).map_err(failed)?;
        Ok(entries)
    }
}

/// A slip of the hand must not put a backup in the place of a database or a schema.
fn may_replace(path: &Path) -> io::Result<bool> {
    let mut start = Vec::new();
    File::open(path)?.take(64).read_to_end(&mut start)?;
    Ok(start.is_empty() || is_backup(&start))
}
