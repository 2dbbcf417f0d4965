//! Errors and warnings about a schema.

use std::fmt;
use std::ops::Range;

use serde::Serialize;

use super::decode::visible;
use super::source::{Source, Span};

/// Whether a diagnostic stops a database from being created.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The schema is usable.
    Warning,
    /// The schema is not usable.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// One error or warning, with its place and its remedy.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// The file name from the options.
    pub file: String,
    /// The line, counted from 1.
    pub line: usize,
    /// The column in characters, counted from 1.
    pub column: usize,
    /// The bytes of `source_line` that are at fault; empty where something is missing at its end.
    pub span: Range<usize>,
    /// The line itself, with passwords masked and without control characters.
    pub source_line: String,
    /// What is wrong, in DBSCHEMA's words where it has them.
    pub message: String,
    /// What to do about it.
    pub help: String,
}

impl Diagnostic {
    pub(super) fn new(finding: Finding, source: &Source, file: &str) -> Self {
        let index = source.line_of(finding.span.start);
        let line = source.lines.get(index).copied().unwrap_or_default();
        let start = finding.span.start.clamp(line.start, line.end);
        let end = finding.span.end.clamp(start, line.end);
        let bytes_before = |offset| source.slice(Span::new(line.start, offset)).len();
        Self {
            severity: finding.severity,
            file: file.chars().map(visible).collect(),
            line: index + 1,
            column: start - line.start + 1,
            span: bytes_before(start)..bytes_before(end),
            source_line: source.slice(line),
            message: finding.message.to_owned(),
            help: finding.help.chars().map(visible).collect(),
        }
    }

    /// Whether this is an error rather than a warning.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// A line that puts carets under the fault.
    pub(super) fn carets(&self) -> String {
        let width = self.source_line.get(self.span.clone()).map_or(0, |text| text.chars().count());
        " ".repeat(self.column.saturating_sub(1)) + &"^".repeat(width.max(1))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, line, column, severity, message, .. } = self;
        writeln!(f, "{file}:{line}:{column}: {severity}: {message}")?;
        if !self.source_line.is_empty() {
            writeln!(f, "    {}\n    {}", self.source_line, self.carets())?;
        }
        write!(f, "    help: {}", self.help)
    }
}

/// A schema that does not compile. It displays as the list of its errors.
#[derive(Clone, PartialEq, Eq)]
pub struct SchemaError {
    pub(super) diagnostics: Vec<Diagnostic>,
}

impl SchemaError {
    /// The errors and warnings, in the order of the text.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for SchemaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let errors: Vec<_> = self.diagnostics.iter().filter(|found| found.is_error()).collect();
        let plural = if errors.len() == 1 { "" } else { "s" };
        write!(f, "the schema has {} error{plural}", errors.len())?;
        errors.iter().try_for_each(|error| write!(f, "\n{error}"))
    }
}

/// The same as `Display`, so that `unwrap` and `?` in `main` print something readable.
impl fmt::Debug for SchemaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for SchemaError {}

/// A diagnostic before it is given its line, which must wait until the passwords are masked.
pub(super) struct Finding {
    pub severity: Severity,
    pub span: Span,
    pub message: &'static str,
    pub help: String,
}

/// Collects findings, up to a number that bounds the work on a file that is all faults.
#[derive(Default)]
pub(super) struct Report {
    pub findings: Vec<Finding>,
    pub errors: usize,
    warnings: usize,
}

impl Report {
    /// One more than `ERRORS=` can allow.
    const KEPT: usize = 1000;

    pub fn error(&mut self, span: Span, message: &'static str, help: impl Into<String>) {
        self.add(Finding { severity: Severity::Error, span, message, help: help.into() });
    }

    pub fn warn(&mut self, span: Span, message: &'static str, help: impl Into<String>) {
        self.add(Finding { severity: Severity::Warning, span, message, help: help.into() });
    }

    pub fn add(&mut self, finding: Finding) {
        let count = match finding.severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
        };
        *count += 1;
        if *count <= Self::KEPT {
            self.findings.push(finding);
        }
    }
}

/// The candidate that `word` is most likely a misspelling of.
pub(super) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let allowed = (word.len() / 3).clamp(1, 3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(word, candidate), candidate))
        .filter(|(distance, _)| *distance <= allowed && *distance < word.len())
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// Shortens a piece of the user's text for a message.
pub(super) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}
