//! The switches that DBUTIL and DBCONTROL store in a database.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::settings::{choice, switch};
use crate::error::Error;
use crate::schema::{Catalog, Set, SetNumber};

/// The longest key that HP's B-trees take.
const INDEX_KEY_BYTES: usize = 252;
/// DBUTIL's flags that mean nothing here. Old jobs set them, so they are kept and shown.
const INERT: [&str; 9] = [
    "autodefer",
    "dsem",
    "dumping",
    "ehwm",
    "ilr",
    "indexing",
    "mustrecover",
    "prefetch",
    "recovery",
];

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
    /// The options that have been given and have no effect.
    pub inert: BTreeMap<String, String>,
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
            inert: BTreeMap::new(),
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

    pub fn must_recover(&self) -> bool {
        self.logging.is_some() && self.inert.get("mustrecover").is_some_and(|value| value == "on")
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
            "buffspecs" if is_buffer_list(value) => {
                self.inert.insert("buffspecs".into(), value.into());
            }
            "buffspecs" => {
                return Err(Error::configuration(
                    "buffspecs takes n(from/to),... with 5 to 255 buffers for rising ranges of 1 to 120 users",
                ));
            }
            inert if INERT.contains(&inert) => {
                let on = switch(name, value)?;
                self.inert.insert(inert.into(), if on { "on" } else { "off" }.into());
                // As on an HP 3000, MUSTRECOVER brings logging with it.
                self.set_logging(self.logging.is_some() || on && inert == "mustrecover");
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

    /// Whether a master's key is short enough for an index.
    pub fn can_index(master: &Set) -> bool {
        master.key_field().is_some_and(|key| key.format.size() <= INDEX_KEY_BYTES)
    }

    /// What ERASE leaves of the flags that ENABLE sets: ACCESS, PREFETCH and RECOVERY.
    #[cfg_attr(not(feature = "host"), allow(dead_code))]
    pub fn reset(&mut self) {
        self.set_logging(false);
        (self.hwmput, self.oldinfolimits) = (false, false);
        self.inert.retain(|name, _| ["buffspecs", "prefetch", "recovery"].contains(&name.as_str()));
    }

    fn set_logging(&mut self, on: bool) {
        self.logging = on.then(|| self.logging.take().unwrap_or_else(super::unique_text));
        self.rollback &= on;
    }
}

fn is_buffer_list(text: &str) -> bool {
    let range = |part: &str| {
        let (buffers, users) = part.trim().strip_suffix(')')?.split_once('(')?;
        let (from, to) = users.split_once('/')?;
        let [buffers, from, to] =
            [buffers, from, to].map(|number| number.trim().parse::<u8>().ok());
        (buffers? >= 5 && from? <= to? && to? <= 120).then_some((from?, to?))
    };
    let next = |last, part| range(part).filter(|&(from, _)| from > last).map(|(_, to)| to);
    text.split(',').try_fold(0, next).is_some()
}
