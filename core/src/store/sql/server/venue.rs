//! One database on one server, as its opens know it.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::connection::Connection;
use super::engine::{Engine, ServerSpelling};
use super::layout::Layout;
use crate::schema::Catalog;
use crate::store::{Connect, ServerUrl, StoreResult};

/// Two are equal if they are the same database, however it was reached.
#[derive(Clone)]
pub(crate) struct ServerVenue {
    pub url: ServerUrl,
    pub layout: Arc<Layout>,
    /// See [`super::engine::Listing::identity`].
    pub identity: String,
    pub(super) engine: &'static dyn Engine,
    pub(super) catalog: Arc<Catalog>,
}

impl ServerVenue {
    /// Another connection to the server.
    pub fn connect(&self, how: Connect) -> StoreResult<Box<dyn Connection>> {
        self.engine.connect(&self.url, how)
    }

    pub fn spelling(&self) -> Box<dyn ServerSpelling> {
        self.engine.spelling(&self.layout, &self.catalog)
    }
}

impl fmt::Debug for ServerVenue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} in {}", self.layout.name, self.url)
    }
}

impl PartialEq for ServerVenue {
    fn eq(&self, other: &Self) -> bool {
        self.identity == other.identity
    }
}

impl Eq for ServerVenue {}

impl PartialOrd for ServerVenue {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for ServerVenue {
    fn cmp(&self, other: &Self) -> Ordering {
        self.identity.cmp(&other.identity)
    }
}

impl Hash for ServerVenue {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity.hash(state);
    }
}
