//! Item values: stored bytes to numbers and text, and back.
//!
//! Stored bytes are always big-endian. [`Format`] is the way in: it decodes, encodes, parses and
//! orders the bytes of one item.

mod binary;
mod charset;
mod codec;
mod compound;
mod decimal;
mod error;
mod file;
mod format;
mod integer;
mod order;
pub(crate) mod real;
mod text;
mod types;

pub(crate) use codec::trim_blanks;
pub use error::ValueError;
#[doc(hidden)]
pub use file::decode_file;
pub(crate) use file::utf16;
pub use format::{ByteOrder, Charset, Format, ItemType, RealFormat};
pub use integer::Integer;
pub(crate) use text::unhex;
pub use types::Value;

#[cfg(test)]
mod tests;
