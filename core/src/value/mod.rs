//! Item values: stored bytes to numbers and text, and back.

mod format;

pub use format::{ByteOrder, Charset, Format, ItemType, RealFormat};
