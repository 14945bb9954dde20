//! Reads a model one statement at a time, and finds its way back after an error.

use super::error::syntax_error;
use super::grammar::{Mismatch, Node, Rule, apply};
use super::tokens::{Token, scan};
use super::tree::*;
use super::{STATEMENT_KEYWORDS, statement};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::limits::{MAX_ERRORS, MAX_MODEL_BYTES, MAX_NESTING};
use crate::suggest::nearest;

/// The tree, in which each faulty statement is `Broken`, and the syntax errors.
pub(crate) fn parse(source: &Source) -> (Tree, Vec<Diagnostic>) {
    let text = source.text();
    let refuse = |error| {
        let all = Statement { kind: StatementKind::Broken, head: Span::default(), block: None };
        (Tree { statements: vec![all], comments: Vec::new() }, vec![error])
    };
    if text.len() > MAX_MODEL_BYTES {
        let message = format!("the model has {} bytes, and the limit is {MAX_MODEL_BYTES}", text.len());
        return refuse(Diagnostic::error(message).with_help("keep the data in a data file"));
    }
    let (comments, tokens): (Vec<_>, Vec<_>) = scan(text).partition(Token::is_comment);
    if let Some(bracket) = too_deep(&tokens) {
        let message = format!("this is nested more than {MAX_NESTING} levels deep");
        return refuse(Diagnostic::error(message).at(source, bracket.span(), ""));
    }
    let count = |brace| tokens.iter().filter(|token| token.text == brace).count() as isize;
    let unclosed = count("{") - count("}");
    let mut parser = Parser { source, tokens, next: 0, unclosed, errors: Vec::new() };
    let statements = parser.statements(Level::Model, None);
    (Tree { statements, comments: comments.iter().map(Token::span).collect() }, parser.errors)
}

/// The first bracket past the limit. This runs before pest, which recurses on each.
pub(super) fn too_deep<'a>(tokens: &[Token<'a>]) -> Option<Token<'a>> {
    let (mut braces, mut brackets) = (0_usize, 0_usize);
    tokens.iter().copied().find(|token| {
        match token.text {
            "{" => braces += 1,
            "}" => braces = braces.saturating_sub(1),
            "(" | "[" => brackets += 1,
            ")" | "]" => brackets = brackets.saturating_sub(1),
            ";" => brackets = 0,
            _ => {}
        }
        braces + brackets > MAX_NESTING
    })
}

/// The level of the block of a statement that starts with this word, if the word settles it.
pub(super) fn level_inside(keyword: &str) -> Option<Level> {
    match keyword {
        "table" => Some(Level::Table),
        "graph" => Some(Level::Graph),
        "source" | "sink" | "vertex" | "arc" => Some(Level::Body),
        _ => None,
    }
}

struct Parser<'a> {
    source: &'a Source,
    tokens: Vec<Token<'a>>,
    /// The first token that is not yet read.
    next: usize,
    /// How many more `{` than `}` the text has, less those that errors have accounted for. Indentation is a guide to
    /// the blocks only while this is not zero.
    unclosed: isize,
    errors: Vec<Diagnostic>,
}

/// A statement without its block, which the `{` at the end of `span` opens.
struct Head {
    kind: StatementKind,
    span: Span,
    opens_block: bool,
}

impl<'a> Parser<'a> {
    /// Reads to the end of the block of the statement that starts at the token `opener`, or to the end of the text.
    fn statements(&mut self, level: Level, opener: Option<usize>) -> Vec<Statement> {
        let brace = self.next.saturating_sub(1);
        let mut statements = Vec::new();
        while let Some(&token) = self.tokens.get(self.next) {
            if self.errors.len() > MAX_ERRORS {
                self.next = self.tokens.len();
                let head = Span::new(token.start, self.source.text().len());
                statements.push(Statement { kind: StatementKind::Broken, head, block: None });
                return statements;
            }
            if opener.is_some_and(|opener| self.is_past_block(level, opener, brace)) {
                break;
            }
            match token.text {
                "}" if opener.is_some_and(|opener| !self.is_stray_brace(opener)) => {
                    self.next += 1;
                    return statements;
                }
                "}" => {
                    self.unclosed += 1;
                    self.stray("this `}` closes nothing");
                }
                ";" if self.can_follow(level, self.next + 1) => self.stray("this `;` ends no statement"),
                _ => statements.push(self.statement(level)),
            }
        }
        if opener.is_some() && self.unclosed > 0 {
            self.unclosed -= 1;
            let error = self.missing("}", self.next).at(self.source, self.tokens[brace].span(), "to close this block");
            self.errors.push(error);
            if self.next == self.tokens.len() {
                // The text may be cut off, so that more than this brace is missing.
                let end = self.tokens[self.next - 1].end();
                statements.push(Statement { kind: StatementKind::Broken, head: Span::new(end, end), block: None });
                self.unclosed = 0;
            }
        }
        statements
    }

