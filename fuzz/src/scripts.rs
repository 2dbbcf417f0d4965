//! A script runs, or is refused with its line. Whatever calls it makes, its databases are sound
//! afterwards. So this target also tries every intrinsic with any bytes for its parameters.

use openturbo_core::script::{HomeCaller, Request, Script, ScriptError, Session};
use openturbo_core::{ErrorKind, Home};

use crate::project::{self, Watched};
use crate::{Target, seed};

pub const TARGET: Target = Target { page: "scripts.md", seeds, check };

/// A `repeat` can ask for more than is worth waiting for.
const MOST_STEPS: usize = 200;

fn seeds() -> Vec<Vec<u8>> {
    let scripts = project::files("tests/conformance", "calls");
    let without_comments = |text: &Vec<u8>| {
        let lines = text.split_inclusive(|&byte| byte == b'\n');
        seed(0, Vec::from_iter(lines.filter(|line| !line.starts_with(b"#"))).concat())
    };
    scripts.iter().map(without_comments).collect()
}

fn names_its_line(error: &ScriptError) {
    let message = error.to_string();
    let line = message.strip_prefix("input:").and_then(|rest| rest.split(':').next());
    assert!(line.is_some_and(|line| line.parse::<usize>().is_ok()), "{message}");
}

fn check(choice: u8, text: &[u8]) {
    let script = match Script::from_bytes("input", text) {
        Ok(script) => script,
        Err(error) => return names_its_line(&error),
    };
    let (home, order, mut names) = (Home::in_memory(), project::order(choice), Vec::new());
    let caller = HomeCaller::new(home.clone()).creating_in(home.clone()).byte_order(order);
    let mut caller = Watched(caller, |request: &Request| {
        if let Request::Create { name, .. } = request {
            names.push(name.clone());
        }
    });
    let mut session = Session::new(order);
    session.load(script);
    for _ in 0..MOST_STEPS {
        match session.step(&mut caller) {
            Ok(Some(step)) => assert!(!step.to_string().is_empty()),
            Ok(None) => break,
            Err(error) => names_its_line(&error),
        }
    }
    drop(caller);
    for name in names {
        match home.verify(&name, &mut ()) {
            Ok(found) => assert_eq!(found.damage, []),
            Err(error) => {
                let was_never_made = [ErrorKind::NotFound, ErrorKind::Configuration];
                assert!(was_never_made.contains(&error.kind()), "{error}");
            }
        }
    }
}
