//! A refused load changes nothing. After an accepted one the database is sound, has as many entries
//! more as were reported, and gives back every byte through an unload and a load in any format.
//!
//! An input is a byte for the set and the formats, two bytes of options, and the file.

use openturbo_core::utility::{self, FileFormat, LoadOptions, Source, Transfer, UnloadOptions};
use openturbo_core::value::{ByteOrder, Charset};
use openturbo_core::{CreateOptions, Error, ErrorKind, Home};

use crate::{Target, seed, shop};

pub const TARGET: Target = Target { page: "load-and-unload.md", seeds, check };

const SETS: [Option<&str>; 4] = [Some("DATA"), Some("PARTS"), Some("MOVES"), None];
const FORMATS: [FileFormat; 4] =
    [FileFormat::Raw, FileFormat::Csv, FileFormat::JsonLines, FileFormat::Eloquence];

fn unload(home: &Home, set: Option<&str>, format: FileFormat, numbered: bool) -> Vec<u8> {
    let (mut options, mut file) = (UnloadOptions::default(), Vec::new());
    (options.set, options.format) = (set.map(String::from), Some(format));
    options.record_numbers = numbered && format != FileFormat::Eloquence;
    home.unload("SHOP", utility::Target::Stream("out", &mut file), &options, &mut ()).unwrap();
    file
}

fn load(home: &Home, mut file: &[u8], options: &LoadOptions) -> Result<Transfer, Error> {
    home.load("SHOP", Source::Stream("in", &mut file), options, &mut ())
}

fn seeds() -> Vec<Vec<u8>> {
    let home = shop::stocked(Home::in_memory(), 4);
    let mut seeds = Vec::new();
    for choice in 0..32 {
        let (set, format) = (SETS[choice & 3], FORMATS[choice >> 2 & 3]);
        for numbered in [false, true] {
            if set.is_some() || format == FileFormat::Eloquence {
                let file = unload(&home, set, format, numbered);
                let wide = String::from_utf8_lossy(&file).encode_utf16().collect::<Vec<_>>();
                let wide = Vec::from_iter(wide.iter().flat_map(|unit| unit.to_le_bytes()));
                seeds.extend([file, wide].map(|file| seed(choice as u8, seed(0, seed(0, file)))));
            }
        }
    }
    seeds
}

fn options(choice: u8, bits: u16) -> LoadOptions {
    let (mut options, has) = (LoadOptions::default(), |bit: u8| bits >> bit & 1 == 1);
    options.set = SETS[usize::from(choice & 3)].map(String::from);
    options.format = (choice & 16 == 0).then_some(FORMATS[usize::from(choice >> 2 & 3)]);
    (options.renumber, options.hp_reals, options.round) = (has(0), has(1), has(2));
    (options.trim, options.spreadsheet, options.skip) = (has(3), has(4), has(5).into());
    options.encoding = has(6).then_some(Charset::Cp1252);
    options.escape = has(7).then_some('\\');
    options.decimal = has(8).then_some(if has(9) { ',' } else { '.' });
    options.header = has(10).then_some(has(11));
    options.record_numbers = has(12).then_some(has(9));
    options.scales.extend(has(13).then(|| ("QTY".into(), 2)));
    options.ignore.extend(has(14).then(|| "NOTE".into()));
    options.rejects = has(15).then(|| crate::scratch("rejects").join("rejects"));
    options
}

fn check(choice: u8, input: &[u8]) {
    let Some((bits, file)) = input.split_first_chunk() else { return };
    let empty = || shop::create(Home::in_memory(), CreateOptions::default());
    let contents = |home: &Home| shop::contents(&shop::open(home, ";", 5, ByteOrder::Big));
    let home = empty();
    if SETS[usize::from(choice & 3)] == Some("MOVES") {
        let db = shop::open(&home, ";", 3, ByteOrder::Big);
        db.dbput("PARTS", 1, "PART", 1_i32.to_be_bytes()).ok().unwrap();
    }
    let before = contents(&home);
    let report = match load(&home, file, &options(choice, u16::from_be_bytes(*bits))) {
        Ok(report) => report,
        Err(error) => {
            assert!(matches!(error.kind(), ErrorKind::Data | ErrorKind::Configuration), "{error}");
            return assert_eq!(contents(&home), before);
        }
    };
    shop::is_sound(&home, "SHOP");
    let (after, again) = (contents(&home), empty());
    let mut options = LoadOptions::default();
    let format = FORMATS[usize::from(choice >> 6)];
    (options.format, options.record_numbers) = (Some(format), Some(false));
    // DAYS is automatic.
    for at in [0, 2, 3] {
        let name = &shop::SCHEMA.catalog().sets[at].name;
        let reported = report.sets.iter().filter(|set| set.set == *name).map(|set| set.entries);
        assert_eq!(after[at].len() - before[at].len(), reported.sum::<u64>() as usize);
        options.set = Some(name.clone());
        load(&again, &unload(&home, Some(name), format, false), &options).unwrap();
    }
    let entries = |set: Vec<(i32, Vec<u8>)>| {
        let mut entries = Vec::from_iter(set.into_iter().map(|(_, entry)| entry));
        entries.sort();
        entries
    };
    for (loaded, reloaded) in after.into_iter().zip(contents(&again)) {
        assert_eq!(entries(reloaded), entries(loaded));
    }
}
