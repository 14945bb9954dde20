//! Words a syntax error in the modeller's terms.

use super::grammar::{Mismatch, Rule};
use super::tokens::Token;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::suggest::{excerpt, list, nearest};

/// The error for a statement that starts at `tokens[0]` and goes wrong at `tokens[fault]`, or at the end of the text.
pub(super) fn syntax_error(source: &Source, tokens: &[Token], fault: usize, mismatch: &Mismatch) -> Diagnostic {
    let expected = expectations(&mismatch.expected, fault == 0);
    let wanted = list(&expected, "or");
    let Some(found) = tokens.get(fault) else {
        let last = tokens[fault - 1].span();
        let error = Diagnostic::error(format!("the model ends where {wanted} should follow"));
        return error.at(source, last, "after this");
    };
    let span = found.span();
    if found.is_unclosed_text() {
        let quote = Span { end: span.start + 1, ..span };
        return Diagnostic::error("this text has no closing `\"`").at(source, quote, "it starts here");
    }

    let mut error =
        Diagnostic::error(format!("expected {wanted}, found `{}`", excerpt(found.text))).at(source, span, "");
    let closes = |rule| [Rule::close_paren, Rule::close_bracket, Rule::close_brace].contains(rule);
    if mismatch.expected.iter().any(closes)
        && let Some(bracket) = open_bracket(&tokens[..fault])
        && (found.starts_line || [";", "{", "}", ")", "]", ":"].contains(&found.text))
    {
        error = error.at(source, bracket.span(), "this is still open");
    }
    let keywords = expected.iter().filter_map(|word| word.strip_prefix('`')?.strip_suffix('`'));
    let operators = ["and", "or", "in", "div", "mod"].into_iter().filter(|_| mismatch.expected.contains(&Rule::infix));
    if let Some(keyword) = nearest(found.text, keywords.chain(operators)).filter(|_| found.is_word()) {
        return error.with_suggestion(span, keyword);
    }
    if let Some(spelling) = respelling(found.text, &mismatch.expected) {
        return error.with_suggestion(span, spelling);
    }
    let is_in_value = |rule: &Rule| [Rule::operand, Rule::kw_else].contains(rule);
    match (found.text, shape(tokens[0].text)) {
        (",", _)
            if open_bracket(&tokens[..fault]).is_none()
                && tokens[..fault].iter().take(3).any(|own| own.text == "in")
                && tokens[0].text != "for" =>
        {
            error.with_help("a range is written `lower..upper`").with_fix(span, "..")
        }
        ("^" | "**", _) => error.with_help("a power is written `pow(base, exponent)`"),
        ("'" | "“" | "”", _) => error.with_help("text is written in straight double quotes"),
        ("//", _) => error.with_help("a comment starts with `#`, and `div` divides whole numbers"),
        (_, Some(shape)) if open_bracket(&tokens[..fault]).is_none() && !mismatch.expected.iter().any(is_in_value) => {
            error.with_help(format!("the statement looks like `{shape}`"))
        }
        _ => error,
    }
}

/// What could have stood at the fault, without what merely continues an expression.
fn expectations(rules: &[Rule], is_start: bool) -> Vec<String> {
    if is_start {
        let is_column = rules.iter().all(|rule| [Rule::name, Rule::column].contains(rule));
        return vec![if is_column { "a column's name" } else { "a statement" }.to_owned()];
    }
    let has = |rule| rules.contains(&rule);
    let wants_value = has(Rule::operand) || has(Rule::number);
    let follows_value = has(Rule::infix);
    let mut words: Vec<String> = Vec::new();
    for &rule in rules {
        let word = match rule {
            Rule::operand | Rule::number => "a value",
            Rule::name
            | Rule::pattern
            | Rule::text
            | Rule::prefix
            | Rule::open_paren
            | Rule::open_brace
            | Rule::kw_if
                if wants_value =>
            {
                continue;
            }
            Rule::infix | Rule::dot | Rule::open_bracket | Rule::open_paren | Rule::kw_if if follows_value => continue,
            Rule::name | Rule::pattern | Rule::target => "a name",
            Rule::type_name => "a type",
            Rule::text => "a message in quotes",
            Rule::semicolon => "`;`",
            Rule::colon => "`:`",
            Rule::comma => "`,`",
            Rule::arrow => "`->`",
            Rule::equals => "`=`",
            Rule::plus_equals => "`+=`",
            Rule::minus_equals => "`-=`",
            Rule::open_paren => "`(`",
            Rule::close_paren => "`)`",
            Rule::open_bracket => "`[`",
            Rule::close_bracket => "`]`",
            Rule::open_brace => "`{`",
            Rule::close_brace => "`}`",
            _ => {
                words.extend(rule.keyword().map(|keyword| format!("`{keyword}`")));
                continue;
            }
        };
        words.push(word.to_owned());
    }
    if follows_value {
        words.push("an operator".to_owned());
    }
    words.dedup();
    words
}

/// The innermost bracket that these tokens leave open.
fn open_bracket<'a>(tokens: &[Token<'a>]) -> Option<Token<'a>> {
    let mut open = Vec::new();
    for token in tokens {
        match token.text {
            "(" | "[" | "{" => open.push(*token),
            ")" | "]" | "}" => drop(open.pop()),
            _ => {}
        }
    }
    open.pop()
}

/// This language's spelling of a token from another.
fn respelling(found: &str, expected: &[Rule]) -> Option<&'static str> {
    let (rule, spelling) = match found {
        "=" => (Rule::infix, "=="),
        "==" | ":=" => (Rule::equals, "="),
        "&&" | "&" => (Rule::infix, "and"),
        "||" | "|" => (Rule::infix, "or"),
        "!" => (Rule::operand, "not"),
        "%" => (Rule::infix, "mod"),
        // Its `<` has been taken for an operator.
        "<>" => (Rule::operand, "!="),
        "≠" => (Rule::infix, "!="),
        "≤" => (Rule::infix, "<="),
        "≥" => (Rule::infix, ">="),
        "−" | "–" => (Rule::infix, "-"),
        "→" => (Rule::arrow, "->"),
        _ => return None,
    };
    expected.contains(&rule).then_some(spelling)
}

/// An example of the statement that starts with a word.
fn shape(keyword: &str) -> Option<&'static str> {
    Some(match keyword {
        "table" => "table sites { demand: int; }",
        "param" => "param capacity: int;",
        "let" => "let name = value;",
        "assert" => "assert condition, \"message\";",
        "for" => "for i in A, j in B if condition { ... }",
        "graph" => "graph route { ... }",
        "resource" => "resource load in 0..capacity;",
        "stock" => "stock fuel in 0..tank;",
        "exact" => "exact resource aboard in 0..1;",
        "vertex" => "vertex visit[i in customers] at i { ... }",
        "source" | "sink" => "source sink vertex home at depot;",
        "span" => "span shift of time in 0..max_shift costing wage;",
        "delay" => "delay trip by i.loading;",
        "recharge" => "recharge battery taking time along filling[s];",
        "arc" => "arc u -> v { ... }",
        "var" => "var open[depots]: bool;",
        "mapped" => "mapped var x[sites, sites]: int;",
        "packing" => "packing customer[customers];",
        "constraint" => "constraint name[i in A]: left <= right;",
        _ => return None,
    })
}
