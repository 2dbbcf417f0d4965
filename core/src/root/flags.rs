//! The switches that DBUTIL and DBCONTROL store in a database.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::settings::{choice, switch};
use crate::error::Error;
use crate::schema::{Catalog, SetNumber};

/// CIUPDATE.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum CriticalUpdate {
    Disallowed,
    /// Off until DBCONTROL mode 5.
    Allowed,
    /// On until DBCONTROL mode 6.
    On,
}

/// What tools such as QUERY may do. They obey it of their own accord.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Subsystems {
    None,
    Read,
    #[serde(rename = "rw")]
    ReadWrite,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Flags {
    /// Whether DBOPEN is allowed.
    pub access: bool,
    pub ciupdate: CriticalUpdate,
    pub btreemode1: bool,
    pub wildcard: u8,
    pub hwmput: bool,
    pub subsystems: Subsystems,
    pub oldinfolimits: bool,
    /// While logging is enabled, the epoch of the user log.
    pub logging: Option<String>,
    /// Whether the log is put on disk before each commit, so that it can undo after a power loss.
    pub rollback: bool,
    /// The log identifier, which DBINFO reports.
    pub logid: String,
    /// The masters that have a B-tree index.
    pub indexed: BTreeSet<SetNumber>,
}

impl Default for Flags {
    fn default() -> Self {
        Self {
            access: true,
            ciupdate: CriticalUpdate::Allowed,
            btreemode1: false,
            wildcard: b'@',
            hwmput: false,
            subsystems: Subsystems::ReadWrite,
            oldinfolimits: false,
            logging: None,
            rollback: false,
            logid: String::new(),
            indexed: BTreeSet::new(),
        }
    }
}

impl Flags {
    /// The flags of a new database.
    pub fn new(catalog: &Catalog) -> Self {
        let indexed = catalog.sets.iter().filter(|set| set.indexed).map(|set| set.number).collect();
        Self { indexed, ..Self::default() }
    }

    /// Sets a flag by DBUTIL's name for it, in any letter case.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        match name.to_ascii_lowercase().as_str() {
            "access" => self.access = switch(name, value)?,
            "ciupdate" => self.ciupdate = choice(name, value)?,
            "btreemode1" => self.btreemode1 = switch(name, value)?,
            "hwmput" => self.hwmput = switch(name, value)?,
            "subsystems" => self.subsystems = choice(name, value)?,
            "oldinfolimits" => self.oldinfolimits = switch(name, value)?,
            "logging" => self.set_logging(switch(name, value)?),
            "rollback" => {
                self.rollback = switch(name, value)?;
                self.set_logging(self.rollback || self.logging.is_some());
            }
            "logid"
                if value.len() <= 8 && value.bytes().all(|byte| byte.is_ascii_alphanumeric()) =>
            {
                self.logid = value.to_ascii_uppercase();
            }
            "logid" => {
                let message = format!("logid takes up to 8 letters and digits, not {value:?}");
                return Err(Error::configuration(message));
            }
            "wildcard" => match value.as_bytes() {
                &[wildcard] if wildcard.is_ascii_graphic() => self.wildcard = wildcard,
                _ => {
                    return Err(Error::configuration(format!(
                        "wildcard takes one ASCII character other than the blank, not {value:?}"
                    )));
                }
            },
            _ => {
                return Err(Error::configuration(format!(
                    "there is no flag called {name:?}; the flags are access, btreemode1, \
                     ciupdate, hwmput, logging, logid, oldinfolimits, rollback, subsystems \
                     and wildcard"
                )));
            }
        }
        Ok(())
    }

    /// Keeps what has been logged so far from ever being replayed on this database.
    #[cfg(feature = "host")]
    pub fn start_epoch(&mut self) {
        self.logging = self.logging.as_ref().map(|_| super::unique_text());
    }

    fn set_logging(&mut self, on: bool) {
        self.logging = on.then(|| self.logging.take().unwrap_or_else(super::unique_text));
        self.rollback &= on;
    }
}
