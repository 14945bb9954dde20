//! The data's texts as the model's: `Customer` is its `"customer"`, and `custmer` is a slip.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::likeness::is_slip;
use super::names::{plain_spaces, squash, words};
use crate::check::{Action, Expr, ExprKind, Member, Model, SymbolId};

pub(crate) struct Texts<'m> {
    /// The model's texts, by their folded form.
    by_form: FxHashMap<String, Vec<&'m str>>,
    /// By column or param: the texts that the model compares it with.
    compared: FxHashMap<SymbolId, Vec<&'m str>>,
}

/// Without letter case, and without what parts two words. Other marks stay, since `A+` is not `A-`.
fn fold(text: &str) -> String {
    let letters: Vec<char> = plain_spaces(text).nfkc().flat_map(char::to_lowercase).collect();
    let parts_words = |at: usize| {
        let is_letter =
            |at: Option<usize>| at.and_then(|at| letters.get(at)).is_some_and(|letter| letter.is_alphabetic());
        " _-".contains(letters[at]) && is_letter(at.checked_sub(1)) && is_letter(Some(at + 1))
    };
    (0..letters.len()).filter(|&at| !parts_words(at)).map(|at| letters[at]).collect()
}

impl<'m> Texts<'m> {
    pub fn of(model: &'m Model) -> Self {
        let mut by_form = FxHashMap::<_, Vec<_>>::default();
        for text in &model.texts {
            let alike = by_form.entry(fold(text)).or_default();
            if !alike.contains(&text.as_str()) {
                alike.push(text.as_str());
            }
        }
        let mut named = FxHashMap::<SymbolId, Vec<&str>>::default();
        let mut compared = FxHashMap::<_, Vec<_>>::default();
        for statement in model.all_statements() {
            let literals = |expr: &Expr| match &expr.kind {
                ExprKind::Slot(symbol) => named.get(symbol).cloned().unwrap_or_default(),
                ExprKind::Set(items) => items.iter().filter_map(|item| literal(model, item)).collect(),
                _ => Vec::from_iter(literal(model, expr)),
            };
            statement.action.each_expr(&mut |expr| {
                let (ExprKind::Compare(_, left, right) | ExprKind::In(left, right)) = &expr.kind else { return };
                for (data, other) in [(left, right), (right, left)] {
                    if let ExprKind::Column(_, symbol) | ExprKind::Member(Member { symbol, .. }) = data.kind {
                        compared.entry(symbol).or_default().extend(literals(other));
                    }
                }
            });
            if let Action::Let { symbol, value } = &statement.action {
                named.insert(*symbol, literals(value));
            }
        }
        Self { by_form, compared }
    }

    /// The model's spelling of a text, if it has just one.
    pub fn spelling<'t>(&self, text: &'t str) -> Cow<'t, str>
    where
        'm: 't,
    {
        match self.by_form.get(&fold(text)).map(Vec::as_slice) {
            Some(&[own]) => own.into(),
            Some(several) if several.contains(&text) => text.into(),
            _ => plain_spaces(text),
        }
    }

    /// The text that the model compares a column or a param with, and that `text` nearly is.
    pub fn near_miss(&self, symbol: SymbolId, text: &str) -> Option<&'m str> {
        const LONGEST: usize = 100;
        let literals = self.compared.get(&symbol).filter(|literals| !literals.is_empty() && text.len() <= LONGEST)?;
        let own = self.spelling(text);
        if literals.contains(&own.as_ref()) {
            return None;
        }
        // `zone a` is no slip for `zone b`.
        let short_words = |text: &str| words(text).into_iter().filter(|word| word.len() < 3).collect::<Vec<_>>();
        literals
            .iter()
            .copied()
            .find(|literal| is_slip(&squash(text), &squash(literal)) && short_words(text) == short_words(literal))
    }
}

fn literal<'m>(model: &'m Model, expr: &Expr) -> Option<&'m str> {
    if let ExprKind::Text(position) = expr.kind { Some(&model.texts[position]) } else { None }
}