    fn stray(&mut self, message: &str) {
        let span = self.tokens[self.next].span();
        self.errors.push(Diagnostic::error(message).at(self.source, span, "remove it").with_fix(span, ""));
        self.next += 1;
    }

    /// The error for a token that should come before the token `before`.
    fn missing(&self, token: &str, before: usize) -> Diagnostic {
        let end = self.tokens[before - 1].end();
        let last_character = self.source.text()[..end].char_indices().next_back().map_or(0, |(start, _)| start);
        Diagnostic::error(format!("missing `{token}`"))
            .at(self.source, Span::new(last_character, end), format!("add `{token}` after this"))
            .with_fix(Span::new(end, end), token)
    }

    /// Whether a `}` is missing before the next token.
    fn is_past_block(&self, level: Level, opener: usize, brace: usize) -> bool {
        if self.unclosed <= 0 {
            return false;
        }
        let (token, outer) = (self.tokens[self.next], self.tokens[opener].indent);
        if token.text == "}" {
            return token.starts_line && token.indent < outer;
        } else if token.text == "else"
            && ["if", "else"].contains(&self.tokens[opener].text)
            && self.tokens[self.next - 1].text != "}"
        {
            return true;
        }
        let first = self.tokens[brace + 1];
        let is_indented = !first.starts_line || first.indent > outer;
        (is_indented && token.starts_line && token.indent <= outer)
            || self.level_at(self.next).is_some_and(|own| own < level)
    }

    /// Whether the block goes on after the next token, a `}`.
    fn is_stray_brace(&self, opener: usize) -> bool {
        let outer = self.tokens[opener].indent;
        let goes_on = |after: &Token| after.starts_line && after.indent + usize::from(after.text == "}") > outer;
        self.unclosed < 0 && self.tokens.get(self.next + 1).is_some_and(goes_on)
    }

