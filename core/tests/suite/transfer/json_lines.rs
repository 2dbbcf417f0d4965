use super::*;

const BOLT_LINE: &str =
    "{\"PART-NO\":\"B1\",\"NAME\":\"café bolt\",\"COST\":-1950,\"STOCK\":[3,-2],\"WEIGHT\":1.5}\n";

#[test]
fn objects_load_however_they_are_spelt() {
    for nut in [
        r#"{"PART-NO":"N2","NAME":"nut","COST":7,"STOCK":[0,0],"WEIGHT":0.1}"#,
        r#" { "weight": 1e-1, "cost": "7", "name": "\u006eut", "part_no": "N2", "STOCK_2": null }"#,
    ] {
        let text = format!("{BOLT_LINE}\n{nut}");
        loads_both(&text, |_| {});
        loads_both(format!("\u{FEFF}{}", text.replace('\n', "\r\n")), |_| {});
        loads_both(utf16(&text, u16::to_le_bytes), |_| {});
    }
}

#[test]
fn an_entry_is_written_as_an_object() {
    let base = yard();
    base.load("PARTS", BOLT, |_| {}).unwrap();
    assert_eq!(base.text("PARTS", FileFormat::JsonLines, |_| {}), BOLT_LINE);
}

#[test]
fn long_numbers_keep_every_digit() {
    let schema = "BEGIN DATABASE T; PASSWORDS: ITEMS: N, Z24;
        SETS: NAME: D, DETAIL; ENTRY: N; CAPACITY: 5; END.";
    let base = Base::new(stores::memory(), schema);
    base.load("D", "{\"N\":123456789012345678901234}", |_| {}).unwrap();
    assert_eq!(base.raw("D"), b"123456789012345678901234");
    assert_eq!(
        base.text("D", FileFormat::JsonLines, |_| {}),
        "{\"N\":\"123456789012345678901234\"}\n"
    );
}

#[test]
fn a_bad_object_is_named_by_line_and_item() {
    for (line, cause) in [
        (r#"{"PART-NO":"N2""#, "it is not a JSON object: EOF"),
        (r#"["N2"]"#, "it is not a JSON object"),
        (r#"{"NAME":"nut"}"#, "PART-NO is missing"),
        (r#"{"PART-NO":"N2","SHELF":1}"#, "PARTS has no item \"SHELF\""),
        (r#"{"PART-NO":"N2","COST":1,"COST":2}"#, "COST is given twice"),
        (r#"{"PART-NO":"N2","COST":true}"#, "COST: a value must be a string, a number or null"),
        (r#"{"PART-NO":"N2","COST":1.5}"#, "COST: 1.5 has a decimal mark"),
        (r#"{"PART-NO":"N2","STOCK":[1,2,3]}"#, "STOCK: 2I1 cannot hold 3 values"),
    ] {
        yard().refuses(
            "PARTS",
            [BOLT_LINE, line].concat(),
            |_| {},
            &format!("in, line 2: {cause}"),
        );
    }
    yard().refuses("PARTS", format!("[\n{BOLT_LINE}]\n"), |_| {}, "this is one JSON document");
}
