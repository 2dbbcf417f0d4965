//! MPE's native languages.

/// The names, in order of number.
pub(super) const NAMES: [&str; 15] = [
    "NATIVE-3000",
    "AMERICAN",
    "CANADIAN-FRENCH",
    "DANISH",
    "DUTCH",
    "ENGLISH",
    "FINNISH",
    "FRENCH",
    "GERMAN",
    "ITALIAN",
    "NORWEGIAN",
    "PORTUGUESE",
    "SPANISH",
    "SWEDISH",
    "ICELANDIC",
];

/// A language's number fills a signed halfword.
pub(super) const HIGHEST: u16 = i16::MAX as u16;

/// The number of a language that is given by name or by number.
pub(super) fn number(text: &str) -> Option<u16> {
    let named = (0..).zip(NAMES).find(|(_, name)| *name == text).map(|(number, _)| number);
    named.or_else(|| text.parse().ok()).filter(|number| *number <= HIGHEST)
}
