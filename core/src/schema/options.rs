//! What a caller may choose about a compilation.

use crate::value::{Charset, RealFormat};

/// How to read a schema, and what its text cannot say about its items.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompileOptions {
    pub(super) file_name: String,
    pub(super) long_lines: bool,
    pub(super) charset: Charset,
    pub(super) real: RealFormat,
    pub(super) real_items: Vec<(String, RealFormat)>,
}

impl Default for CompileOptions {
    fn default() -> Self {
        Self {
            file_name: "schema".to_owned(),
            long_lines: false,
            charset: Charset::default(),
            real: RealFormat::default(),
            real_items: Vec::new(),
        }
    }
}

impl CompileOptions {
    /// The name that diagnostics give the file.
    #[must_use]
    pub fn file_name(mut self, name: impl Into<String>) -> Self {
        self.file_name = name.into();
        self
    }

    /// Whether to read lines past column 72. Line numbers are dropped either way.
    #[must_use]
    pub fn long_lines(mut self, read: bool) -> Self {
        self.long_lines = read;
        self
    }

    /// The character set of the database's X and U items.
    #[must_use]
    pub fn charset(mut self, charset: Charset) -> Self {
        self.charset = charset;
        self
    }

    /// The format of the database's R items.
    #[must_use]
    pub fn real(mut self, real: RealFormat) -> Self {
        self.real = real;
        self
    }

    /// The format of one R item, named in any letter case. Naming anything else is an error.
    #[must_use]
    pub fn real_item(mut self, item: impl Into<String>, real: RealFormat) -> Self {
        self.real_items.push((item.into(), real));
        self
    }
}
