//! What a playground shows of a session's lines before they have their replies.

use super::{Pending, Session};
use crate::schema::ItemNumber;
use crate::script::Request;

impl Pending {
    /// What is to be done.
    #[doc(hidden)]
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// Its line, counted from 1.
    #[doc(hidden)]
    pub fn line(&self) -> usize {
        self.statement.place.line
    }

    /// Its line, without the comment.
    #[doc(hidden)]
    pub fn source(&self) -> &str {
        &self.statement.source
    }

    /// The items in the buffer of a DBGET, DBPUT or DBUPDATE.
    #[doc(hidden)]
    pub fn items(&self) -> &[ItemNumber] {
        self.layout.as_ref().map_or(&[], |(_, items)| items)
    }
}

impl Session {
    /// How many lines have yet to run.
    #[doc(hidden)]
    pub fn remaining(&self) -> usize {
        self.queue.len()
    }
}
