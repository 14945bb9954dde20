//! Declares names and finds them again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checker, Symbol, SymbolId, SymbolKind, Type};
use crate::diagnostic::{Diagnostic, Source, Span};

use crate::suggest::nearest;
use crate::syntax::{self, Name};

/// The names that have a value unless the model hides them.
const BUILT_IN_VALUES: [&str; 5] = ["inf", "true", "false", "vertices", "cost"];

pub(super) struct Scopes<'a> {
    text: &'a str,
    /// The outermost first.
    open: Vec<FxHashMap<String, SymbolId>>,
    /// Constraints and branching rules. No expression reads them, so they may share a name with something else.
    labels: FxHashMap<(String, bool), SymbolId>,
    /// By table and name.
    pub columns: FxHashMap<(SymbolId, String), SymbolId>,
    /// Names that an error already accounts for.
    excused: FxHashSet<&'a str>,
    /// How many declarations have lost their names. Each accounts for one unknown name.
    pub nameless: usize,
}

impl<'a> Scopes<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            text: source.text(),
            open: vec![FxHashMap::default()],
            labels: Default::default(),
            columns: Default::default(),
            excused: Default::default(),
            nameless: 0,
        }
    }

    pub fn find(&self, name: &str) -> Option<SymbolId> {
        self.open.iter().rev().find_map(|scope| scope.get(name)).copied()
    }

    /// The symbols of the open scopes, the latest first. A hidden one follows the one that hides it.
    pub fn visible(&self) -> Vec<SymbolId> {
        let mut visible: Vec<SymbolId> = self.open.iter().flat_map(|scope| scope.values().copied()).collect();
        visible.sort_unstable_by(|a, b| b.cmp(a));
        visible
    }

    /// Keeps any word of this text from being reported as unknown.
    pub fn excuse(&mut self, span: Span) {
        self.excused.extend(syntax::words(&self.text[span.range()]));
    }

    /// Whether an unknown name is news: it is reported once, and not at all if an earlier error accounts for it.
    pub fn is_news(&mut self, name: &Name) -> bool {
        if !self.excused.insert(&self.text[name.span.range()]) {
            return false;
        }
        let is_news = self.nameless == 0;
        self.nameless = self.nameless.saturating_sub(1);
        is_news
    }
}

impl Checker<'_> {
    /// Runs `check` in a scope of its own.
    pub(super) fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.open.push(FxHashMap::default());
        let result = check(self);
        self.scopes.open.pop();
        result
    }

    /// A symbol that no name finds yet.
    pub(super) fn add_symbol(&mut self, name: &Name, kind: SymbolKind, ty: Type) -> SymbolId {
        self.symbols.push(Symbol {
            name: name.text.clone(),
            kind,
            ty,
            index_types: Vec::new(),
            parts: Vec::new(),
            has_header: false,
            is_in_vertices: false,
            default_depth: 0,
            unit: None,
            default_rows: None,
            definition: name.span,
            uses: Vec::new(),
        });
        SymbolId(self.symbols.len() as u32 - 1)
    }

    /// Makes a symbol's name find it, until the current scope ends.
    pub(super) fn declare(&mut self, id: SymbolId) {
        let Symbol { name, kind, definition, .. } = &self.symbols[id.index()];
        if name == "_" {
            return self.report(self.error(*definition, "`_` stands for any index, and cannot be a name"));
        }
        let earlier = match kind {
            SymbolKind::Constraint | SymbolKind::Branch => {
                self.scopes.labels.insert((name.clone(), *kind == SymbolKind::Branch), id)
            }
            _ => self.scopes.open.last_mut().expect("the model's scope stays open").insert(name.clone(), id),
        };
        if let Some(earlier) = earlier {
            self.report_redeclared(id, earlier);
            // Uses may mean either, so they are not checked.
            self.symbols[id.index()].ty = Type::Error;
            self.is_incomplete = true;
        }
    }

    pub(super) fn report_redeclared(&mut self, id: SymbolId, earlier: SymbolId) {
        let Symbol { name, definition, .. } = self.symbol(id);
        self.report_repeat(&format!("`{name}` is declared twice"), *definition, self.symbol(earlier).definition);
    }

    /// The symbol of a name, noting the use. `None` if the name is unknown, which is reported.
    pub(super) fn resolve(&mut self, name: &Name) -> Option<SymbolId> {
        self.probe_name(name);
        let found = self.scopes.find(&name.text);
        match found {
            Some(id) => self.note_use(id, name.span),
            None => self.report_unknown(name),
        }
        found
    }

    pub(super) fn note_use(&mut self, id: SymbolId, span: Span) {
        self.symbols[id.index()].uses.push(span);
        self.deepest = self.deepest.max(self.depth + self.symbol(id).default_depth);
    }

    /// Reports an unknown name, if it is news.
    pub(super) fn report_unknown(&mut self, name: &Name) {
        if !self.has_given_up() && self.scopes.is_news(name) {
            self.report(self.unknown_name(name));
        }
    }

    fn unknown_name(&self, name: &Name) -> Diagnostic {
        let Name { text, span } = name;
        if text == "_" {
            return self.error(*span, "`_` only works in a sum of members, such as `sum(x[_, j])`");
        }
        if let Some(later) = declaration_after(&self.tree.statements, name) {
            let error = self.error(*span, format!("`{text}` is used before it is declared"));
            return error.at(self.source, later, "declared here").with_help("a name is declared before its use");
        }
        let error = self.error(*span, format!("unknown name `{text}`"));
        let names = self.scopes.visible().into_iter().map(|id| self.symbol(id).name.as_str());
        let near = nearest(text, names.chain(BUILT_IN_VALUES));
        let namesake = self.symbols.iter().rfind(|symbol| symbol.name == *text);
        match (namesake.map(|symbol| (symbol.kind, symbol.definition)), near) {
            (Some((SymbolKind::Column { table }, _)), _) => {
                let table = &self.symbol(table).name;
                error.with_help(format!("`{text}` is a column of `{table}`: read it from a row, as in `i.{text}`"))
            }
            (_, Some(near)) => error.with_suggestion(*span, near),
            (Some((kind @ (SymbolKind::Constraint | SymbolKind::Branch), _)), _) => {
                error.with_help(format!("`{text}` is {}, which has no value", kind.describe()))
            }
            (Some((_, definition)), _) => error.at(self.source, definition, "this one is out of scope"),
            (None, None) => error,
        }
    }
}

/// Where a statement that is still to come, or that holds the use, declares a name.
fn declaration_after(statements: &[syntax::Statement], name: &Name) -> Option<Span> {
    statements.iter().filter(|statement| statement.span().end > name.span.start).find_map(|statement| {
        let own = statement.kind.name().filter(|declared| declared.text == name.text);
        own.map(|declared| declared.span).or_else(|| declaration_after(statement.inner(), name))
    })
}
