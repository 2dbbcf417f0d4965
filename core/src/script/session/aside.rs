//! What a playground shows of a session's lines before they have their replies.

use super::{Pending, Session};
use crate::schema::ItemNumber;
use crate::script::Request;

impl Pending {
    /// What is to be done.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// Its line, counted from 1.
    pub fn line(&self) -> usize {
        self.statement.place.line
    }

    /// Its line, without the comment.
    pub fn source(&self) -> &str {
        &self.statement.source
    }

    /// The items in the buffer of a DBGET, DBPUT or DBUPDATE.
    pub fn items(&self) -> &[ItemNumber] {
        self.layout.as_ref().map_or(&[], |(_, items)| items)
    }
}

impl Session {
    /// How many lines have yet to run.
    pub fn remaining(&self) -> usize {
        self.queue.len()
    }
}
