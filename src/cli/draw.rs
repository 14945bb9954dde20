//! Draws diagnostics on standard error. miette shows a file's lines as they are, so this first takes out control
//! characters and cuts lines that would fill the screen, such as a JSON file on one line.

use std::borrow::Cow;
use std::fmt;

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan,
    SpanContents,
};

use super::terminal::{self, is_unprintable, printable};
use crate::diagnostic::{Diagnostic, Source};

/// In bytes. Of longer lines, only the part around a label is shown.
const LONGEST_LINE: usize = 200;
const MARGIN: usize = 40;
const LONGEST_LABEL: usize = 400;

pub(super) fn diagnostics(diagnostics: &[Diagnostic]) {
    if diagnostics.is_empty() {
        return;
    }
    let colour = terminal::is_interactive() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let theme = if colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    for diagnostic in diagnostics {
        terminal::note_with_escapes(&render(diagnostic, theme.clone()));
    }
}

impl Diagnostic {
    /// The message with its lines of source, as the command line draws it, but without colours.
    pub fn render(&self) -> String {
        render(self, GraphicalTheme::unicode_nocolor())
    }
}

fn render(diagnostic: &Diagnostic, mut theme: GraphicalTheme) -> String {
    theme.characters.error = "error:".into();
    theme.characters.warning = "warning:".into();
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_links(false);
    let mut text = String::new();
    let drawn = Drawn { diagnostic, source: diagnostic.0.source.as_ref().map(CleanSource::new) };
    if handler.render_report(&mut text, &drawn).is_err() {
        text += &format!("{drawn}\n");
    }
    text
}

#[derive(Debug)]
struct Drawn<'a> {
    diagnostic: &'a Diagnostic,
    source: Option<CleanSource<'a>>,
}

impl fmt::Display for Drawn<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.diagnostic.0.message))
    }
}

impl std::error::Error for Drawn<'_> {}

impl miette::Diagnostic for Drawn<'_> {
    fn severity(&self) -> Option<miette::Severity> {
        self.diagnostic.severity()
    }

    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        self.diagnostic.0.help.as_ref().map(|help| Box::new(printable(help)) as _)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.source.as_ref().map(|source| source as _)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let source = self.source.as_ref()?;
        Some(Box::new(self.diagnostic.labels()?.map(|label| {
            let span =
                source.boundary(label.offset())..source.boundary(label.offset() + label.len().min(LONGEST_LABEL));
            let text = label.label().map(|text| printable(text).into_owned());
            match label.primary() {
                true => LabeledSpan::new_primary_with_span(text, span),
                false => LabeledSpan::new_with_span(text, span),
            }
        })))
    }
}

#[derive(Debug)]
struct CleanSource<'a> {
    name: Cow<'a, str>,
    /// Each character is as long as the original, so spans still fit.
    text: Cow<'a, str>,
}

impl<'a> CleanSource<'a> {
    fn new(source: &'a Source) -> Self {
        let original = source.text();
        let clean = |(offset, character): (usize, char)| match character {
            '\r' if original[offset..].starts_with("\r\n") => '\r',
            '\r' => '\n',
            _ if !is_unprintable(character) => character,
            _ if character.is_ascii() => '?',
            _ => '¿',
        };
        let text = match original.contains(is_unprintable) {
            true => original.char_indices().map(clean).collect(),
            false => original.into(),
        };
        Self { name: printable(source.name()), text }
    }

    /// The last offset up to `offset` at which the text can be cut.
    fn boundary(&self, offset: usize) -> usize {
        let can_cut = |&offset: &usize| self.text.is_char_boundary(offset) && !self.text[..offset].ends_with('\r');
        (0..=offset.min(self.text.len())).rfind(can_cut).unwrap_or(0)
    }

    fn line_start(&self, offset: usize) -> usize {
        self.text[..offset].rfind('\n').map_or(0, |newline| newline + 1)
    }

    /// Past the line's newline.
    fn line_end(&self, offset: usize) -> usize {
        self.text[offset..].find('\n').map_or(self.text.len(), |newline| offset + newline + 1)
    }
}

impl SourceCode for CleanSource<'_> {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        lines_before: usize,
        lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        // miette asks for the stretch between two labels, and draws them apart if that is refused.
        if span.len() > 2 * LONGEST_LABEL {
            return Err(MietteError::OutOfBounds);
        }
        let (mut start, mut end) = (span.offset(), span.offset() + span.len());
        if lines_before > 0 {
            let first = self.line_start(start);
            let wide = self.line_start(self.boundary(first.saturating_sub(1)));
            start = [wide, first]
                .into_iter()
                .find(|&from| start - from <= LONGEST_LINE)
                .unwrap_or_else(|| self.boundary(start - MARGIN));
        }
        if lines_after > 0 {
            let last = self.line_end(end);
            end = [self.line_end(last), last]
                .into_iter()
                .find(|&to| to - end <= LONGEST_LINE)
                .unwrap_or_else(|| self.boundary(end + MARGIN));
        }
        let newlines = |text: &str| text.bytes().filter(|&byte| byte == b'\n').count();
        let shown = &self.text[start..end];
        let column = self.text[self.line_start(start)..start].chars().count();
        Ok(Box::new(MietteSpanContents::new_named(
            self.name.to_string(),
            shown.as_bytes(),
            (start..end).into(),
            newlines(&self.text[..start]),
            column,
            newlines(shown),
        )))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Span;

    fn drawn(text: &str, span: Span) -> String {
        let error = Diagnostic::error("bad \x1b[2J").at(&Source::new("file", text.into()), span, "here\x07");
        render(&error, GraphicalTheme::unicode_nocolor())
    }

    #[test]
    fn a_long_line_is_cut_and_keeps_its_place() {
        let text = format!("first\n{}oops{}", "é, ".repeat(5000), ", 2".repeat(5000));
        let start = text.find("oops").unwrap();
        let drawn = drawn(&text, Span::new(start, start + 4));
        assert!(drawn.contains("file:2:15001") && drawn.contains("é, oops, 2") && drawn.len() < 500, "{drawn}");
    }

    #[test]
    fn every_span_of_an_awkward_text_is_drawn_without_control_characters() {
        let text = "a\x1b[31m\r\n\u{9b}é\rb\n\n\t漢\0\n";
        for start in 0..text.len() + 2 {
            for end in start..text.len() + 2 {
                let drawn = drawn(text, Span::new(start, end));
                assert!(!drawn.contains(is_unprintable) && drawn.contains("[file:"), "{drawn:?}");
            }
        }
    }
}
