//! Names in expressions, members of families, columns and the fields of vertices.

use super::{Checker, Domain, Expr, ExprKind, Member, Symbol, SymbolId, SymbolKind, Type};
use crate::diagnostic::Span;
use crate::ir::ResourceKind;
use crate::suggest::{counted, list_names, nearest};
use crate::syntax::{self, ExprKind as Written, Level, Name};

/// `name` or `name[indices]`, with its name resolved.
pub(super) struct Reference<'e> {
    pub symbol: SymbolId,
    pub name: &'e Name,
    pub indices: &'e [syntax::Expr],
    pub span: Span,
}

fn is_wildcard(index: &syntax::Expr) -> bool {
    matches!(&index.kind, Written::Name(name) if name.text == "_")
}

/// The name and the indices of what is written `name` or `name[indices]`.
pub(super) fn split_reference(expr: &syntax::Expr) -> Option<(&Name, &[syntax::Expr])> {
    match &expr.without_parentheses().kind {
        Written::Name(name) => Some((name, &[])),
        Written::Subscript(family, indices) => match &family.kind {
            Written::Name(name) => Some((name, indices)),
            _ => None,
        },
        _ => None,
    }
}

impl Checker<'_> {
    pub(super) fn name(&mut self, name: &Name) -> Expr {
        let span = name.span;
        if self.scopes.find(&name.text).is_none() {
            let built_in = |kind, ty| Expr { kind, ty, span };
            match name.text.as_str() {
                "inf" => return built_in(ExprKind::Number(f64::INFINITY), Type::Int),
                "true" | "false" => return built_in(ExprKind::Bool(name.text == "true"), Type::Bool),
                "vertices" if self.place.level >= Level::Graph => {
                    return built_in(ExprKind::Vertices, self.vertices_type());
                }
                "vertices" => return self.reject(self.error(span, "`vertices` is known only inside a graph")),
                "cost" => return self.cost(span),
                _ => {}
            }
        }
        match self.resolve(name) {
            Some(symbol) => self.read(Reference { symbol, name, indices: &[], span }),
            None => Expr::invalid(span),
        }
    }

    pub(super) fn subscripted(&mut self, expr: &syntax::Expr) -> Expr {
        match self.reference(expr, "the name of a family before `[`") {
            Some(reference) => self.read(reference),
            None => Expr::invalid(expr.span),
        }
    }

    /// `None` after an error, or if the symbol's declaration had one.
    pub(super) fn reference<'e>(&mut self, expr: &'e syntax::Expr, wanted: &str) -> Option<Reference<'e>> {
        let Some((name, indices)) = split_reference(expr) else {
            let error = self.error(expr.span, format!("expected {wanted}"));
            self.report(match &expr.kind {
                Written::Subscript(inner, _) if matches!(inner.kind, Written::Subscript(..)) => {
                    error.with_help("indices share one pair of brackets, as in `x[i, j]`")
                }
                _ => error,
            });
            return None;
        };
        let symbol = self.resolve(name).filter(|&symbol| self.symbol(symbol).ty != Type::Error);
        if symbol.is_none() {
            for index in indices.iter().filter(|index| !is_wildcard(index)) {
                self.expression(index);
            }
        }
        Some(Reference { symbol: symbol?, name, indices, span: expr.span })
    }

    /// A reference to a symbol of one kind, which `wanted` names.
    pub(super) fn reference_to<'e>(
        &mut self,
        expr: &'e syntax::Expr,
        wanted: &str,
        is_kind: impl Fn(SymbolKind) -> bool,
    ) -> Option<Reference<'e>> {
        let reference = self.reference(expr, wanted)?;
        self.is_of_kind(reference.symbol, reference.name, wanted, is_kind).then_some(reference)
    }

    /// Reports the symbol if it is not.
    pub(super) fn is_of_kind(
        &mut self,
        id: SymbolId,
        name: &Name,
        wanted: &str,
        is_kind: impl Fn(SymbolKind) -> bool,
    ) -> bool {
        let Symbol { kind, definition, .. } = *self.symbol(id);
        if !is_kind(kind) {
            let error = self.error(name.span, format!("expected {wanted}, but `{}` is {}", name.text, kind.describe()));
            let fitting = self.symbols.iter().filter(|symbol| is_kind(symbol.kind));
            self.report(match nearest(&name.text, fitting.map(|symbol| symbol.name.as_str())) {
                Some(near) => error.with_suggestion(name.span, near),
                None => error.at(self.source, definition, "declared here"),
            });
        }
        is_kind(kind)
    }

    /// The value of a reference.
    fn read(&mut self, reference: Reference) -> Expr {
        let Reference { symbol: id, name, span, .. } = reference;
        let Symbol { kind, ref ty, has_header, ref index_types, .. } = *self.symbol(id);
        let (ty, is_bare) = (ty.clone(), reference.indices.is_empty());
        let text = &self.source.text()[span.range()];
        match kind {
            _ if ty == Type::Error => return Expr::invalid(span),
            SymbolKind::Packing | SymbolKind::Graph => {
                let function = if kind == SymbolKind::Graph { "paths" } else { "visits" };
                let error = self.error(span, format!("`{}` is {}, which has no value", name.text, kind.describe()));
                let set = self.symbols.iter().filter(|symbol| matches!(symbol.ty, Type::Set(_)));
                return self.reject(match nearest(&name.text, set.map(|symbol| symbol.name.as_str())) {
                    Some(near) if is_bare => error.with_suggestion(span, near),
                    _ => error.with_suggestion(span, &format!("{function}({text})")),
                });
            }
            SymbolKind::Resource(ResourceKind::Exact) => {
                let error = self.error(span, format!("`{}` is an exact resource, which is never read", name.text));
                return self.reject(error.with_help(format!("a window limits it: `{text} in lower..upper;`")));
            }
            SymbolKind::Span => {
                let error = self.error(span, format!("`{}` is a span, which is never read", name.text));
                return self.reject(error.with_help(format!(
                    "its range or a window `{text} in 0..limit;` limits it, and `costing` in its declaration prices it"
                )));
            }
            SymbolKind::Vertex if is_bare && !index_types.is_empty() => {
                return Expr { kind: ExprKind::Slot(id), ty: Type::set_of(ty), span };
            }
            SymbolKind::Table | SymbolKind::Index | SymbolKind::Let if is_bare && !has_header => {
                return Expr { kind: ExprKind::Slot(id), ty, span };
            }
            _ => self.note_quantity(id, span),
        }
        match self.member(&reference) {
            Some(member) => Expr { kind: ExprKind::Member(member), ty, span },
            None => Expr::invalid(span),
        }
    }

    /// Notes the read of a variable that need not be whole.
    pub(super) fn note_quantity(&mut self, id: SymbolId, span: Span) {
        if let SymbolKind::Variable { domain: Domain::Real, .. } = self.symbol(id).kind {
            self.master.real_variable = Some(span);
        }
    }

    pub(super) fn member(&mut self, reference: &Reference) -> Option<Member> {
        if let Some(wildcard) = reference.indices.iter().find(|index| is_wildcard(index)) {
            let error = self.error(wildcard.span, "`_` only works in a sum of members, such as `sum(x[_, j])`");
            self.report(error);
            return None;
        }
        let indices = self.indices(reference)?.into_iter().flatten().collect();
        Some(Member { symbol: reference.symbol, indices, span: reference.span })
    }

    /// The indices of a reference, with a `None` for each value of the key that a `_` leaves open.
    pub(super) fn indices(&mut self, reference: &Reference) -> Option<Vec<Option<Expr>>> {
        let check = |index| (!is_wildcard(index)).then(|| self.element(index, "an index"));
        let mut given: Vec<Option<Expr>> = reference.indices.iter().map(check).collect();
        let types = self.symbol(reference.symbol).index_types.clone();
        if given.iter().flatten().any(Expr::is_invalid) || types.contains(&Type::Error) {
            return None;
        }
        let leaves: Vec<&Type> = types.iter().flat_map(Type::leaves).collect();
        let width = |index: &Option<Expr>| index.as_ref().map_or(1, |index| index.ty.width());
        if given.len() == types.len() && given.iter().map(width).sum::<usize>() != leaves.len() {
            let widen = |(index, ty): (Option<Expr>, &Type)| match index {
                Some(_) => vec![index],
                None => ty.leaves().iter().map(|_| None).collect(),
            };
            given = given.into_iter().zip(&types).flat_map(widen).collect();
        }
        let count: usize = given.iter().map(width).sum();
        if count != leaves.len() {
            self.report_index_count(reference, leaves.len(), count);
            return None;
        }

        let mut wanted = leaves.into_iter();
        let mut all_fit = true;
        for index in &mut given {
            let own: Vec<Type> = wanted.by_ref().take(width(index)).cloned().collect();
            if let Some(expr) = index.take() {
                let fits = expr.ty.leaves().iter().zip(&own).all(|(found, wanted)| found.unite(wanted).is_some());
                let wanted = self.describe(&if own.len() == 1 { own[0].clone() } else { Type::Tuple(own.into()) });
                *index = Some(self.demand(expr, fits, &format!("this index of `{}`", reference.name.text), &wanted));
                all_fit &= fits;
            }
        }
        all_fit.then_some(given)
    }

    fn report_index_count(&mut self, reference: &Reference, wanted: usize, given: usize) {
        let (name, symbol) = (&reference.name.text, self.symbol(reference.symbol));
        let message = match (wanted, given) {
            (0, _) => format!("`{name}` takes no index"),
            (_, 0) => format!("`{name}` needs {}", counted(wanted, "index", "indices")),
            _ => format!("`{name}` takes {}, not {given}", counted(wanted, "index", "indices")),
        };
        let mut error = self.error(reference.span, message).at(self.source, symbol.definition, "declared here");
        if given == 0 && name == "cost" {
            error = error.with_help("this name hides the paths' `cost`: rename it to use that");
        } else if given == 0 && self.place.level == Level::Model {
            let all = format!("{name}[{}]", vec!["_"; wanted].join(", "));
            error = match symbol.kind {
                SymbolKind::Variable { .. } => error.with_help(format!("`sum({all})` is the total of all members")),
                SymbolKind::Graph => error.with_help(format!("`sum(paths({all}))` is the total of all members")),
                SymbolKind::Packing => error.with_help(format!("`sum(visits({all}))` is the total of all members")),
                _ => error,
            };
        }
        self.report(error);
    }

    pub(super) fn field(&mut self, value: &syntax::Expr, name: &Name) -> Expr {
        let value = self.expression(value);
        self.probe_field(&value.ty, name);
        match value.ty.clone() {
            Type::Row(table) => self.column(value, table, name),
            Type::Vertex(families) => self.vertex_field(value, &families, name),
            _ => self.demand(value, false, &format!("what stands before `.{}`", name.text), "a single row or vertex"),
        }
    }

    pub(super) fn column_named(&self, table: SymbolId, name: &str) -> Option<SymbolId> {
        self.scopes.columns.get(&(table, name.to_owned())).copied()
    }

    fn column(&mut self, row: Expr, table: SymbolId, name: &Name) -> Expr {
        let span = row.span.to(name.span);
        let column = self.column_named(table, &name.text);
        if let Some(column) = column {
            self.note_use(column, name.span);
        }
        let ty = column.map_or(Type::Int, |column| self.symbol(column).ty.clone());
        match column {
            _ if name.text == "id" => Expr { kind: ExprKind::Id(Box::new(row)), ty, span },
            Some(column) => Expr { kind: ExprKind::Column(Box::new(row), column), ty, span },
            None => {
                let Symbol { name: table, parts, .. } = self.symbol(table);
                let names = parts.iter().map(|&column| self.symbol(column).name.clone()).chain(["id".to_owned()]);
                self.unknown_field(name, format!("`{table}` has no column `{}`", name.text), names.collect(), None)
            }
        }
    }

    /// An `id` that its table does not declare is an `int`, but text where it is compared with text.
    pub(super) fn read_id_as(&self, expr: &mut Expr, other: &Type) {
        if let ExprKind::Id(row) = &expr.kind
            && let Type::Row(table) = row.ty
            && *other == Type::Text
            && self.column_named(table, "id").is_none()
        {
            expr.ty = Type::Text;
        }
    }

    fn vertex_field(&mut self, vertex: Expr, families: &[SymbolId], name: &Name) -> Expr {
        let span = vertex.span.to(name.span);
        let mut types: Vec<Type> =
            families.iter().filter_map(|family| self.graph.at_types.get(family).cloned()).collect();
        let text = self.source.text()[vertex.span.range()].to_owned();
        let kind = if name.text == "at" && !types.is_empty() {
            ExprKind::At(Box::new(vertex))
        } else {
            let at_types = std::mem::take(&mut types);
            let mut names = Vec::from_iter(at_types.first().map(|_| "at".to_owned()));
            let mut starts = Vec::new();
            for &family in families {
                let mut start = 0;
                for index in self.symbol(family).parts.clone() {
                    let Symbol { name: own, ty, .. } = self.symbol(index);
                    let width = ty.width();
                    if *own == name.text {
                        starts.push((family, start));
                        types.push(ty.clone());
                        self.note_use(index, name.span);
                    } else if !own.is_empty() && !names.contains(own) {
                        names.push(own.clone());
                    }
                    start += width;
                }
            }
            if starts.is_empty() && self.graph.is_incomplete {
                return Expr::invalid(span);
            } else if starts.is_empty() {
                let is_column =
                    |ty: &Type| matches!(ty, Type::Row(table) if self.column_named(*table, &name.text).is_some());
                let through_at = at_types.iter().any(is_column).then(|| format!("at.{}", name.text));
                let message = match name.text.as_str() {
                    "at" => format!("`{text}` is declared without `at`"),
                    field => format!("`{text}` is a vertex with no index `{field}`"),
                };
                return self.unknown_field(name, message, names, through_at);
            }
            ExprKind::VertexIndex(Box::new(vertex), starts)
        };
        match types.iter().try_fold(Type::Nothing, |common, ty| common.unite(ty)) {
            Some(ty) => Expr { kind, ty, span },
            None => {
                let error = self
                    .error(span, format!("`.{}` has different types in the vertices that `{text}` may be", name.text));
                self.reject(error.with_help("run over one family of vertices at a time"))
            }
        }
    }

    fn unknown_field(&mut self, name: &Name, message: String, offered: Vec<String>, meant: Option<String>) -> Expr {
        if !self.scopes.is_news(name) {
            return Expr::invalid(name.span);
        }
        let offered = || offered.iter().map(String::as_str);
        let error = self.error(name.span, message);
        self.reject(match meant.as_deref().or_else(|| nearest(&name.text, offered())) {
            Some(near) => error.with_suggestion(name.span, near),
            None if offered().next().is_none() => error,
            None => error.with_help(format!("it has {}", list_names(offered()))),
        })
    }
}
