//! Shows the schema compiler's diagnostics, in colour on a terminal.

use std::io::Write;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use openturbo_core::schema::Diagnostic;

/// Prints each diagnostic to standard error. The compiler has taken out control characters.
pub(crate) fn show(diagnostics: &[Diagnostic]) {
    let mut stderr = anstream::stderr();
    for diagnostic in diagnostics {
        if writeln!(stderr, "{}\n", render(diagnostic)).is_err() {
            return;
        }
    }
}

fn render(diagnostic: &Diagnostic) -> String {
    let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
    let snippet = Snippet::source(&diagnostic.source_line)
        .path(&diagnostic.file)
        .line_start(diagnostic.line)
        .annotation(AnnotationKind::Primary.span(diagnostic.span.clone()));
    let group = level
        .primary_title(&diagnostic.message)
        .element(snippet)
        .element(Level::HELP.message(&diagnostic.help));
    Renderer::styled().render(&[group])
}
