//! Passwords, kept only as salted hashes.

use serde::{Deserialize, Serialize};
use sha2::Sha256;

use super::unique_text;
use crate::schema::UserClass;

/// Every DBOPEN pays for these. More would buy little: whoever can read the hashes can read the
/// tables as well.
const ROUNDS: u32 = 4096;
/// A damaged count must not stall DBOPEN.
const MOST_ROUNDS: u32 = 1 << 20;

/// PBKDF2-HMAC-SHA-256 hashes. They share a salt, so that DBOPEN hashes once and not 63 times.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Passwords {
    salt: String,
    rounds: u32,
    hashes: Vec<(UserClass, String)>,
}

impl Passwords {
    pub fn new(passwords: &[(UserClass, Vec<u8>)]) -> Self {
        let mut new = Self::none(unique_text());
        new.hashes = passwords.iter().map(|(class, text)| (*class, new.hash(text))).collect();
        new
    }

    pub fn none(salt: String) -> Self {
        Self { salt, rounds: ROUNDS, hashes: Vec::new() }
    }

    /// Gives a class a password, or with an empty one takes it away.
    pub fn set(&mut self, class: UserClass, password: &[u8]) {
        self.hashes.retain(|known| known.0 != class);
        if !password.is_empty() {
            self.hashes.push((class, self.hash(password)));
            self.hashes.sort();
        }
    }

    /// The classes that have a password.
    pub fn classes(&self) -> impl Iterator<Item = UserClass> {
        self.hashes.iter().map(|known| known.0)
    }

    /// The highest class that has this password; class 0 if none has.
    pub fn class_of(&self, password: &[u8]) -> UserClass {
        if password.is_empty() || self.hashes.is_empty() {
            return UserClass::ANYONE;
        }
        let hash = self.hash(password);
        let classes = self.hashes.iter().filter(|known| known.1 == hash).map(|known| known.0);
        classes.filter(|&class| class < UserClass::CREATOR).max().unwrap_or(UserClass::ANYONE)
    }

    /// Whether any class has this password.
    pub(super) fn has(&self, password: &[u8]) -> bool {
        let hash = self.hash(password);
        self.hashes.iter().any(|known| known.1 == hash)
    }

    fn hash(&self, password: &[u8]) -> String {
        let rounds = self.rounds.clamp(1, MOST_ROUNDS);
        let hash = pbkdf2::pbkdf2_hmac_array::<Sha256, 32>(password, self.salt.as_bytes(), rounds);
        hash.iter().map(|byte| format!("{byte:02x}")).collect()
    }
}