    fn apply(&self, rule: Rule, token: usize) -> Result<Node<'a>, Mismatch> {
        let text = self.source.text();
        let start = self.tokens.get(token).map_or(text.len(), |token| token.start);
        apply(rule, &text[start..], start)
    }

    /// The level of the statement that starts at a token, if one does.
    fn level_at(&self, token: usize) -> Option<Level> {
        statement::build(&self.apply(Rule::statement, token).ok()?).ok()?.level()
    }

    /// The first token that ends after a position.
    fn token_at(&self, position: usize) -> usize {
        self.tokens.partition_point(|token| token.end() <= position)
    }

    fn statement(&mut self, level: Level) -> Statement {
        let first = self.next;
        let rule = match level {
            Level::Table => Rule::column,
            // Outside a body, `let = 1;` lacks a name and is no assignment.
            Level::Model | Level::Graph if STATEMENT_KEYWORDS.contains(&self.tokens[first].text) => {
                Rule::keyword_statement
            }
            _ => Rule::statement,
        };
        let head = match self.apply(rule, first) {
            Ok(node) => {
                self.next = self.token_at(node.span().end as usize);
                self.head(&node)
            }
            Err(mismatch) => self.recover(rule, level, mismatch),
        };
        let block = head.opens_block.then(|| {
            let start = self.tokens[self.next - 1].start;
            let statements = self.statements(self.inner_level(first, level), Some(first));
            Block { statements, span: Span::new(start, self.tokens[self.next - 1].end()) }
        });
        Statement { kind: head.kind, head: head.span, block }
    }

    /// The level of the block that has just been opened, by a statement that may be broken.
    fn inner_level(&self, first: usize, level: Level) -> Level {
        let word = self.tokens[first].text;
        level_inside(word).unwrap_or(match word {
            "for" | "if" | "else" => level,
            _ if self.tokens.get(self.next + 1).is_some_and(|token| token.text == ":") => Level::Table,
            _ if level == Level::Table => Level::Model,
            _ => level,
        })
    }

    fn head(&mut self, node: &Node) -> Head {
        let kind = statement::build(node).unwrap_or_else(|flaw| {
            self.errors.push(Diagnostic::error(flaw.message).at(self.source, flaw.span, "").with_help(flaw.help));
            StatementKind::Broken
        });
        Head { kind, span: node.span(), opens_block: node.has(Rule::open_brace) }
    }

    fn recover(&mut self, rule: Rule, level: Level, mut mismatch: Mismatch) -> Head {
        let first = self.next;
        let word = self.tokens[first];
        let is_keyword = level != Level::Table && STATEMENT_KEYWORDS.contains(&word.text);
        let is_update = self.tokens.get(first + 1).is_some_and(|token| ["+=", "-="].contains(&token.text));
        if is_keyword
            && !is_update
            && let Err(own) = self.apply(Rule::keyword_statement, first)
        {
            mismatch = own;
        }
        let fault = self.token_at(mismatch.position);
        let line_start = (first + 1..fault.min(self.tokens.len())).rfind(|&token| self.tokens[token].starts_line);
        // After a missing `{`, an `if` statement reads as the start of a conditional expression.
        let is_at_block = self.tokens.get(fault).is_some_and(|token| token.text == "{");
        let condition = (first + 1..fault).rfind(|&token| is_at_block && self.tokens[token].text == "if");
        for end in [Some(fault), line_start, condition].into_iter().flatten() {
            if let Some(head) = self.complete(rule, level, end, end == fault) {
                return head;
            }
        }

        let error =
            if rule == Rule::statement && !is_keyword && fault <= first + 1 { self.no_statement(level) } else { None };
        let error = error.unwrap_or_else(|| syntax_error(self.source, &self.tokens[first..], fault - first, &mismatch));
        self.errors.push(error);
        let opens_block = self.skip(level, fault, mismatch.expected.contains(&Rule::open_brace));
        Head { kind: StatementKind::Broken, span: Span::new(word.start, self.tokens[self.next - 1].end()), opens_block }
    }

    /// The error for a statement whose first word is wrong.
    fn no_statement(&self, level: Level) -> Option<Diagnostic> {
        let word = self.tokens[self.next];
        if !word.is_word() {
            return None;
        }
        let keyword = nearest(word.text, STATEMENT_KEYWORDS);
        let examples = match level {
            Level::Model => "`table`, `param`, `let`, `var`, `packing`, `graph`, `minimize` or `constraint`",
            Level::Graph => "`resource`, `stock`, `vertex`, `arc`, `paths`, `let` or `for`",
            _ if keyword.is_some() && self.tokens.get(self.next + 1).is_some_and(Token::is_word) => "",
            _ => return None,
        };
        let error = Diagnostic::error(format!("`{}` does not start a statement", word.text));
        let error = error.at(self.source, word.span(), "");
        Some(match keyword {
            Some(keyword) => error.with_suggestion(word.span(), keyword),
            None => error.with_help(format!("here a statement starts with a word such as {examples}")),
        })
    }

    /// Reads the statement as if a `;` or a `{` stood before the token `end`, where the rest of the text bears that out.
    fn complete(&mut self, rule: Rule, level: Level, end: usize, is_fault: bool) -> Option<Head> {
        if end <= self.next {
            return None;
        }
        let follows = self.tokens.get(end).copied();
        let ends_here = match follows {
            None => true,
            Some(token) if token.text == "}" => {
                level != Level::Model && self.tokens.get(end + 1).is_none_or(|after| after.text != ";")
            }
            Some(token) if token.starts_line => {
                self.starts_statement(level, end) || (is_fault && STATEMENT_KEYWORDS.contains(&token.text))
            }
            // In `source snk vertex v;` a keyword is misspelt.
            Some(token) => self.starts_statement(level, end) && token.text != "vertex",
        };
        let opens_here = self.unclosed < 0 && self.starts_any_statement(end);
        // A vertex or an arc can end in either, so what follows decides.
        let is_inside = |token: Token| !token.starts_line || token.indent > self.tokens[self.next].indent;
        let opens_body =
            opens_here && self.level_at(end).map_or(follows.is_some_and(is_inside), |own| own == Level::Body);
        let (start, stop) = (self.tokens[self.next].start, self.tokens[end - 1].end());
        for (closer, is_likely) in [("{", opens_body), (";", ends_here), ("{", opens_here)] {
            let text = format!("{}{closer}", &self.source.text()[start..stop]);
            if is_likely && let Ok(node) = apply(rule, &text, start) {
                self.errors.push(self.missing(closer, end));
                self.next = end;
                let mut head = Head { span: Span::new(start, stop), ..self.head(&node) };
                if follows.is_none() && (self.unclosed > 0 || stop == self.source.text().len()) {
                    // A text that stops in mid-statement has lost the rest too.
                    (head.kind, self.unclosed) = (StatementKind::Broken, 0);
                }
                self.unclosed += isize::from(closer == "{");
                return Some(head);
            }
        }
        None
    }

    /// Whether a whole statement that belongs at this level starts at a token.
    fn starts_statement(&self, level: Level, token: usize) -> bool {
        match level {
            Level::Table => self.apply(Rule::column, token).is_ok(),
            _ => self.apply(Rule::statement, token).is_ok() && self.level_at(token).is_none_or(|own| own == level),
        }
    }

    fn starts_any_statement(&self, token: usize) -> bool {
        self.apply(Rule::statement, token).is_ok() || self.apply(Rule::column, token).is_ok()
    }

    /// Moves past a statement that has an error at the token `fault`, where it `may_open` a block.
    /// Says whether it stopped at the start of a block.
    fn skip(&mut self, level: Level, fault: usize, may_open: bool) -> bool {
        let first = self.next;
        let mut sets = 0;
        while let Some(&token) = self.tokens.get(self.next) {
            let here = self.next;
            if here > first && here >= fault && token.starts_line && self.starts_statement(level, here) {
                self.unclosed -= sets;
                return false;
            }
            self.next += 1;
            match token.text {
                "{" if self.opens_block(here) && (here > first || self.unclosed <= 0) => return true,
                "{" => sets += 1,
                "}" if sets > 0 => sets -= 1,
                "}" if self.unclosed < 0 => self.unclosed += 1,
                "}" => {
                    self.next -= 1;
                    return false;
                }
                // This token was typed for a `{`.
                _ if here == fault && may_open && self.unclosed < 0 && self.starts_any_statement(here + 1) => {
                    self.unclosed += 1;
                    return true;
                }
                // This `;` was typed for another token.
                ";" if here <= fault + 1 && !self.can_follow(level, here + 1) => {}
                ";" => {
                    self.unclosed -= sets;
                    return false;
                }
                _ if here == fault && token.is_unclosed_text() => {
                    // It has swallowed the rest of its line.
                    let count = |brace| token.text.matches(brace).count() as isize;
                    self.unclosed += count('{') - count('}');
                    return token.text.ends_with('{');
                }
                _ => {}
            }
        }
        self.unclosed = 0;
        false
    }

    fn is_mid_line(&self, token: usize) -> bool {
        self.tokens.get(token).is_some_and(|token| !token.starts_line && token.text != "}")
    }

    /// Whether a token looks like the start of a statement, or the end of a block.
    fn can_follow(&self, level: Level, token: usize) -> bool {
        let is_among =
            |token: usize, words: &[&str]| self.tokens.get(token).is_some_and(|token| words.contains(&token.text));
        !self.is_mid_line(token)
            || self.starts_statement(level, token)
            || (is_among(token, &STATEMENT_KEYWORDS) && !is_among(token, &["for", "if", "else"]))
            || (level == Level::Body && is_among(token + 1, &["+=", "-=", "="]))
    }

    /// Tells the `{` of a block from that of a set, which holds no `;` and follows an operator.
    fn opens_block(&self, brace: usize) -> bool {
        let before = self.tokens[brace.saturating_sub(1)].text;
        let follows_operator = ["=", "+", "-", "in", "(", ",", "==", "!="].contains(&before);
        let mut depth = 0;
        for token in &self.tokens[brace..] {
            match token.text {
                "{" => depth += 1,
                "}" if depth == 1 => return false,
                "}" => depth -= 1,
                ";" => return !follows_operator || self.apply(Rule::statement, brace + 1).is_ok(),
                _ => {}
            }
        }
        false
    }
}
