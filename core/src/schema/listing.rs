//! The listing: the text in titled pages, with each message after its line.

use super::commands::{Commands, Controls};
use super::diagnostic::Diagnostic;
use super::source::Source;

/// The lines that a page's heading takes up.
const HEADING_LINES: usize = 2;

#[derive(Default)]
struct Pages {
    text: String,
    number: usize,
    /// The lines used on this page; 0 if the next line starts a page.
    used: usize,
}

impl Pages {
    fn print(&mut self, line: &str, controls: &Controls) {
        if self.used == 0 || self.used >= controls.lines {
            self.number += 1;
            if self.number > 1 {
                self.text.push('\n');
            }
            self.text += format!("PAGE {}   {}", self.number, controls.title).trim_end();
            self.text += "\n\n";
            self.used = HEADING_LINES;
        }
        self.text += line.trim_end();
        self.text.push('\n');
        self.used += 1;
    }
}

/// Lists `source` as far as the line that holds the offset `end`.
pub(super) fn render(
    source: &Source,
    end: usize,
    commands: &Commands,
    diagnostics: &[Diagnostic],
) -> String {
    let mut pages = Pages::default();
    let mut diagnostics = diagnostics.iter().peekable();
    let mut breaks = commands.pages.iter().peekable();
    for (index, line) in source.lines.iter().enumerate().take_while(|(_, line)| line.start <= end) {
        let number = index + 1;
        let controls = commands.at(line.start);
        while breaks.next_if(|command| command.end < line.start).is_some() {}
        let is_break = breaks.peek().is_some_and(|command| command.start <= line.start);
        if is_break && controls.list {
            pages.used = 0;
        }
        let is_faulty = diagnostics.peek().is_some_and(|found| found.line == number);
        if is_faulty || (controls.list && !is_break) {
            pages.print(&format!("{number:>6}  {}", source.slice(*line)), controls);
        }
        while let Some(found) = diagnostics.next_if(|found| found.line == number) {
            let severity = found.severity.to_string().to_uppercase();
            pages.print(&format!("{:8}{}", "", found.carets()), controls);
            pages.print(&format!("***** {severity} ****** {}", found.message), controls);
            pages.print(&format!("{:8}{}", "", found.help), controls);
        }
    }
    pages.text
}
