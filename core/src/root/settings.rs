//! The settings that choose between behaviours.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::de::value::{Error as ValueError, StringDeserializer};
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::value::{Charset, RealFormat};

/// Whose behaviour to follow where HP and OpenTURBO differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Profile {
    /// TurboIMAGE's.
    #[default]
    Hp,
    /// That of iMaxsoft's OpenTURBO.
    OpenTurbo,
}

/// Which calls survive a loss of power.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SyncMode {
    /// All that came before a DBXEND mode 2 or a DBEND mode 2 or 4.
    #[default]
    Normal,
    /// Every call.
    Always,
}

/// Settings, each of which may be left unsaid.
///
/// Those given to an open come first, then those in `openturbo.toml`, then those given at creation.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Settings {
    /// Whose behaviour to follow. HP's by default.
    pub profile: Option<Profile>,
    /// Whether a full set expands beyond its maximum capacity. Off by default.
    pub grow: Option<bool>,
    /// Which calls survive a loss of power.
    pub sync: Option<SyncMode>,
    /// Whether a process that holds locks may call DBLOCK again. On by default.
    pub multiple_locks: Option<bool>,
    /// How old entries that were fetched ahead may be: 100 by default, and 0 fetches none.
    pub read_ahead_ms: Option<u32>,
    /// How long a call waits for a lock or for another writer. By default, as long as it takes.
    pub wait_limit_ms: Option<u32>,
    /// IMAGEMODE: whether to leave the second store of DUALMODE alone. Off by default.
    pub imagemode: Option<bool>,
    /// The folder of the user log, from the home folder. `log` by default.
    pub log_folder: Option<PathBuf>,
    /// The character set of X and U items. It is fixed at creation.
    pub charset: Option<Charset>,
    /// The format of R items. It is fixed at creation.
    pub real: Option<RealFormat>,
    /// The R items, by name, whose format is not `real`.
    pub real_items: BTreeMap<String, RealFormat>,
}

impl Settings {
    /// Sets a setting by name, from text. One item's real format is `real_items.ITEM`.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        match name {
            "profile" => self.profile = Some(choice(name, value)?),
            "grow" => self.grow = Some(switch(name, value)?),
            "imagemode" => self.imagemode = Some(switch(name, value)?),
            "log_folder" => self.log_folder = Some(value.into()),
            "sync" => self.sync = Some(choice(name, value)?),
            "multiple_locks" => self.multiple_locks = Some(switch(name, value)?),
            "read_ahead_ms" => self.read_ahead_ms = Some(milliseconds(name, value)?),
            "wait_limit_ms" => self.wait_limit_ms = Some(milliseconds(name, value)?),
            "charset" => self.charset = Some(choice(name, value)?),
            "real" => self.real = Some(choice(name, value)?),
            _ => match name.strip_prefix("real_items.") {
                Some(item) => {
                    self.real_items.insert(item.to_ascii_uppercase(), choice(name, value)?);
                }
                None => {
                    return Err(Error::configuration(format!(
                        "there is no setting called {name:?}; the settings are charset, grow, \
                         imagemode, log_folder, multiple_locks, \
                         profile, read_ahead_ms, real, real_items, sync and \
                         wait_limit_ms"
                    )));
                }
            },
        }
        Ok(())
    }

    /// These settings, with `under` supplying whatever they leave unsaid.
    pub(crate) fn over(&self, under: &Self) -> Self {
        let real_items = under.real_items.iter().chain(&self.real_items);
        Self {
            profile: self.profile.or(under.profile),
            grow: self.grow.or(under.grow),
            imagemode: self.imagemode.or(under.imagemode),
            log_folder: self.log_folder.clone().or_else(|| under.log_folder.clone()),
            sync: self.sync.or(under.sync),
            multiple_locks: self.multiple_locks.or(under.multiple_locks),
            read_ahead_ms: self.read_ahead_ms.or(under.read_ahead_ms),
            wait_limit_ms: self.wait_limit_ms.or(under.wait_limit_ms),
            charset: self.charset.or(under.charset),
            real: self.real.or(under.real),
            real_items: real_items.map(|(item, real)| (item.to_ascii_uppercase(), *real)).collect(),
        }
    }

    pub(crate) fn follows_openturbo(&self) -> bool {
        self.profile == Some(Profile::OpenTurbo)
    }

    pub(crate) fn uses_first_store_alone(&self) -> bool {
        self.imagemode.unwrap_or(false)
    }

    pub(crate) fn grows(&self) -> bool {
        self.grow.unwrap_or(false)
    }

    pub(crate) fn allows_multiple_locks(&self) -> bool {
        self.multiple_locks.unwrap_or(true)
    }

    pub(crate) fn read_ahead_age(&self) -> Duration {
        Duration::from_millis(self.read_ahead_ms.unwrap_or(100).into())
    }

    pub(crate) fn wait_limit(&self) -> Option<Duration> {
        self.wait_limit_ms.map(|limit| Duration::from_millis(limit.into()))
    }
}

/// One of an enum's serialised names, in any letter case.
pub(super) fn choice<T: DeserializeOwned>(name: &str, value: &str) -> Result<T, Error> {
    T::deserialize(StringDeserializer::<ValueError>::new(value.to_ascii_lowercase())).map_err(|e| {
        let expected = e.to_string();
        let expected = expected.rsplit_once("expected ").map_or("", |(_, choices)| choices);
        Error::configuration(format!("{name} takes {expected}, not {value:?}"))
    })
}

pub(crate) fn switch(name: &str, value: &str) -> Result<bool, Error> {
    match value.to_ascii_lowercase().as_str() {
        "true" | "on" => Ok(true),
        "false" | "off" => Ok(false),
        _ => Err(Error::configuration(format!("{name} takes true or false, not {value:?}"))),
    }
}

fn milliseconds(name: &str, value: &str) -> Result<u32, Error> {
    value.parse().map_err(|_| {
        Error::configuration(format!("{name} takes a whole number of milliseconds, not {value:?}"))
    })
}
