//! What the grammar allows at a place in a half-written model.

use super::grammar::{Mismatch, Node, Rule, apply};
use super::tokens::{Token, scan};
use super::{Level, parser};

/// What may be written next, besides keywords.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    Statement,
    Value,
    /// A name after a `.`.
    Field,
    /// The type of a column or a param.
    DataType,
    VariableType,
    /// What a `branch` statement names.
    Branching,
    /// A new name, or punctuation.
    Other,
}

#[derive(Debug)]
pub(crate) struct Cursor {
    pub level: Level,
    pub slot: Slot,
    /// Those that may go on with the statement.
    pub keywords: Vec<String>,
    /// Where the statement starts.
    start: usize,
    open_blocks: usize,
}

impl Cursor {
    /// The cursor at the end of `text`. `None` in a comment, in quotes, or after a fault in the same statement.
    pub fn after(text: &str) -> Option<Self> {
        let tokens: Vec<_> = scan(text).collect();
        let is_open = |last: &Token| last.end() == text.len() && (last.is_comment() || last.is_unclosed_text());
        if tokens.last().is_some_and(is_open) {
            return None;
        }
        let tokens: Vec<_> = tokens.into_iter().filter(|token| !token.is_comment()).collect();
        if parser::too_deep(&tokens).is_some() {
            return None;
        }
        let token_at = |position| tokens.partition_point(|token| token.end() <= position);
        let (mut levels, mut next) = (Vec::new(), 0);
        loop {
            let level = levels.last().copied().unwrap_or(Level::Model);
            let cursor = |slot, keywords, start| Some(Self { level, slot, keywords, start, open_blocks: levels.len() });
            let Some(first) = tokens.get(next) else { return cursor(Slot::Statement, Vec::new(), text.len()) };
            if first.text == "}" {
                levels.pop();
                next += 1;
                continue;
            }
            next = match attempt(level, text, first.start) {
                Ok(node) => token_at(node.span().end as usize),
                Err(mismatch) if mismatch.position == text.len() => {
                    let slot = slot(&mismatch.expected, &tokens[next..]);
                    let keywords = keywords(&mismatch.expected);
                    // A statement that lacks only its `;` is over once its line is.
                    let ends_line = text[tokens[tokens.len() - 1].end()..].contains(['\r', '\n']);
                    if ends_line && mismatch.expected.contains(&Rule::semicolon) {
                        return cursor(Slot::Statement, keywords, text.len());
                    }
                    return cursor(slot, keywords, first.start);
                }
                Err(mismatch) => {
                    let resumes = |&token: &usize| {
                        tokens
                            .get(token)
                            .map_or(text.trim_end_matches([' ', '\t']).ends_with('\n'), |own| own.starts_line)
                            || [";", "{"].contains(&tokens[token - 1].text)
                    };
                    (token_at(mismatch.position).max(next + 1)..=tokens.len()).find(resumes)?
                }
            };
            if tokens[next - 1].text == "{" {
                levels.push(parser::level_inside(first.text).unwrap_or(level));
            }
        }
    }

    /// `text`, which goes on a little past the cursor, with its last statement and its blocks brought to an end.
    pub fn finish(&self, mut text: String) -> String {
        const ENDINGS: [(Rule, &str); 21] = [
            (Rule::semicolon, ";"),
            (Rule::close_paren, ")"),
            (Rule::close_bracket, "]"),
            (Rule::close_brace, "}"),
            (Rule::operand, " 0"),
            (Rule::open_brace, " {"),
            (Rule::type_name, " int"),
            (Rule::arrow, " ->"),
            (Rule::colon, ":"),
            (Rule::equals, " ="),
            (Rule::kw_else, " else"),
            (Rule::kw_in, " in"),
            (Rule::kw_of, " of"),
            (Rule::kw_by, " by"),
            (Rule::kw_taking, " taking"),
            (Rule::kw_at, " at"),
            (Rule::target, " _"),
            (Rule::name, " _"),
            (Rule::pattern, " _"),
            (Rule::number, " 0"),
            (Rule::text, " \"s\""),
        ];
        for _ in 0..2 * crate::limits::MAX_NESTING {
            let Err(mismatch) = attempt(self.level, &text, self.start) else { break };
            match ENDINGS.iter().find(|(rule, _)| mismatch.expected.contains(rule)) {
                Some((_, ending)) if mismatch.position == text.len() => text += ending,
                _ => break,
            }
        }
        let open_blocks = self.open_blocks + usize::from(text.ends_with('{'));
        text + &"}".repeat(open_blocks)
    }
}

/// Reads the statement at `start`. A keyword is taken for a resource's name only if that leads further.
fn attempt(level: Level, text: &str, start: usize) -> Result<Node<'_>, Mismatch> {
    let apply = |rule| apply(rule, &text[start..], start);
    if level == Level::Table {
        return apply(Rule::column);
    }
    apply(Rule::keyword_statement).or_else(|own| {
        apply(Rule::statement).map_err(|either| if either.position > own.position { either } else { own })
    })
}

fn slot(expected: &[Rule], statement: &[Token]) -> Slot {
    let (first, last) = (statement[0].text, statement[statement.len() - 1].text);
    if last == "." {
        Slot::Field
    } else if [Rule::operand, Rule::number, Rule::target].iter().any(|rule| expected.contains(rule)) {
        Slot::Value
    } else if expected.contains(&Rule::type_name) {
        if ["var", "mapped"].contains(&first) && statement.len() > 2 { Slot::VariableType } else { Slot::DataType }
    } else if first == "branch" && ["branch", "("].contains(&last) {
        Slot::Branching
    } else {
        Slot::Other
    }
}

fn keywords(expected: &[Rule]) -> Vec<String> {
    let mut words: Vec<_> = expected.iter().filter_map(|rule| rule.keyword()).collect();
    if expected.contains(&Rule::infix) {
        words.extend(["and", "or", "in", "not", "div", "mod"].into_iter().map(String::from));
    }
    words.sort();
    words.dedup();
    words
}
