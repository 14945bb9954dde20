//! One slip in a bundled model gives one error.

use std::ops::Range;

use super::{diagnose, messages};
use crate::diagnostic::Diagnostic;
use crate::models::BUNDLED;

/// The range of each word and of each other character, outside comments.
pub(crate) fn tokens(text: &str) -> Vec<Range<usize>> {
    let mut tokens: Vec<Range<usize>> = Vec::new();
    let mut in_comment = false;
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    for (start, c) in text.char_indices() {
        in_comment = c == '#' || (in_comment && c != '\n');
        match tokens.last_mut() {
            _ if in_comment || c.is_whitespace() => {}
            Some(last) if last.end == start && is_letter(c) && text[..start].ends_with(is_letter) => {
                last.end += c.len_utf8()
            }
            _ => tokens.push(start..start + c.len_utf8()),
        }
    }
    tokens
}

fn is_quoted(text: &str, offset: usize) -> bool {
    text[..offset].rsplit('\n').next().unwrap().matches('"').count() % 2 == 1
}

/// Replaces in turn each token of each model for which `slip` has a replacement, and lets `judge` see the errors.
fn for_each_slip(slip: impl Fn(&str) -> Option<String>, judge: impl Fn(&[Diagnostic], usize) -> bool) {
    let mut count = 0;
    for model in BUNDLED {
        for token in tokens(model.text) {
            let Some(replacement) = slip(&model.text[token.clone()]).filter(|_| !is_quoted(model.text, token.start))
            else {
                continue;
            };
            let mut text = model.text.to_owned();
            text.replace_range(token.clone(), &replacement);
            let errors: Vec<_> = diagnose(&text).into_iter().filter(Diagnostic::is_error).collect();
            assert!(judge(&errors, token.start), "{:?} for byte {} of\n{text}", messages(&errors), token.start);
            count += 1;
        }
    }
    assert!(count > 100);
}

#[test]
fn a_missing_semicolon_is_reported_where_it_is_missing() {
    for_each_slip(
        |token| (token == ";").then(String::new),
        |errors, place| messages(errors) == ["missing `;`"] && errors[0].0.labels[0].0.end as usize == place,
    );
}

#[test]
fn a_missing_bracket_or_separator_gives_one_error() {
    let is_needed = |token: &str| ["{", "}", "[", "]", ")", ":", ","].contains(&token);
    for_each_slip(|token| is_needed(token).then(|| " ".to_owned()), |errors, _| errors.len() == 1);
}

/// A name that nothing uses can be spelt in any way.
#[test]
fn a_misspelt_word_gives_at_most_one_error() {
    for_each_slip(
        |token| token.starts_with(char::is_alphabetic).then(|| format!("{token}q")),
        |errors, _| errors.len() <= 1,
    );
}

#[test]
fn a_model_that_is_cut_off_gives_at_most_one_error() {
    let text = BUNDLED.iter().find(|model| model.name == "cmtvrptw").unwrap().text;
    for token in tokens(text).into_iter().filter(|token| !is_quoted(text, token.end)) {
        let mut errors = diagnose(&text[..token.end]);
        errors.retain(Diagnostic::is_error);
        assert!(errors.len() <= 1, "{:?} for\n{}", messages(&errors), &text[..token.end]);
    }
}
