//! Loads a raw dump of a detail with two paths into SQLite, beside two bulk inserts written by hand.
//!
//! `cargo bench -p openturbo-core --bench load [-- ENTRIES [sorted]]`

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;
use std::time::Instant;

use openturbo_core::schema::Schema;
use openturbo_core::utility::{LoadOptions, Source, Target, UnloadOptions};
use openturbo_core::{CreateOptions, Home};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

const CUSTOMERS: u32 = 50_000;
const DAYS: u32 = 3_000;
const ENTRY: usize = 48;

fn schema(entries: u32, is_sorted: bool) -> String {
    let sort = if is_sorted { "(DAY)" } else { "" };
    format!(
        "BEGIN DATABASE SHOP; PASSWORDS:
ITEMS: CUSTOMER, I2; DAY, X8; PRODUCT, U8; QUANTITY, J2;
  AMOUNT, P8; REMARK, X20;
SETS: NAME: CUSTOMERS, MANUAL; ENTRY: CUSTOMER(1); CAPACITY: 70001;
NAME: DAYS, AUTOMATIC; ENTRY: DAY(1); CAPACITY: 5003;
NAME: SALES, DETAIL; ENTRY: CUSTOMER(CUSTOMERS{sort}), DAY(DAYS),
  PRODUCT, QUANTITY, AMOUNT, REMARK;
CAPACITY: {entries}; END."
    )
}

/// Sales day by day, to customers in no order.
fn write_dump(path: &Path, entries: u32) -> Outcome {
    let mut out = BufWriter::new(File::create(path)?);
    for n in 0..entries {
        let random = n.wrapping_mul(2_654_435_761) >> 8;
        let day = u64::from(n) * u64::from(DAYS) / u64::from(entries);
        let packed = u32::from_str_radix(&format!("{}C", random % 1_000_000), 16)?;
        out.write_all(&(random % CUSTOMERS + 1).to_be_bytes())?;
        write!(out, "{day:08}P{:07}", random % 9973)?;
        out.write_all(&[(random % 100).to_be_bytes(), packed.to_be_bytes()].concat())?;
        write!(out, "order {n:<14}")?;
    }
    Ok(out.flush()?)
}

/// One transaction and one prepared statement, with the journal that OpenTURBO uses.
fn insert_by_hand(dump: &Path, entries: u32, indexes_first: bool) -> Outcome {
    let folder = tempfile::tempdir()?;
    let sqlite = rusqlite::Connection::open(folder.path().join("plain.db"))?;
    let indexes = "CREATE INDEX A ON SALES (CUSTOMER); CREATE INDEX B ON SALES (DAY);";
    let (before, after) = if indexes_first { (indexes, "") } else { ("", indexes) };
    sqlite.execute_batch(&format!(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -65536; BEGIN;
         CREATE TABLE SALES (ID INTEGER PRIMARY KEY, CUSTOMER INTEGER, DAY TEXT, PRODUCT TEXT,
           QUANTITY INTEGER, AMOUNT INTEGER, REMARK TEXT); {before}"
    ))?;
    let mut insert = sqlite.prepare("INSERT INTO SALES VALUES (NULL, ?, ?, ?, ?, ?, ?)")?;
    let (mut input, mut entry) = (BufReader::new(File::open(dump)?), [0; ENTRY]);
    for _ in 0..entries {
        input.read_exact(&mut entry)?;
        let word = |at: usize| u32::from_be_bytes(entry.as_chunks().0[at / 4]);
        let text = |from: usize, to: usize| str::from_utf8(entry[from..to].trim_ascii_end());
        let amount =
            (1..8).rev().fold(0, |sum, nibble| sum * 10 + (word(24) >> (4 * nibble) & 0xF));
        insert.execute((
            word(0),
            text(4, 12)?,
            text(12, 20)?,
            word(20),
            amount,
            text(28, ENTRY)?,
        ))?;
    }
    Ok(sqlite.execute_batch(&format!("{after} COMMIT"))?)
}

/// Prints and gives the seconds on the clock, and those on a processor, which other work on the
/// machine disturbs less.
fn measure(task: &str, work: impl FnOnce() -> Outcome) -> Outcome<(f64, f64)> {
    let busy = || -> Outcome<f64> {
        let figures = fs::read_to_string("/proc/thread-self/schedstat")?;
        Ok(figures.split(' ').next().unwrap_or_default().parse::<f64>()? / 1e9)
    };
    let (start, before) = (Instant::now(), busy()?);
    work()?;
    let (clock, processor) = (start.elapsed().as_secs_f64(), busy()? - before);
    println!("{task:32}{clock:8.2} s{processor:8.2} s of processor");
    Ok((clock, processor))
}

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let entries = arguments.iter().find_map(|text| text.parse().ok()).unwrap_or(5_000_000);
    let is_sorted = arguments.iter().any(|text| text == "sorted");
    let folder = tempfile::tempdir()?;
    let (home, dump) = (Home::at(folder.path()), folder.path().join("SALES.raw"));
    write_dump(&dump, entries)?;
    home.create(&Schema::parse(&schema(entries, is_sorted))?, &CreateOptions::default())?;
    let customers = folder.path().join("CUSTOMERS.raw");
    fs::write(&customers, Vec::from_iter((1..=CUSTOMERS).flat_map(u32::to_be_bytes)))?;

    let mut options = LoadOptions::default();
    options.record_numbers = Some(false);
    let load = |path| Ok(home.load("SHOP", Source::Path(path), &options, &mut ()).map(drop)?);
    measure(&format!("load {CUSTOMERS} master entries"), || load(&customers))?;
    let ours = measure(&format!("load {entries} entries"), || load(&dump))?;
    measure("unload them as CSV", || {
        let mut options = UnloadOptions::default();
        options.set = Some("SALES".into());
        let unloaded =
            home.unload("SHOP", Target::Stream("", &mut io::sink()), &options, &mut ())?;
        assert_eq!(unloaded.sets[0].entries, u64::from(entries));
        Ok(())
    })?;
    let status = fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    println!("peak resident memory so far: {}", peak.unwrap_or_default().trim());

    for (task, indexes_first) in
        [("by hand, indexes last", false), ("by hand, indexes first", true)]
    {
        let theirs = measure(task, || insert_by_hand(&dump, entries, indexes_first))?;
        println!("{:32}{:8.2}  {:8.2}", "  load over that", ours.0 / theirs.0, ours.1 / theirs.1);
    }
    Ok(())
}
