//! Seeds and words from the project's own files.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use openturbo_core::Home;
use openturbo_core::script::{Caller, HomeCaller, RawCall, Reply, Request, Script, Session};
use openturbo_core::value::ByteOrder;

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name)
}

pub fn files(folder: &str, extension: &str) -> Vec<Vec<u8>> {
    let paths = path(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|found| found == extension));
    BTreeSet::from_iter(paths).iter().map(|path| fs::read(path).unwrap()).collect()
}

/// What a page of the manual has in backquotes, in the form of libFuzzer's dictionaries.
pub fn dictionary(page: &str) -> String {
    let text = fs::read_to_string(path("docs").join(page)).unwrap();
    let words = text.split('`').skip(1).step_by(2).flat_map(str::split_whitespace);
    let spelled = |word: &str| String::from_iter(word.bytes().map(|byte| format!("\\x{byte:02X}")));
    let words = BTreeSet::from_iter(words.filter(|word| word.len() <= 32));
    words.into_iter().map(|word| format!("\"{}\"\n", spelled(word))).collect()
}

/// A caller that shows a function each request before it performs it.
pub struct Watched<F>(pub HomeCaller, pub F);

impl<F: FnMut(&Request)> Caller for Watched<F> {
    fn perform(&mut self, request: &Request) -> Reply {
        self.1(request);
        self.0.perform(request)
    }
}

/// What `pick` takes from the requests of the conformance scripts.
pub fn from_requests(order: ByteOrder, pick: impl Fn(&Request) -> Option<Vec<u8>>) -> Vec<Vec<u8>> {
    let mut picked = BTreeSet::new();
    for text in files("tests/conformance", "calls") {
        let caller = HomeCaller::new(Home::in_memory()).byte_order(order);
        let mut caller = Watched(caller, |request: &Request| picked.extend(pick(request)));
        let mut session = Session::new(order);
        session.load(Script::from_bytes("seed", &text).unwrap());
        while session.step(&mut caller).unwrap().is_some() {}
    }
    picked.into_iter().collect()
}

/// One parameter of the conformance scripts' calls, after a choice whose low bit is the byte order.
pub fn parameters(pick: fn(&RawCall) -> Option<&[u8]>) -> Vec<Vec<u8>> {
    let in_order = |choice| {
        from_requests(order(choice), |request| match request {
            Request::Call(call) => Some(crate::seed(choice, pick(call)?)),
            _ => None,
        })
    };
    [0, 1].map(in_order).concat()
}

pub fn order(choice: u8) -> ByteOrder {
    if choice & 1 == 0 { ByteOrder::Big } else { ByteOrder::Little }
}
