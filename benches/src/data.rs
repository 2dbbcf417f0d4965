//! The database that is measured: customers and their sales, the same on every run.

use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Write};
use std::path::Path;

use crate::Outcome;

pub const BASE: &str = "SHOP";
pub const CHAIN: u32 = 50;
pub const SHORT_CHAIN: u32 = 10;
const SALES_A_DAY: u32 = 1000;
/// For the entries that the measurements add.
const SPARE: u32 = 2_000_000;

#[derive(Clone, Copy)]
pub struct Data {
    pub sales: u32,
    pub customers: u32,
    /// Whether customer 2 has a short chain, and customer 1 all the other sales.
    is_lopsided: bool,
}

/// An entry of `CUSTOMERS`, laid out as a C program has it.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Customer {
    pub number: i32,
    pub name: [u8; 32],
    pub city: [u8; 16],
    pub balance: i32,
}

/// An entry of `SALES`. The library's `amount` is packed decimal, and plain SQL's an integer.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Sale<Amount = i32> {
    pub customer: i32,
    pub day: [u8; 8],
    pub product: [u8; 8],
    pub quantity: i32,
    pub amount: Amount,
    pub remark: [u8; 20],
}

pub fn padded<const N: usize>(text: &[u8]) -> [u8; N] {
    let mut field = [b' '; N];
    field[..text.len()].copy_from_slice(text);
    field
}

pub fn trimmed(field: &[u8]) -> &str {
    str::from_utf8(field.trim_ascii_end()).expect("the benchmark's text is ASCII")
}

/// A number below `limit`. Consecutive `n` give every such number once, in no useful order.
pub fn scattered(n: u32, limit: u32) -> u32 {
    const PRIME: u64 = 2_654_435_761;
    (u64::from(n) * PRIME % u64::from(limit)) as u32
}

impl Data {
    /// Sales come day by day, to customers in no order, so no two of a chain lie together.
    pub fn even(sales: u32) -> Self {
        Self { sales, customers: sales / CHAIN, is_lopsided: false }
    }

    pub fn lopsided(long_chain: u32) -> Self {
        Self { sales: long_chain + SHORT_CHAIN, customers: 2, is_lopsided: true }
    }

    pub fn schema(self) -> String {
        format!(
            "BEGIN DATABASE {BASE};
             PASSWORDS:
             ITEMS:
               CUSTOMER, I2; NAME, X32; CITY, X16; BALANCE, J2;
               DAY, X8; PRODUCT, U8; QUANTITY, J2; AMOUNT, P8;
               REMARK, X20;
             SETS:
               NAME: CUSTOMERS, MANUAL;
               ENTRY: CUSTOMER(1), NAME, CITY, BALANCE;
               CAPACITY: {};
               NAME: DAYS, AUTOMATIC;
               ENTRY: DAY(1);
               CAPACITY: {};
               NAME: SALES, DETAIL;
               ENTRY: CUSTOMER(!CUSTOMERS), DAY(DAYS),
                 PRODUCT, QUANTITY, AMOUNT, REMARK;
               CAPACITY: {};
             END.",
            self.customers * 5 / 4 + 1,
            (self.sales + SPARE) / SALES_A_DAY * 5 / 4 + 1,
            self.sales + SPARE,
        )
    }

    /// The key of the `n`th customer to be visited.
    pub fn key(self, n: u32) -> i32 {
        scattered(n, self.customers) as i32 + 1
    }

    pub fn customer(self, number: i32) -> Customer {
        Customer {
            number,
            name: padded(format!("Customer number {number}").as_bytes()),
            city: padded(format!("City {}", number % 977).as_bytes()),
            balance: number % 1000,
        }
    }

    /// The sale in record `n + 1`.
    pub fn sale(self, n: u32) -> Sale {
        Sale {
            customer: if self.is_lopsided { 1 + i32::from(n < SHORT_CHAIN) } else { self.key(n) },
            day: padded(format!("{:08}", n / SALES_A_DAY).as_bytes()),
            product: padded(format!("P{:07}", scattered(n, 9973)).as_bytes()),
            quantity: scattered(n, 97) as i32 + 1,
            amount: scattered(n, 999_983) as i32,
            remark: padded(format!("order {n}").as_bytes()),
        }
    }

    /// Writes `CUSTOMERS.raw` and `SALES.raw`, as they would come off an HP 3000.
    pub fn dump(self, folder: &Path) -> Outcome {
        let mut out = BufWriter::new(File::create(folder.join("CUSTOMERS.raw"))?);
        for number in 1..=self.customers as i32 {
            let Customer { name, city, balance, .. } = self.customer(number);
            for field in [&number.to_be_bytes()[..], &name, &city, &balance.to_be_bytes()] {
                out.write_all(field)?;
            }
        }
        out.flush()?;
        let mut out = BufWriter::new(File::create(folder.join("SALES.raw"))?);
        for n in 0..self.sales {
            let Sale { customer, day, product, quantity, amount, remark } = self.sale(n).packed();
            let (customer, quantity) = (customer.to_be_bytes(), quantity.to_be_bytes());
            for field in [&customer[..], &day, &product, &quantity, &amount, &remark] {
                out.write_all(field)?;
            }
        }
        Ok(out.flush()?)
    }

    /// The sales that [`dump`](Self::dump) has written.
    pub fn dumped(self, folder: &Path) -> Outcome<impl Iterator<Item = Outcome<Sale>> + use<>> {
        let mut input = BufReader::new(File::open(folder.join("SALES.raw"))?);
        Ok((0..self.sales).map(move |_| {
            let mut entry = [0; size_of::<Sale>()];
            input.read_exact(&mut entry)?;
            let word = |at: usize| i32::from_be_bytes(entry.as_chunks().0[at / 4]);
            Ok(Sale {
                customer: word(0),
                day: padded(&entry[4..12]),
                product: padded(&entry[12..20]),
                quantity: word(20),
                amount: (1..8).rev().fold(0, |sum, at| sum * 10 + (word(24) >> (4 * at) & 0xF)),
                remark: padded(&entry[28..]),
            })
        }))
    }
}

impl Sale {
    pub fn packed(&self) -> Sale<[u8; 4]> {
        let Self { customer, day, product, quantity, amount, remark } = *self;
        let digit = |at: u32| (amount / 10_i32.pow(at) % 10) << (4 * at + 4);
        let amount = (0..7).map(digit).fold(0xC, |word, digit| word | digit).to_be_bytes();
        Sale { customer, day, product, quantity, amount, remark }
    }
}
