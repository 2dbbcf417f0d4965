//! I, J and K: binary integers of 1 to 255 halfwords.

use num_bigint::{BigInt, Sign};

use super::{Format, Integer, ItemType, ValueError};

const WIDE: usize = size_of::<i128>();

pub(super) fn decode(format: &Format, bytes: &[u8]) -> Integer {
    let negative = is_negative(format, bytes);
    if bytes.len() < WIDE {
        let start = -i128::from(negative);
        return bytes.iter().fold(start, |number, &byte| number << 8 | i128::from(byte)).into();
    }
    Integer::from_big(if negative {
        BigInt::from_signed_bytes_be(bytes)
    } else {
        BigInt::from_bytes_be(Sign::Plus, bytes)
    })
}

pub(super) fn encode(format: &Format, number: &Integer, out: &mut [u8]) -> Result<(), ValueError> {
    let fits = match number.to_i128() {
        Some(short) => resize(format, &short.to_be_bytes(), out),
        None => resize(format, &number.to_big().to_signed_bytes_be(), out),
    };
    if fits { Ok(()) } else { Err(ValueError::out_of_range(format, number, range(format))) }
}

fn is_negative(format: &Format, bytes: &[u8]) -> bool {
    format.kind != ItemType::K && bytes.first().is_some_and(|first| first & 0x80 != 0)
}

/// Copies a two's complement number into `out` if its value survives.
fn resize(format: &Format, number: &[u8], out: &mut [u8]) -> bool {
    let negative = number[0] & 0x80 != 0;
    let fill = if negative { 0xFF } else { 0 };
    let (dropped, kept) = number.split_at(number.len().saturating_sub(out.len()));
    let fits = dropped.iter().all(|&byte| byte == fill) && is_negative(format, kept) == negative;
    if fits {
        let (extension, rest) = out.split_at_mut(out.len() - kept.len());
        extension.fill(fill);
        rest.copy_from_slice(kept);
    }
    fits
}

fn range(format: &Format) -> String {
    let bits = format.size() * 8;
    match (format.kind == ItemType::K, bits <= 64) {
        (true, true) => format!("0 to {}", (1_i128 << bits) - 1),
        (true, false) => format!("0 to 2^{bits} - 1"),
        (false, true) => format!("{} to {}", -1_i128 << (bits - 1), (1_i128 << (bits - 1)) - 1),
        (false, false) => format!("-2^{0} to 2^{0} - 1", bits - 1),
    }
}
