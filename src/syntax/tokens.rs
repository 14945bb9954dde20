//! A rough split into tokens that works on any text. It finds comments, and guides the recovery from errors.

use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub text: &'a str,
    pub start: usize,
    /// Whether it is the first on its line.
    pub starts_line: bool,
    /// The bytes before the first token of its line.
    pub indent: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn span(&self) -> Span {
        Span::new(self.start, self.end())
    }

    pub fn is_word(&self) -> bool {
        self.text.starts_with(|c: char| c.is_alphabetic() || c == '_')
    }

    pub fn is_unclosed_text(&self) -> bool {
        self.text.strip_prefix('"').is_some_and(|rest| !rest.ends_with('"'))
    }

    pub fn is_comment(&self) -> bool {
        self.text.starts_with('#')
    }
}

const PAIRS: [&str; 14] = ["==", "!=", "<=", ">=", "+=", "-=", "->", "..", "//", "&&", "||", "**", ":=", "<>"];

/// The tokens and comments of a text.
pub(crate) fn scan(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut position = 0;
    let mut indent = 0;
    std::iter::from_fn(move || {
        let rest = text[position..].trim_start_matches([' ', '\t', '\r', '\n', '\u{A0}', '\u{FEFF}']);
        let first = rest.chars().next()?;
        let start = text.len() - rest.len();
        let line_break = text[position..start].rfind(['\r', '\n']);
        let starts_line = position == 0 || line_break.is_some();
        if starts_line {
            indent = start - line_break.map_or(0, |offset| position + offset + 1);
        }
        let is_letter = |c: char| c.is_alphanumeric() || c == '_';
        let length = match first {
            '#' => rest.find(['\r', '\n']).unwrap_or(rest.len()),
            '"' => text_length(rest),
            _ if is_letter(first) => rest.find(|c| !is_letter(c)).unwrap_or(rest.len()),
            _ if PAIRS.iter().any(|pair| rest.starts_with(pair)) => 2,
            _ => first.len_utf8(),
        };
        position = start + length;
        Some(Token { text: &rest[..length], start, starts_line, indent })
    })
}

/// The length of a quoted text. One that is never closed ends with its line.
fn text_length(rest: &str) -> usize {
    let mut escaped = false;
    for (offset, c) in rest.char_indices().skip(1) {
        match c {
            '\r' | '\n' => return offset,
            '"' if !escaped => return offset + 1,
            _ => escaped = c == '\\' && !escaped,
        }
    }
    rest.len()
}

/// Whether a broken statement is a declaration that has lost its name, as `param : int;` is.
pub(crate) fn lacks_name(statement: &str) -> bool {
    const DECLARING: [&str; 10] =
        ["span", "table", "param", "let", "graph", "resource", "stock", "vertex", "var", "packing"];
    let mut tokens = scan(statement).skip_while(|token| ["source", "sink", "mapped", "exact"].contains(&token.text));
    let Some(first) = tokens.next() else { return false };
    let is_name = |token: Token| token.is_word() && !["in", "at", "of"].contains(&token.text);
    first.text == ":" || (DECLARING.contains(&first.text) && !tokens.next().is_some_and(is_name))
}

/// Everything in a text that could be a name.
pub(crate) fn words(text: &str) -> impl Iterator<Item = &str> {
    scan(text).filter(Token::is_word).map(|token| token.text)
}
