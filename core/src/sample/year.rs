//! Plays through the year 2024, so that stock and sales figures agree with the details.

use super::CUSTOMER;
use super::names::{CITIES, DISTRICTS, PARTS, SIZES, TRADES};
use crate::value::Value;

/// A set's name, and one value for each of its fields.
type Row = (&'static str, Vec<Value>);

const CUSTOMERS: usize = DISTRICTS.len() * TRADES.len();
const ORDERS_A_DAY: usize = 2;
/// The orders of this many days at the end of the year are still open.
const OPEN_DAYS: usize = 4;

macro_rules! row {
    ($set:literal: $($value:expr),+ $(,)?) => {
        ($set, vec![$(Value::from($value)),+])
    };
}

/// A linear congruential generator. A library's could change its numbers between versions.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

struct Day {
    text: String,
    quarter: usize,
}

struct Product {
    code: String,
    description: String,
    price: u32,
    grams: u32,
    reorder_level: i32,
    on_hand: i32,
    sold: [i32; 4],
}

struct Year {
    dice: Dice,
    products: Vec<Product>,
    details: Vec<Row>,
    orders: u32,
}

/// The masters' rows, then the details'.
pub(super) fn rows() -> Vec<Row> {
    let mut dice = Dice(3000);
    let mut rows: Vec<Row> = (0..CUSTOMERS).map(|index| customer(index, &mut dice)).collect();
    let mut year = Year { products: products(&mut dice), dice, details: Vec::new(), orders: 0 };
    let days = working_days();
    for today in 0..days.len() {
        for _ in 0..ORDERS_A_DAY {
            // Some orders are entered weeks late, which gives the sorted path something to do.
            let delay = if year.dice.below(8) == 0 { year.dice.below(30).min(today) } else { 0 };
            let shipped = (today + OPEN_DAYS < days.len()).then(|| &days[today]);
            year.order(&days[today - delay], shipped);
        }
    }
    rows.extend(year.products.into_iter().enumerate().map(product_row));
    rows.extend(year.details);
    rows
}

/// Monday to Friday, from 2 January. The year began on a Monday.
fn working_days() -> Vec<Day> {
    let months = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31].into_iter().enumerate();
    let dates = months.flat_map(|(month, length)| (1..=length).map(move |day| (month, day)));
    let working = dates.enumerate().skip(1).filter(|(index, _)| index % 7 < 5);
    working
        .map(|(_, (month, day))| Day {
            text: format!("2024{:02}{day:02}", month + 1),
            quarter: month / 3,
        })
        .collect()
}

fn customer(index: usize, dice: &mut Dice) -> Row {
    let trade = TRADES[(index % DISTRICTS.len() + index / DISTRICTS.len()) % TRADES.len()];
    let district = DISTRICTS[index % DISTRICTS.len()];
    let (city, country) = CITIES[index % CITIES.len()];
    let credit = dice.pick(&[250_000, 500_000, 1_000_000, 2_500_000]);
    let discount = dice.pick(&[0.0, 0.0, 2.5, 5.0, 7.5]);
    row!("CUSTOMERS": CUSTOMER + index as i32, format!("{district} {trade}"), city, country, credit, discount)
}

fn products(dice: &mut Dice) -> Vec<Product> {
    let kinds = PARTS.into_iter().flat_map(|part| SIZES.map(|size| (part, size)));
    kinds
        .map(|((code, name, price, grams), size)| Product {
            code: format!("{code}-M{size:02}"),
            description: format!("{name} M{size}, box of 100"),
            price: price * size * size / 16,
            grams: grams * size * size * size / 64,
            reorder_level: dice.pick(&[20, 40, 60]),
            on_hand: 0,
            sold: [0; 4],
        })
        .collect()
}

fn product_row((index, product): (usize, Product)) -> Row {
    let Product { code, description, price, grams, reorder_level, on_hand, sold } = product;
    let aisle = char::from(b'A' + (index / SIZES.len()) as u8);
    let bin = format!("{aisle}-{:02}", index % SIZES.len() + 1);
    let (cost, weight) = (price * 6 / 10, f64::from(grams) / 1000.0);
    let sold = sold.map(Value::from).to_vec();
    row!("PRODUCTS": code, description, price, cost, weight, bin, on_hand, reorder_level, sold)
}

impl Year {
    fn order(&mut self, ordered: &Day, shipped: Option<&Day>) {
        // The year's first line is the one that the documented keys promise.
        let mut choose = |bound| if self.orders == 0 { 0 } else { self.dice.below(bound) };
        let customer = CUSTOMER + choose(CUSTOMERS) as i32;
        let first_product = choose(self.products.len());
        self.orders += 1;
        let status = if shipped.is_some() { "SHIPPED" } else { "OPEN" };
        for line in 0..=self.dice.below(4) {
            let index = (first_product + line * SIZES.len()) % self.products.len();
            let quantity = self.dice.pick(&[1, 2, 3, 5, 10, 12, 20]);
            let product = &mut self.products[index];
            product.sold[ordered.quarter] += quantity;
            self.details.push(row!("ORDER-LINES":
                customer, &*ordered.text, 24_000_000 + self.orders, line as u32 + 1,
                &*product.code, quantity, product.price, status,
            ));
            if let Some(day) = shipped {
                self.ship(index, day, quantity);
            }
        }
    }

    fn ship(&mut self, index: usize, day: &Day, quantity: i32) {
        let product = &mut self.products[index];
        let is_short = product.on_hand - quantity < product.reorder_level;
        let receipt = is_short.then_some((product.reorder_level * 2, "RECEIPT"));
        for (quantity, reason) in receipt.into_iter().chain([(-quantity, "SHIPMENT")]) {
            product.on_hand += quantity;
            self.details.push(row!("STOCK-MOVES": &*product.code, &*day.text, quantity, reason));
        }
    }
}
