//! Calls that wait without blocking their thread, for opens that have owners of their own.

use std::task::Poll;
use std::time::Duration;

use super::{HomeCaller, bytes};
use crate::script::{Caller, Reply, Request};
use crate::{Condition, Database, Intrinsic, Status, Wait};

impl HomeCaller {
    /// Gives each open an [`Owner`](crate::Owner), as if it were a program of its own.
    #[doc(hidden)]
    pub fn with_separate_owners(self) -> Self {
        Self { separate_owners: true, ..self }
    }

    /// The status of the last call that ended.
    #[doc(hidden)]
    pub fn last_status(&self) -> Option<&Status> {
        self.last.as_ref()
    }

    /// Performs a request, unless it has to wait for a lock or for another writer.
    #[doc(hidden)]
    pub fn begin(&mut self, request: &Request) -> Poll<Reply> {
        self.advance(request, true)
    }

    /// Goes on with a request that had to wait.
    #[doc(hidden)]
    pub fn poll(&mut self, request: &Request) -> Poll<Reply> {
        self.advance(request, false)
    }

    fn advance(&mut self, request: &Request, is_new: bool) -> Poll<Reply> {
        let Request::Call(call) = request else { return self.perform(request).into() };
        let database: Option<&Database> = call.open.as_ref().and_then(|name| self.database(name));
        if let (Intrinsic::Lock, Some(database)) = (call.intrinsic, database) {
            let status = match is_new {
                true => database.dblock_queued(bytes(&call.qualifier), call.mode),
                false => database.poll_lock(),
            };
            return status.map(|status| self.conclude(Reply::default(), status));
        }
        // A write that times out has changed nothing, so it can be made again.
        database.inspect(|database| database.set_wait(&Wait::default().limit(Duration::ZERO)));
        let before = self.last.clone();
        let reply = self.perform(request);
        if reply.status.is_some()
            && self.last.as_ref().map(Status::condition) == Some(Condition::TimedOut)
        {
            self.last = before;
            return Poll::Pending;
        }
        reply.into()
    }
}
