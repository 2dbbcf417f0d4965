//! A refused backup leaves no database. An accepted one gives a sound and usable database, and is
//! refused once any byte of it is changed or it is cut short.
//!
//! An input is a backup without its checksums, which are added here so that the fuzzer gets past
//! them: the header on one line, and then each part as its letter, a halfword of length and a body.

use openturbo_core::value::ByteOrder;
use openturbo_core::{Error, ErrorKind, Home};
use sha2::{Digest, Sha256};

use crate::{Target, seed, shop};

pub const TARGET: Target = Target { page: "backup.md", seeds, check };

const FIRST_PART: &[u8] = b"\x89OpenTURBO backup\r\n\x1A\0\0\0\x01";
const CHECKSUM: usize = 32;
/// It takes fifty times as long there, so one choice in 256 is enough.
const ON_SQLITE: u8 = 0xFF;

fn seeds() -> Vec<Vec<u8>> {
    let home = shop::stocked(Home::in_memory(), 2);
    let plain = opened(&shop::backup(&home, "SHOP"));
    home.set("SHOP", &[("logging", "on"), ("grow", "on"), ("index.PARTS", "on")]).unwrap();
    // This stores a position in the log.
    shop::open(&home, ";", 3, ByteOrder::Big).dbput("PARTS", 1, "PART", [0; 4]).ok().unwrap();
    let with_flags = opened(&shop::backup(&home, "SHOP"));
    vec![seed(0, &plain), seed(ON_SQLITE, plain), seed(1, with_flags)]
}

fn opened(backup: &[u8]) -> Vec<u8> {
    let (mut input, mut rest) = (Vec::new(), &backup[FIRST_PART.len() + CHECKSUM..]);
    while let Some((&[kind, _, _, high, low], after)) = rest.split_first_chunk() {
        let (body, after) = after.split_at(u16::from_be_bytes([high, low]).into());
        input.extend(match kind {
            b'H' => [body, b"\n"].concat(),
            _ => [&[kind, high, low], body].concat(),
        });
        rest = &after[CHECKSUM..];
    }
    input
}

fn sealed(input: &[u8]) -> Vec<u8> {
    let part = |kind, body: &[u8]| [&[kind][..], &(body.len() as u32).to_be_bytes(), body].concat();
    let mut halves = input.splitn(2, |&byte| byte == b'\n');
    let mut parts = vec![FIRST_PART.to_vec(), part(b'H', halves.next().unwrap_or_default())];
    let mut rest = halves.next().unwrap_or_default();
    while let Some((&[kind, high, low], after)) = rest.split_first_chunk() {
        let (body, after) = after.split_at(after.len().min(u16::from_be_bytes([high, low]).into()));
        parts.push(part(kind, body));
        rest = after;
    }
    let (mut backup, mut last) = (Vec::new(), [0; CHECKSUM]);
    for part in parts {
        last = Sha256::new_with_prefix(last).chain_update(&part).finalize().into();
        backup.extend([&part[..], &last].concat());
    }
    backup
}

fn restore(home: &Home, mut backup: &[u8]) -> Result<(), Error> {
    home.restore(&mut backup, &shop::destination(), &mut ()).map(drop).inspect_err(|error| {
        let left = home.verify("SHOP", &mut ()).err().map(|error| error.kind());
        assert_eq!(left, Some(ErrorKind::NotFound), "after: {error}");
    })
}

fn check(choice: u8, input: &[u8]) {
    let mut backup = sealed(input);
    let home = if choice == ON_SQLITE { shop::on_sqlite() } else { Home::in_memory() };
    if restore(&home, &backup).is_err() {
        return;
    }
    shop::is_usable(&home);
    let place = crc32fast::hash(input) as usize % backup.len();
    match choice & 1 {
        0 => backup[place] ^= 1 << (choice >> 5),
        _ => backup.truncate(place),
    }
    assert_eq!(restore(&Home::in_memory(), &backup).unwrap_err().kind(), ErrorKind::Damaged);
}
