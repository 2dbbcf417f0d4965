//! A key's primary address in its master.

use crate::schema::Set;
use crate::store::RecordNumber;
use crate::value::{Format, ItemType, RealFormat, real};

/// The name under which a database records how its X, U, Z and P keys are hashed. HP never
/// published its own function; this one is fixed for good.
pub(crate) const TEXT_HASH: &str = "fnv1a-32";

const LOW_31_BITS: u32 = 0x7FFF_FFFF;

pub(crate) fn primary_address(master: &Set, key: &[u8]) -> RecordNumber {
    master.key_field().map_or(1, |field| address(&field.format, key, master.capacity.initial))
}

fn address(format: &Format, key: &[u8], hashing_capacity: u32) -> RecordNumber {
    if !format.kind.is_binary() {
        return (fnv1a(key) & LOW_31_BITS) % hashing_capacity + 1;
    }
    // An HP 3000 took the address from the bits of its own reals.
    let is_ieee_r = format.kind == ItemType::R && format.real == RealFormat::Ieee;
    let converted = is_ieee_r.then(|| real::to_hp3000(key)).flatten();
    let bits = converted.as_deref().unwrap_or(key);
    let rightmost = bits.iter().fold(0, |word, &byte| word << 8 | u32::from(byte));
    match (rightmost & LOW_31_BITS) % hashing_capacity {
        0 => hashing_capacity,
        record => record,
    }
}

fn fnv1a(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0x811C_9DC5, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn integer(key: &[u8], capacity: u32) -> u32 {
        address(&Format::new(1, ItemType::I, key.len() as u8 / 2), key, capacity)
    }

    #[test]
    fn integer_keys_land_where_an_hp_3000_put_them() {
        assert_eq!(integer(&2_000_427_i32.to_be_bytes(), 10_000), 427);
        assert_eq!(integer(&7_100_001_i32.to_be_bytes(), 350_000), 100_001);
        assert_eq!(integer(&7_700_001_i32.to_be_bytes(), 350_000), 1);
        assert_eq!(integer(&0_i32.to_be_bytes(), 101), 101);
        assert_eq!(integer(&(-1_i16).to_be_bytes(), 101), 87);
        assert_eq!(integer(&(-1_i32).to_be_bytes(), 101), 33);
        assert_eq!(integer(&((1_i64 << 32) + 5).to_be_bytes(), 101), 5);
    }

    #[test]
    fn a_real_key_has_one_address_in_either_format() {
        let ieee = Format::new(1, ItemType::R, 2);
        let hp3000 = Format { real: RealFormat::Hp3000, ..ieee };
        let ten = 0x40D0_0000_u32;
        assert_eq!(address(&hp3000, &ten.to_be_bytes(), 1009), ten % 1009);
        assert_eq!(address(&ieee, &10_f32.to_be_bytes(), 1009), ten % 1009);
    }

    #[test]
    fn the_text_hash_never_changes() {
        // FNV-1a's published value for "foobar" is BF9CF968.
        let format = Format::new(1, ItemType::X, 6);
        assert_eq!(address(&format, b"foobar", 1_000_003), 0x3F9C_F968 % 1_000_003 + 1);
    }
}
