use super::*;
use crate::stores::Dice;

const FORMATS: [FileFormat; 4] =
    [FileFormat::Raw, FileFormat::Csv, FileFormat::JsonLines, FileFormat::Eloquence];

const EVERY_TYPE: &str = "$CONTROL ODDPALLOWED
BEGIN DATABASE T; PASSWORDS:
ITEMS: A, X4; B, 2U2; C, I1; D, K4; E, I9; F, P4; G, 4P3; H, Z2;
  I, R2; J, R4; K, E4; L, R1;
SETS: NAME: ALL, DETAIL; ENTRY: A, B, C, D, E, F, G, H, I, J, K, L;
CAPACITY: 999;
NAME: TEXTS, DETAIL; ENTRY: A; CAPACITY: 999; END.";

fn loaded(schema: &str, set: &str, file: &[u8], format: FileFormat) -> Base {
    let base = Base::new(stores::memory(), schema);
    base.load(set, file, |o| (o.format, o.record_numbers) = (Some(format), Some(false))).unwrap();
    base
}

#[track_caller]
fn comes_back(base: &Base, empty: impl Fn() -> Base, set: &str) {
    for format in FORMATS {
        let again = empty();
        again.load(set, base.unload(set, format, |_| {}), |o| o.format = Some(format)).unwrap();
        assert!(again.raw(set) == base.raw(set), "{format}");
    }
}

#[test]
fn any_bytes_come_back_in_every_format() {
    let (mut dice, mut file) = (Dice(9), Vec::new());
    for _ in 0..300 {
        for size in [4, 4, 2, 8, 18, 2, 6, 2, 4, 8, 8, 2] {
            let alphabets: [&[u8]; 6] = [
                b"\0",
                b" ",
                b"\0\x12\x3C\x4D\x0F",
                b"019{}JA p",
                b"\x80\0\x7F\xFF",
                b" a\"',\\\r\n\t#=x\xC5",
            ];
            let alphabet = alphabets.get(dice.below(8));
            file.extend((0..size).map(|_| match alphabet {
                Some(alphabet) => *dice.pick(alphabet),
                None => dice.below(256) as u8,
            }));
        }
    }
    for (setting, value) in [("real", "ieee"), ("real", "hp3000"), ("charset", "utf8")] {
        let empty = || {
            let (site, mut settings) = (stores::memory(), openturbo_core::Settings::default());
            settings.set(setting, value).unwrap();
            let options = openturbo_core::CreateOptions::default().settings(settings);
            let schema = openturbo_core::schema::Schema::parse(EVERY_TYPE).unwrap();
            Base { name: site.home.create(&schema, &options).unwrap().name, site }
        };
        let base = empty();
        base.load("ALL", &file, |o| o.format = Some(FileFormat::Raw)).unwrap();
        assert!(base.raw("ALL") == file);
        comes_back(&base, empty, "ALL");
    }
}

#[test]
fn entries_that_look_like_empty_rows_headers_or_bytes_come_back() {
    let file = b"    A   \n   \r\n  \t   x'' #   \x1A    a  \"\"  ,   a;b ";
    let base = loaded(EVERY_TYPE, "TEXTS", file, FileFormat::Raw);
    assert_eq!(base.raw("TEXTS"), file);
    comes_back(&base, || Base::new(stores::memory(), EVERY_TYPE), "TEXTS");
}

#[test]
fn an_empty_set_comes_back() {
    comes_back(&yard(), yard, "MOVES");
}

#[test]
fn plain_writes_values_in_place_of_bytes() {
    let base =
        loaded(YARD, "PARTS", b"N2\0\0\0\0nut\0\0\0\0\0\0\0    \0\0\0\0\0\0\0\0", FileFormat::Raw);
    let row = |format, plain| base.text("PARTS", format, |o| o.plain = plain).replace(HEADER, "");
    assert_eq!(
        row(FileFormat::Csv, false),
        "x'4E3200000000',x'6E757400000000000000',x'20202020',0,0,0.0\n"
    );
    assert_eq!(row(FileFormat::Csv, true), "N2,nut,0,0,0,0.0\n");
    assert_eq!(row(FileFormat::Eloquence, true), "\"N2\",\"nut\",0,0,0,0.0\n");
}
