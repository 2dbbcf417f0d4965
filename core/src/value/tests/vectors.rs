//! Known bytes for known values.

use std::cmp::Ordering::{Equal, Greater, Less};

use crate::value::ItemType::{E, I, J, K, P, R, U, X, Z};
use crate::value::real::{from_hp3000, to_hp3000};
use crate::value::{Charset, Format, Integer, ItemType, RealFormat, Value};

fn simple(kind: ItemType, length: u8) -> Format {
    Format::new(1, kind, length)
}

fn hp_real(length: u8) -> Format {
    Format { real: RealFormat::Hp3000, ..simple(R, length) }
}

fn text_in(charset: Charset, length: u8) -> Format {
    Format { charset, ..simple(X, length) }
}

fn hex(digits: &str) -> Vec<u8> {
    let pairs = (0..digits.len()).step_by(2);
    pairs.map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

fn integer(digits: &str) -> Value {
    Value::Integer(digits.parse().unwrap())
}

fn list(numbers: &[i32]) -> Value {
    Value::List(numbers.iter().map(|&number| number.into()).collect())
}

#[track_caller]
fn encoded(format: Format, value: impl Into<Value>) -> Vec<u8> {
    let mut bytes = vec![0xAA; format.size()];
    format.encode(&value.into(), &mut bytes).unwrap();
    bytes
}

#[track_caller]
fn assert_pair(format: Format, value: impl Into<Value>, bytes: &[u8]) {
    let value = value.into();
    assert_eq!(format.decode(bytes).as_ref(), Ok(&value));
    assert_eq!(encoded(format, value), bytes);
    assert!(format.is_canonical(bytes));
}

#[track_caller]
fn assert_lenient(format: Format, value: impl Into<Value>, bytes: &[u8]) {
    assert_eq!(format.decode(bytes), Ok(value.into()));
    assert!(!format.is_canonical(bytes));
}

#[track_caller]
fn refusal(format: Format, value: impl Into<Value>) -> String {
    let mut bytes = vec![0xAA; format.size()];
    let error = format.encode(&value.into(), &mut bytes).unwrap_err();
    assert!(bytes.iter().all(|&byte| byte == 0xAA), "a failed encode wrote bytes");
    error.to_string()
}

#[track_caller]
fn fault(format: Format, bytes: &[u8]) -> String {
    assert!(!format.is_canonical(bytes));
    format.decode(bytes).unwrap_err().to_string()
}

#[test]
fn binary_integers_are_big_endian() {
    assert_pair(simple(I, 2), -2, &hex("FFFFFFFE"));
    assert_pair(simple(J, 1), 32767, &hex("7FFF"));
    assert_pair(simple(K, 1), 65535, &hex("FFFF"));
    assert_pair(simple(I, 3), -(1_i64 << 47), &hex("800000000000"));
    assert_pair(simple(K, 5), 1_i128 << 79, &hex("80000000000000000000"));
    assert_pair(simple(I, 8), i128::MIN, &i128::MIN.to_be_bytes());
    assert_pair(simple(K, 8), integer(&u128::MAX.to_string()), &[0xFF; 16]);
    assert_pair(simple(I, 255), -1, &[0xFF; 510]);
    let two_to_the_128 = integer("340282366920938463463374607431768211456");
    assert_pair(simple(I, 9), two_to_the_128, &hex(&format!("0001{}", "00".repeat(16))));
}

#[test]
fn a_number_that_does_not_fit_names_the_range() {
    assert_eq!(refusal(simple(I, 1), 32768), "32768 does not fit I1, which holds -32768 to 32767");
    assert!(refusal(simple(I, 1), -32769).contains("does not fit"));
    assert_eq!(refusal(simple(K, 1), -1), "-1 does not fit K1, which holds 0 to 65535");
    assert!(refusal(simple(K, 1), 65536).contains("does not fit"));
    assert!(refusal(simple(K, 255), -1).ends_with("0 to 2^4080 - 1"));
    assert!(refusal(simple(I, 8), integer(&(1_u128 << 127).to_string())).contains("-2^127 to"));
    assert_eq!(refusal(simple(P, 4), 1000), "1000 does not fit P4, which holds at most 3 digits");
    assert!(refusal(simple(Z, 40), integer(&"1".repeat(41))).ends_with("at most 40 digits"));
}

#[test]
fn whole_numbers_are_never_rounded() {
    assert_eq!(encoded(simple(I, 1), 3.0), [0, 3]);
    assert_eq!(refusal(simple(I, 1), 1.5), "1.5 cannot be kept exactly in I1");
    for number in [f64::NAN, f64::INFINITY, 9007199254740992.0] {
        assert!(refusal(simple(P, 28), number).contains("cannot be kept exactly"));
    }
    assert_eq!(encoded(simple(E, 2), 16_777_216), hex("4B800000"));
    assert_eq!(refusal(simple(E, 2), 16_777_217), "16777217 cannot be kept exactly in E2");
    assert!(refusal(simple(E, 4), (1_i64 << 53) + 1).contains("cannot be kept exactly"));
    assert!(refusal(simple(E, 4), integer(&"9".repeat(400))).contains("does not fit"));
}

#[test]
fn packed_decimals() {
    let p8 = simple(P, 8);
    assert_pair(p8, 1234, &hex("0001234C"));
    assert_pair(p8, -1234, &hex("0001234D"));
    assert_pair(simple(P, 48), integer(&"9".repeat(47)), &hex(&format!("{}C", "9".repeat(47))));
    for (bytes, number) in [("0001234F", 1234), ("0001234A", 1234), ("0001234B", -1234)] {
        assert_lenient(p8, number, &hex(bytes));
    }
    for zero in ["00000000", "20202020", "0000000D"] {
        assert_lenient(p8, 0, &hex(zero));
    }
    let message = "the bytes 000A234C are not a P8 number: nibble 4 is A, not a digit";
    assert_eq!(fault(p8, &hex("000A234C")), message);
    assert!(fault(p8, &hex("00012345")).ends_with("the last nibble is 5, not a sign"));
}

#[test]
fn zoned_decimals() {
    let z4 = simple(Z, 4);
    assert_pair(z4, 125, b"0125");
    assert_pair(z4, -125, b"012N");
    assert_pair(z4, -120, b"012}");
    let long = format!("{}J", "1".repeat(199));
    assert_pair(simple(Z, 200), integer(&format!("-{}", "1".repeat(200))), long.as_bytes());
    let others = [(b"012{", 120), (b"012I", 129), (b"012q", -121), (b"  12", 12), (b"    ", 0)];
    for (bytes, number) in others {
        assert_lenient(z4, number, bytes);
    }
    assert_lenient(z4, 0, &[0; 4]);
    assert!(fault(z4, b"1 23").ends_with("byte 2 is hex 20, not a digit"));
    assert!(fault(z4, b"123 ").ends_with("the last byte is hex 20, not a signed digit"));
}

#[test]
fn each_sign_form_can_be_written_and_read() {
    let (p4, z4) = (simple(P, 4), simple(Z, 4));
    let packed = [("12", "012C"), ("-12", "012D"), ("12u", "012F"), ("-0", "000D")];
    let packed = packed.map(|(text, bytes)| (p4, text, hex(bytes)));
    let zoned = [("120", b"0120"), ("+120", b"012{"), ("-125", b"012N")];
    for (format, text, bytes) in packed.into_iter().chain(zoned.map(|(t, b)| (z4, t, b.to_vec()))) {
        assert_eq!(format.parse(text).unwrap(), bytes);
        assert_eq!(format.to_text(&bytes).unwrap(), text);
    }
    assert_eq!(p4.parse(" +12 ").unwrap(), hex("012C"));
    assert_eq!(z4.parse("12U").unwrap(), b"0012");
    for text in ["", "-", "-1u", "+-1", "1.5", "1_000", "1 2", "u"] {
        assert!(
            p4.parse(text).unwrap_err().to_string().ends_with("is not a whole number"),
            "{text}"
        );
    }
    assert!("1".repeat(2001).parse::<Integer>().unwrap_err().to_string().contains("2000 digits"));
}

#[test]
fn reals_in_both_formats() {
    for (number, r2, e2) in [
        (0.0, "00000000", "00000000"),
        (1.0, "40000000", "3F800000"),
        (-1.0, "C0000000", "BF800000"),
        (0.5, "3FC00000", "3F000000"),
        (10.0, "40D00000", "41200000"),
        (-12.5, "C0E40000", "C1480000"),
    ] {
        assert_pair(hp_real(2), number, &hex(r2));
        assert_pair(hp_real(3), number, &hex(&format!("{r2}0000")));
        assert_pair(hp_real(4), number, &hex(&format!("{r2}00000000")));
        assert_pair(simple(R, 2), number, &hex(e2));
        assert_pair(Format { kind: E, ..hp_real(2) }, number, &hex(e2));
        assert_eq!(to_hp3000(&hex(e2)), Some(hex(r2)));
        assert_eq!(from_hp3000(&hex(r2)), Some(hex(e2)));
        assert_eq!(to_hp3000(&f64::to_be_bytes(number)), Some(hex(&format!("{r2}00000000"))));
    }
    assert_eq!(encoded(hp_real(2), 0.1), hex("3F266666"));
    assert_eq!(encoded(simple(E, 2), 0.1), hex("3DCCCCCD"));
    assert_eq!(simple(E, 2).to_text(&hex("3DCCCCCD")).unwrap(), "0.1");
    assert_pair(hp_real(2), 0.25, &hex("3F800000"));
}

#[test]
fn the_edges_of_hp3000_reals() {
    assert_lenient(hp_real(4), 0.1, &hex("3F26666666666666"));
    assert_lenient(hp_real(4), 2.0, &hex("403FFFFFFFFFFFFF"));
    assert_lenient(hp_real(2), 0.0, &hex("80000000"));
    assert_pair(hp_real(2), 2_f64.powi(255), &hex("7FC00000"));
    assert_pair(hp_real(2), 1.5 * 2_f64.powi(-256), &hex("00200000"));
    assert_eq!(encoded(hp_real(2), 2.0 - f64::EPSILON), hex("40400000"));
    for tiny in [-0.0, 1e-100, -(2_f64.powi(-256))] {
        assert_eq!(encoded(hp_real(2), tiny), [0; 4]);
    }
    for number in [f64::NAN, f64::INFINITY, 2_f64.powi(256), 2_f64.powi(256).next_down()] {
        assert!(refusal(hp_real(2), number).contains("does not fit R2"));
    }
    assert_eq!(from_hp3000(&hex("7FC00000")), None);
    assert_eq!(to_hp3000(&f32::NAN.to_be_bytes()), None);
    assert_eq!(to_hp3000(&[0; 6]), None);
}

#[test]
fn a_real_never_overflows_into_infinity() {
    assert!(refusal(simple(E, 2), 1e39).starts_with("1e39 does not fit E2"));
    assert!(simple(E, 4).parse("1e999").is_err());
    assert_eq!(simple(E, 2).parse("-inf").unwrap(), hex("FF800000"));
}

#[test]
fn reals_without_a_number_format_are_bytes() {
    assert_pair(simple(R, 1), vec![0x12_u8, 0xAB], &hex("12AB"));
    assert_pair(simple(R, 3), vec![1_u8; 6], &[1; 6]);
    assert_eq!(simple(R, 1).parse("12ab").unwrap(), hex("12AB"));
    assert!(refusal(simple(R, 1), 1.0).contains("no number format"));
}

#[test]
fn text_is_padded_and_never_cut() {
    assert_pair(simple(X, 6), " A B", b" A B  ");
    assert_pair(simple(U, 4), "a\0\t", b"a\0\t ");
    assert_eq!(encoded(simple(X, 2), "AB    "), b"AB");
    assert_eq!(refusal(simple(X, 2), "ABC"), "the text takes 3 bytes, but X2 holds 2");
    assert_eq!(refusal(text_in(Charset::Utf8, 2), "Aé"), "the text takes 3 bytes, but X2 holds 2");
    assert_eq!(refusal(simple(X, 2), 1), "X2 takes text, not a whole number");
}

#[test]
fn the_four_character_sets() {
    assert_pair(text_in(Charset::Roman8, 6), "À£éßŠ±", &hex("A1BBC5DEEBFE"));
    assert_pair(text_in(Charset::Latin1, 2), "éÿ", &hex("E9FF"));
    assert_pair(text_in(Charset::Cp1252, 4), "€Ÿé\u{81}", &hex("809FE981"));
    assert_pair(text_in(Charset::Utf8, 4), "€", &hex("E282AC20"));
    assert_eq!(refusal(simple(X, 2), "€"), "roman8 has no character '€' (U+20AC)");
    assert_eq!(fault(simple(X, 2), b"A\xFF"), "byte 2 is hex FF, which is not roman8 text");
    assert!(fault(text_in(Charset::Utf8, 2), b"A\xC3").starts_with("byte 2 is hex C3"));
    for charset in [Charset::Roman8, Charset::Latin1, Charset::Cp1252] {
        let bytes: Vec<u8> = (0..0xFF).collect();
        assert_eq!(charset.encode(&charset.decode(&bytes).unwrap()).unwrap(), bytes);
        assert_eq!(charset.to_string().parse(), Ok(charset));
    }
    assert_eq!("UTF-8".parse(), Ok(Charset::Utf8));
    assert_eq!("HP3000".parse(), Ok(RealFormat::Hp3000));
    assert!("ebcdic".parse::<Charset>().unwrap_err().to_string().contains("roman8, latin1"));
}

#[test]
fn compound_items_are_lists() {
    let format = Format::new(3, I, 1);
    assert_eq!((format.to_string(), format.sub_item().to_string()), ("3I1".into(), "I1".into()));
    assert_pair(format, list(&[1, -1, 2]), &hex("0001FFFF0002"));
    assert_eq!(encoded(Format::new(2, X, 3), vec![Value::from("A")]), b"A     ");
    assert_eq!(refusal(format, list(&[1, 2, 3, 4])), "3I1 has no sub-item 4; its last is 3");
    assert!(refusal(format, list(&[1, 99999])).starts_with("sub-item 2: 99999 does not fit I1"));
    assert_eq!(refusal(format, 1), "3I1 takes a list, not a whole number");
    assert_eq!(Value::List(vec![1.into(), "A".into()]).to_string(), "[1, \"A\"]");
}

#[test]
fn odd_packed_sub_items_share_bytes() {
    let format = Format::new(4, P, 3);
    let mut bytes = hex("12C34D56C78C");
    assert_pair(format, list(&[12, -34, 56, 78]), &bytes);
    assert_eq!(format.get_sub_item(&bytes, 1).unwrap(), hex("034D"));
    format.set_sub_item(&mut bytes, 2, &format.parse("9u").unwrap()).unwrap();
    assert_eq!(bytes, hex("12C34D09F78C"));
    assert!(format.get_sub_item(&bytes, 4).is_err());
    assert_lenient(format, list(&[0; 4]), b"      ");
    format.blank(&mut bytes);
    assert_eq!(bytes, hex("00C00C00C00C"));
}

#[test]
fn any_item_takes_bytes_of_its_own_length() {
    assert_eq!(encoded(simple(P, 4), &b"  "[..]), b"  ");
    assert_eq!(refusal(simple(P, 4), vec![0_u8; 3]), "P4 takes 2 bytes, not 3");
    assert_eq!(fault(simple(I, 2), &[0]), "I2 takes 4 bytes, not 1");
}

#[test]
fn items_compare_by_value() {
    for (format, a, b, order) in [
        (simple(P, 4), "123C", "123F", Equal),
        (simple(P, 4), "000D", "000C", Equal),
        (simple(P, 4), "FFFF", "000C", Equal),
        (simple(P, 4), "124D", "123D", Less),
        (simple(I, 1), "FFFF", "0000", Less),
        (simple(K, 1), "FFFF", "0000", Greater),
        (simple(E, 2), "80000000", "00000000", Equal),
        (simple(E, 2), "FFC00001", "7F800000", Greater),
        (simple(E, 2), "FFC00001", "7FC00000", Equal),
        (hp_real(2), "80000000", "00000000", Equal),
        (hp_real(4), "3F26666666666666", "3F26666666666667", Less),
        (simple(X, 2), "41", "4120", Equal),
        (simple(X, 2), "4100", "4120", Less),
        (Format::new(2, I, 1), "0001FFFF", "00010000", Less),
    ] {
        assert_eq!(format.compare(&hex(a), &hex(b)), order, "{format} {a} {b}");
    }
}
