//! Call scripts: one intrinsic a line, with the results that it should give.
//!
//! The language is described in `docs/scripts.md`. A [`Session`] turns each line into a
//! [`Request`] that holds every parameter as bytes, and turns the [`Reply`] into a checked
//! [`Step`]. It makes no call itself, so the same script runs through any binding.
//!
//! ```
//! use openturbo_core::script::{HomeCaller, Script, Session};
//! use openturbo_core::Home;
//!
//! let script = Script::parse("example", r#"
//!     schema
//!       BEGIN DATABASE SHOP; PASSWORDS: ITEMS: PART, I2; NAME, X8;
//!       SETS: NAME: PARTS, MANUAL; ENTRY: PART(0), NAME; CAPACITY: 7;
//!       END.
//!     create SHOP
//!     DBOPEN SHOP ; 3
//!     DBPUT PARTS PART=5 NAME="Bolt"
//!     DBGET PARTS 7 NAME; 5 => record=5 NAME="Bolt"
//! "#)?;
//! let mut caller = HomeCaller::new(Home::in_memory());
//! let mut session = Session::default();
//! session.load(script);
//! while let Some(step) = session.step(&mut caller)? {
//!     assert!(step.passed(), "{step}");
//! }
//! session.clean_up(&mut caller)?;
//! # Ok::<(), openturbo_core::script::ScriptError>(())
//! ```

mod answer;
mod caller;
mod compose;
mod encode;
mod error;
mod expect;
mod mismatch;
mod open;
mod reader;
mod request;
mod scratch;
mod session;
mod statement;
mod step;
mod term;

pub use caller::HomeCaller;
pub use error::ScriptError;
pub use mismatch::Mismatch;
pub use reader::{Requirement, Script};
pub use request::{Bytes, Caller, RawCall, Reply, Request, StatusArray, UNTOUCHED};
pub use session::{Pending, Session};
pub use step::Step;
