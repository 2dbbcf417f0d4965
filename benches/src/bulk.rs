//! Loading, and the other utilities that go through every entry.

use std::path::PathBuf;
use std::{env, fs, io};

use clap::ValueEnum;
use openturbo_core::schema::Schema;
use openturbo_core::utility::{Destination, LoadOptions, Source, Target, UnloadOptions};
use openturbo_core::{CreateOptions, Home};

use crate::Outcome;
use crate::child::Child;
use crate::data::{BASE, Data};
use crate::site::Site;
use crate::timing::{Stopwatch, heading};

const SCHEMA: &str = "shop.schema";

#[derive(Clone, Copy, ValueEnum)]
pub enum Utility {
    Load,
    Unload,
    Backup,
    Copy,
}

fn in_home(name: &str) -> Outcome<PathBuf> {
    Ok(PathBuf::from(env::var("OPENTURBO_HOME")?).join(name))
}

impl Utility {
    pub fn run(self) -> Outcome {
        let home = Home::from_env();
        match self {
            Self::Load => {
                let schema = Schema::parse(&fs::read_to_string(in_home(SCHEMA)?)?)?;
                home.create(&schema, &CreateOptions::default())?;
                let mut options = LoadOptions::default();
                options.record_numbers = Some(false);
                for file in ["CUSTOMERS.raw", "SALES.raw"] {
                    home.load(BASE, Source::Path(&in_home(file)?), &options, &mut ())?;
                }
            }
            Self::Unload => {
                let mut options = UnloadOptions::default();
                options.set = Some("SALES".into());
                home.unload(BASE, Target::Stream("", &mut io::sink()), &options, &mut ())?;
            }
            Self::Backup => _ = home.backup(BASE, &mut io::sink(), &mut ())?,
            Self::Copy => _ = home.copy(BASE, &Destination::default().name("TWIN"), &mut ())?,
        }
        Ok(())
    }
}

/// Runs a utility, and gives its seconds and its peak resident megabytes.
fn in_child(utility: &str) -> Outcome<(f64, f64)> {
    let mut watch = Stopwatch::default();
    let kilobytes: f64 = watch.time(|| Child::start(&["utility", utility])?.finish())?;
    Ok((watch.seconds(), kilobytes / 1e3))
}

/// Creates the database, and loads the dumps in the home folder.
pub fn load(data: Data) -> Outcome<(f64, f64)> {
    fs::write(in_home(SCHEMA)?, data.schema())?;
    in_child("load")
}

/// Gives both sides the same data.
pub fn fill(site: &Site, data: Data) -> Outcome {
    data.dump(site.folder())?;
    load(data)?;
    site.load_by_hand(data)?;
    site.settle()
}

pub fn measure(site: &Site, data: Data) -> Outcome {
    heading(
        &format!("{}, utilities on {} entries", site.engine, data.sales),
        &["Work", "Seconds", "Peak resident MB"],
    );
    data.dump(site.folder())?;
    let (ours, memory) = load(data)?;
    println!("| `load` | {ours:.1} | {memory:.0} |");
    let mut theirs = Stopwatch::default();
    theirs.time(|| site.load_by_hand(data))?;
    println!("| A bulk insert by hand | {:.1} | |", theirs.seconds());
    for utility in ["unload", "backup", "copy"] {
        let (seconds, memory) = in_child(utility)?;
        println!("| `{utility}` | {seconds:.1} | {memory:.0} |");
    }
    println!("\nThe load takes {:.2} times as long as the insert.", ours / theirs.seconds());
    Ok(())
}
