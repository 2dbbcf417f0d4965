//! The intrinsics, with their parameters as bytes.

use std::task::Poll;

use openturbo_core::{BaseList, Condition, Intrinsic, Status};
use wasm_bindgen::prelude::*;

use crate::answer::{Attempt, StatusJson};
use crate::home::Open;
use crate::json;

fn unknown(mode: i16) -> Status {
    Status::refusal(Intrinsic::Open, mode, Condition::InternalError, "there is no such intrinsic")
}

#[wasm_bindgen]
impl Open {
    /// Calls the intrinsic of this name, and gives its status.
    ///
    /// `first` is its set, qualifier or text; `second` its list or item; `third` its buffer or
    /// argument. `size` is its textlen, or the room in a buffer that it fills.
    #[allow(clippy::too_many_arguments, reason = "one export is smaller than sixteen")]
    pub fn call(
        &mut self,
        intrinsic: &str,
        first: &[u8],
        mode: i16,
        second: &[u8],
        third: &[u8],
        size: i32,
        attempt: Attempt,
    ) -> Option<String> {
        let Self { database, buffer, .. } = self;
        let textlen = size as i16;
        buffer.resize(size.max(0) as usize, 0);
        database.set_wait(&attempt.wait());
        let status = match intrinsic {
            "DBLOCK" if !attempt.is_last() => {
                let is_first = attempt == Attempt::First;
                let polled = if is_first {
                    database.dblock_queued(first, mode)
                } else {
                    database.poll_lock()
                };
                let Poll::Ready(status) = polled else { return None };
                status
            }
            "DBLOCK" => database.dblock(first, mode),
            "DBUNLOCK" => database.dbunlock(mode),
            "DBCLOSE" => database.dbclose(first, mode),
            "DBFIND" => database.dbfind(first, mode, second, third),
            "DBGET" => database.dbget(first, mode, second, &mut buffer[..], third),
            "DBPUT" => database.dbput(first, mode, second, third),
            "DBUPDATE" => database.dbupdate(first, mode, second, third),
            "DBDELETE" => database.dbdelete(first, mode),
            "DBINFO" => database.dbinfo(first, mode, &mut buffer[..]),
            "DBCONTROL" => database.dbcontrol(first, mode),
            "DBMEMO" => database.dbmemo(first, mode, textlen),
            "DBBEGIN" => database.dbbegin(first, mode, textlen),
            "DBEND" => database.dbend(first, mode, textlen),
            "DBXBEGIN" => database.dbxbegin(first, mode, textlen),
            "DBXEND" => database.dbxend(first, mode, textlen),
            "DBXUNDO" => database.dbxundo(first, mode, textlen),
            _ => unknown(mode),
        };
        buffer.truncate(if status.is_ok() { 2 * status.length().max(0) as usize } else { 0 });
        let has_ended = attempt.is_last() || status.condition() != Condition::TimedOut;
        has_ended.then(|| json(&StatusJson::from(&status)))
    }

    /// What the last DBGET or DBINFO put in its buffer.
    pub fn buffer(&self) -> Vec<u8> {
        self.buffer.clone()
    }
}

/// Calls a transaction intrinsic on a base ID list, and gives its status and the transaction ID.
#[wasm_bindgen(js_name = callOnList)]
pub fn call_on_list(
    intrinsic: &str,
    id: u32,
    bases: &[i16],
    text: &[u8],
    mode: i16,
    textlen: i16,
) -> String {
    let mut list = BaseList::new(id, bases);
    let status = match intrinsic {
        "DBBEGIN" => list.dbbegin(text, mode, textlen),
        "DBEND" => list.dbend(text, mode, textlen),
        "DBXBEGIN" => list.dbxbegin(text, mode, textlen),
        "DBXEND" => list.dbxend(text, mode, textlen),
        "DBXUNDO" => list.dbxundo(text, mode, textlen),
        _ => unknown(mode),
    };
    json(&(StatusJson::from(&status), list.transaction_id()))
}
