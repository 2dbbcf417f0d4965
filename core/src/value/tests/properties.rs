//! Rules that hold for every format and any bytes.

use std::cmp::Ordering;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::value::ItemType::{E, I, J, K, P, R, U, X, Z};
use crate::value::{Charset, Format, RealFormat, Value};

fn formats() -> impl Strategy<Value = Format> {
    (
        select(&[I, J, K, R, E, P, Z, X, U][..]),
        prop_oneof![2 => Just(1), 1 => 2..5_u8],
        prop_oneof![6 => 1..5_u8, 3 => 5..45_u8, 1 => 1..=255_u8],
        select(&[RealFormat::Ieee, RealFormat::Hp3000][..]),
        select(&[Charset::Roman8, Charset::Latin1, Charset::Cp1252, Charset::Utf8][..]),
    )
        .prop_map(|(kind, count, length, real, charset)| Format {
            kind,
            count,
            length,
            real,
            charset,
        })
}

/// Noise, edge bytes, and well-formed numbers, which noise alone would seldom give.
fn items(format: Format) -> impl Strategy<Value = Vec<u8>> {
    let edges = select(&[0x00, 0x0C, 0x0D, 0x20, 0x30, 0x7D, 0x7F, 0x80, 0xFF][..]);
    let digits = 0..=usize::from(format.length);
    let number = (select(&["0", "+0", "-0"][..]), vec(b'0'..=b'9', digits));
    let numbers = vec(number, usize::from(format.count)).prop_map(move |numbers| {
        let mut bytes = vec![0; format.size()];
        for (index, (sign, digits)) in numbers.iter().enumerate() {
            if let Ok(sub_item) = format.parse(&format!("{sign}{}", digits.escape_ascii())) {
                format.set_sub_item(&mut bytes, index, &sub_item).unwrap();
            }
        }
        bytes
    });
    prop_oneof![vec(any::<u8>(), format.size()), vec(edges, format.size()), numbers]
}

fn pairs() -> impl Strategy<Value = (Format, Vec<u8>, Vec<u8>)> {
    formats().prop_flat_map(|format| (Just(format), items(format), items(format)))
}

fn key(format: Format, bytes: &[u8]) -> Vec<u8> {
    let mut key = Vec::new();
    format.order_key(bytes, &mut key);
    key
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: RngSeed::Fixed(3000),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_short_way_with_decimals_agrees_with_the_general_one(
        (format, bytes) in (select(&[P, Z][..]), 1..=18_u8).prop_flat_map(|(kind, digits)| {
            let (length, real) = (digits + u8::from(kind == P), RealFormat::Ieee);
            let format = Format { kind, count: 1, length, real, charset: Charset::Roman8 };
            (Just(format), items(format))
        }),
        (number, shift) in (any::<i64>(), 0..64),
    ) {
        let value = |number: i64| Value::Integer(number.into());
        let canonical = format.decode(&bytes).ok().filter(|_| format.is_canonical(&bytes));
        prop_assert_eq!(format.read_short_decimal(&bytes).map(value), canonical);
        let (number, mut short, mut general) = (number >> shift, bytes.clone(), bytes);
        prop_assert_eq!(
            format.write_short_decimal(number, &mut short).map(|()| short),
            format.encode(&value(number), &mut general).ok().map(|()| general)
        );
    }

    #[test]
    fn keys_and_values_are_in_the_order_of_compare((format, a, b) in pairs()) {
        let order = format.compare(&a, &b);
        prop_assert_eq!(key(format, &a).len(), key(format, &b).len());
        prop_assert_eq!(key(format, &a).cmp(&key(format, &b)), order);
        let by_value = match (format.decode(&a), format.decode(&b)) {
            (Ok(Value::Integer(a)), Ok(Value::Integer(b))) => Some(a.cmp(&b)),
            // Two R4s that differ in their last bits can decode to one number.
            (Ok(Value::Real(a)), Ok(Value::Real(b))) => a.partial_cmp(&b).filter(|o| o.is_ne()),
            _ => None,
        };
        prop_assert!(by_value.is_none_or(|by_value| by_value == order));
    }

    #[test]
    fn canonical_bytes_are_those_that_round_trip((format, bytes, mut again) in pairs()) {
        let value = format.decode(&bytes);
        let encodes = value.as_ref().is_ok_and(|value| format.encode(value, &mut again).is_ok());
        prop_assert_eq!(format.is_canonical(&bytes), encodes && again == bytes);
        if encodes {
            prop_assert!(format.is_canonical(&again));
            prop_assert_eq!(format.decode(&again).unwrap().to_string(), value.unwrap().to_string());
        }
    }

    #[test]
    fn a_sub_item_survives_as_text((format, bytes, mut copy) in pairs()) {
        for index in 0..format.count.into() {
            let sub_item = format.get_sub_item(&bytes, index).unwrap();
            format.set_sub_item(&mut copy, index, &sub_item).unwrap();
            if let Ok(text) = format.to_text(&sub_item)
                && (format.sub_item().is_canonical(&sub_item) || !format.kind.is_binary())
            {
                let again = format.parse(&text).unwrap();
                prop_assert_eq!(format.sub_item().compare(&again, &sub_item), Ordering::Equal);
                prop_assert_eq!(format.to_text(&again).unwrap(), text);
            }
        }
        prop_assert_eq!(format.compare(&copy, &bytes), Ordering::Equal);
    }

    #[test]
    fn blanks_are_canonical_and_wrong_lengths_are_errors(
        format in formats(),
        mut bytes in vec(any::<u8>(), 0..12),
    ) {
        let mut blank = vec![0xAA; format.size()];
        format.blank(&mut blank);
        prop_assert!(format.is_canonical(&blank));
        prop_assert_eq!(key(format, &bytes).cmp(&key(format, &blank)), format.compare(&bytes, &blank));
        if bytes.len() != format.size() {
            prop_assert!(format.decode(&bytes).is_err());
            prop_assert!(format.encode(&Value::Bytes(blank), &mut bytes).is_err());
        }
    }
}
