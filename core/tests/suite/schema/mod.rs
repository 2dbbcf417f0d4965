//! The schema compiler, through its public interface.

mod commands;
mod errors;
mod files;
mod language;
mod properties;
mod sizes;

use openturbo_core::schema::{Catalog, Compilation, CompileOptions, compile};

/// The schema that most tests change in one place.
const PORT: &str = "\
BEGIN DATABASE PORT;
PASSWORDS:
  10 Pilot;
  20 Harbour;
ITEMS:
  SHIP, U8;
  FLAG, X20 (10/20);
  CREW, I;
  DAY, X8;
  DRAFT, R2;
  DUES, P12;
  TANKS, 4K1;
  NOTE, X40;  << free text >>
SETS:
  NAME: SHIPS, MANUAL/INDEXED (10/20);
  ENTRY: SHIP(1), FLAG, CREW;
  CAPACITY: 211;
  NAME: DAYS, AUTOMATIC;
  ENTRY: DAY(1);
  CAPACITY: 1009;
  NAME: CALLS, DETAIL (10/20), DISC;
  ENTRY: SHIP(!SHIPS(DAY)), DAY(DAYS), DRAFT, DUES, TANKS, NOTE;
  CAPACITY: 20000, 1000, 25%;
END.
";

fn compiled(source: impl AsRef<[u8]>) -> Compilation {
    compile(source.as_ref(), &CompileOptions::default())
}

fn catalog(source: impl AsRef<[u8]>) -> Catalog {
    compiled(source).into_result().unwrap().catalog().clone()
}

/// `PORT` with the first `old` replaced.
fn edited(old: &str, new: &str) -> String {
    assert!(PORT.contains(old), "{old}");
    PORT.replacen(old, new, 1)
}

/// Each diagnostic as `line:column severity MESSAGE`.
fn findings(compilation: &Compilation) -> Vec<String> {
    let diagnostics = compilation.diagnostics().iter();
    diagnostics.map(|d| format!("{}:{} {} {}", d.line, d.column, d.severity, d.message)).collect()
}

fn messages(source: impl AsRef<[u8]>) -> Vec<String> {
    compiled(source).diagnostics().iter().map(|found| found.message.clone()).collect()
}
