//! Locks, access modes and the write turn, between real processes where the store allows it.

mod conflicts;
mod deadlock;
mod descriptors;
mod killed;
mod money;
mod one_thread;
mod queue;
mod user;

use openturbo_core::schema::Schema;
use openturbo_core::{CreateOptions, Database, Home, OpenOptions};

use self::user::User;

const SCHEMA: &str = "
BEGIN DATA BASE BANK;
PASSWORDS: 5 GUEST;
ITEMS:
    NUMBER, I2;  BALANCE, I2 (/);  AMOUNT, I2;  PACKED, P8;  ZONED, Z4;
    UPPER, U4;  TEXT, X4;  COUNTER, K1;  RATE, E2;
    WIDE, P32;  PAIR, 2I1;
SETS:
    NAME: ACCOUNTS, MANUAL;  ENTRY: NUMBER(0), BALANCE;  CAPACITY: 101;
    NAME: POSTINGS, DETAIL;  ENTRY: NUMBER, AMOUNT;  CAPACITY: 10000;
    NAME: TYPES, DETAIL (/);
    ENTRY: NUMBER, PACKED, ZONED, UPPER, TEXT, COUNTER, RATE,
           WIDE, PAIR;
    CAPACITY: 10;
END.";

/// A store with the empty databases BANK, BANK2 and BANK3.
struct Site {
    url: String,
    home: Home,
    folder: tempfile::TempDir,
}

impl Site {
    /// Every store, so a new one is added here or in [`shared`](Self::shared).
    fn all() -> Vec<Self> {
        std::iter::once(Self::memory()).chain(Self::shared()).collect()
    }

    /// The stores that several processes can use.
    fn shared() -> Vec<Self> {
        vec![Self::new("sqlite")]
    }

    fn memory() -> Self {
        Self::new("memory")
    }

    fn new(scheme: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let url = format!("{scheme}:{}", folder.path().display());
        let home = Home::in_memory().with_store(&url);
        let schema = Schema::parse(SCHEMA).unwrap();
        for name in ["BANK", "BANK2", "BANK3"] {
            home.create(&schema, &CreateOptions::default().name(name)).unwrap();
        }
        Self { url, home, folder }
    }

    fn open(&self, mode: i16, options: &OpenOptions) -> Database {
        self.home.dbopen("BANK", ";", mode, options).unwrap().0
    }

    /// A user with these databases open in mode 1, each under its own name.
    fn user(&self, bases: &[&str]) -> User {
        let mut user = User::start(&self.url);
        bases.iter().for_each(|base| user.ok(&format!("{base} open {base} 1")));
        user
    }

    fn users<const N: usize>(&self) -> [User; N] {
        std::array::from_fn(|_| self.user(&["BANK"]))
    }

    /// BANK's locks as text, the awaited ones after a `?`.
    fn locks(&self) -> Vec<String> {
        let locks = self.home.lock_report("BANK").unwrap().locks;
        locks.iter().map(|lock| format!("{}{lock}", lock.waits_for.map_or("", |_| "?"))).collect()
    }
}

/// One big-endian descriptor.
fn descriptor(set: &str, item: &str, operator: &str, value: &[u8]) -> Vec<u8> {
    let length = 18 + value.len() as i16 / 2;
    [&length.to_be_bytes(), format!("{set:16}{item:16}{operator:2}").as_bytes(), value].concat()
}

fn array(descriptors: &[Vec<u8>]) -> Vec<u8> {
    [(descriptors.len() as i16).to_be_bytes().to_vec(), descriptors.concat()].concat()
}

/// An array from words such as `@`, `ACCOUNTS` and `ACCOUNTS:NUMBER<=5`.
fn array_of(words: &str) -> Vec<u8> {
    let one = |word: &str| {
        let Some((set, test)) = word.split_once(':') else { return descriptor(word, "@", "", &[]) };
        let (item, rest) = test.split_at(test.find(['<', '>', '=']).unwrap());
        let (operator, value) = rest.split_at(rest.find('=').unwrap() + 1);
        descriptor(set, item, operator, &value.parse::<i32>().unwrap().to_be_bytes())
    };
    array(&words.split_whitespace().map(one).collect::<Vec<_>>())
}

fn entry(first: i32, second: i32) -> Vec<u8> {
    [first.to_be_bytes(), second.to_be_bytes()].concat()
}
