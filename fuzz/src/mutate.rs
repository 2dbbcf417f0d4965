//! Changes that keep text well-formed, which libFuzzer's changes of bytes seldom do.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// The edges of the widths that numbers have.
const EDGES: [u64; 12] = [
    0,
    1,
    2,
    255,
    256,
    i16::MAX as u64,
    u16::MAX as u64,
    i32::MAX as u64,
    1 << 31,
    u32::MAX as u64,
    i64::MAX as u64,
    u64::MAX,
];

/// `None` leaves this turn to libFuzzer.
pub fn text(text: &[u8], seed: u32) -> Option<Vec<u8>> {
    let roll = |die: u8, sides: usize| {
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one((seed, die));
        (hash as usize).checked_rem(sides)
    };
    let is_digit = |byte: &u8| byte.is_ascii_digit();
    let mut parts: Vec<&[u8]> = match roll(1, 6)? {
        0 => {
            let mut runs = Vec::from_iter(text.chunk_by(|a, b| is_digit(a) == is_digit(b)));
            let numbers = Vec::from_iter((0..runs.len()).filter(|&at| is_digit(&runs[at][0])));
            let edge = EDGES[roll(2, EDGES.len())?].to_string();
            runs[numbers[roll(3, numbers.len())?]] = edge.as_bytes();
            return Some(runs.concat());
        }
        1 => text.split_inclusive(|&byte| byte == b'\n').collect(),
        2 => text.split_inclusive(|byte| b" ,;".contains(byte)).collect(),
        _ => return None,
    };
    let (here, there) = (roll(2, parts.len())?, roll(3, parts.len())?);
    match roll(4, 4)? {
        0 => _ = parts.remove(here),
        1 => parts.insert(here, parts[there]),
        2 => parts[here] = parts[there],
        _ => parts.swap(here, there),
    }
    Some(parts.concat())
}
