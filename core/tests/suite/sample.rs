//! The sample database keeps the promises that examples rely on.

use std::collections::HashSet;

use openturbo_core::schema::{CompileOptions, compile};
use openturbo_core::value::ByteOrder;
use openturbo_core::{CreateOptions, Home, OpenOptions, sample};

/// The named items of each entry of a set, as text.
fn column<const N: usize>(set: &str, items: [&str; N]) -> Vec<[String; N]> {
    let schema = sample::schema();
    let catalog = schema.catalog();
    let fields = items.map(|item| {
        let set = catalog.set_named(set).unwrap();
        set.fields[set.position_of(catalog.item_named(item).unwrap().number).unwrap()]
    });
    let entries = sample::entries().into_iter().filter(|entry| entry.set == set);
    entries
        .map(|entry| {
            fields
                .map(|field| field.format.decode(&entry.bytes[field.range()]).unwrap().to_string())
        })
        .collect()
}

#[test]
fn a_little_endian_caller_loads_the_same_entries() {
    let home = Home::in_memory();
    home.create(&sample::schema(), &CreateOptions::default()).unwrap();
    let little = OpenOptions::default().byte_order(ByteOrder::Little);
    let loaded = sample::load(&home.dbopen(sample::NAME, ";", 3, &little).unwrap().0);
    assert_eq!(loaded.unwrap(), sample::entries().len());

    let (database, _) = home.dbopen(sample::NAME, ";", 5, &OpenOptions::default()).unwrap();
    let mut entry = Vec::new();
    let _ = database
        .dbget("CUSTOMERS", 7, "@;", &mut entry, sample::CUSTOMER.to_be_bytes())
        .ok()
        .unwrap();
    assert_eq!(entry, sample::entries()[0].bytes);
}

#[test]
fn the_schema_has_no_warnings() {
    let compilation = compile(sample::SCHEMA.as_bytes(), &CompileOptions::default());
    assert_eq!(compilation.diagnostics(), []);
    assert_eq!(compilation.schema().unwrap().catalog().name, sample::NAME);
}

#[test]
fn the_documented_keys_are_there() {
    let customers = column("CUSTOMERS", ["CUSTOMER-NO", "COMPANY", "CITY"]);
    assert_eq!(customers[0], [&sample::CUSTOMER.to_string(), "Harbour Joinery", "Aberdeen"]);
    let companies: HashSet<_> = customers.iter().map(|[_, company, _]| company).collect();
    assert_eq!(companies.len(), customers.len());
    let lines = column("ORDER-LINES", ["CUSTOMER-NO", "PRODUCT-NO", "ORDER-DAY"]);
    assert_eq!(lines[0], [&sample::CUSTOMER.to_string(), sample::PRODUCT, sample::DAY]);
}

#[test]
fn stock_on_hand_is_the_sum_of_the_moves() {
    let moves = column("STOCK-MOVES", ["PRODUCT-NO", "QUANTITY"]);
    assert!(moves.len() > 1000);
    for [product, on_hand] in column("PRODUCTS", ["PRODUCT-NO", "ON-HAND"]) {
        let own = moves.iter().filter(|[moved, _]| *moved == product);
        let sum: i32 = own.map(|[_, quantity]| quantity.parse::<i32>().unwrap()).sum();
        assert!(sum >= 0);
        assert_eq!(sum.to_string(), on_hand, "{product}");
    }
}
