//! The built-in functions and aggregates.

use super::member::{Reference, split_reference};
use super::{Aggregate, Checker, Expr, ExprKind, Function, Member, SymbolKind, Type};
use crate::diagnostic::Span;
use crate::suggest::{counted, nearest};
use crate::syntax::{self, ExprKind as Written, Name};

/// The functions that take values, each with the number of its arguments. `min` and `max` take any number.
const FUNCTIONS: [(&str, Function, usize); 22] = [
    ("inverse", Function::Inverse, 1),
    ("abs", Function::Abs, 1),
    ("floor", Function::Floor, 1),
    ("ceil", Function::Ceil, 1),
    ("round", Function::Round, 1),
    ("sqrt", Function::Sqrt, 1),
    ("pow", Function::Pow, 2),
    ("exp", Function::Exp, 1),
    ("log", Function::Log, 1),
    ("hypot", Function::Hypot, 2),
    ("sin", Function::Sin, 1),
    ("cos", Function::Cos, 1),
    ("asin", Function::Asin, 1),
    ("atan2", Function::Atan2, 2),
    ("radians", Function::Radians, 1),
    ("count", Function::Count, 1),
    ("first", Function::First, 1),
    ("last", Function::Last, 1),
    ("take", Function::Take, 2),
    ("position", Function::Position, 1),
    ("shortest", Function::Shortest, 3),
    ("shortest_path", Function::ShortestPath, 3),
];

const AGGREGATES: [(&str, Aggregate); 8] = [
    ("curve", Aggregate::Curve),
    ("sum", Aggregate::Sum),
    ("min", Aggregate::Min),
    ("max", Aggregate::Max),
    ("any", Aggregate::Any),
    ("all", Aggregate::All),
    ("undirected", Aggregate::Network { directed: false }),
    ("directed", Aggregate::Network { directed: true }),
];

/// The names of all built-in functions.
pub(crate) fn function_names() -> impl Iterator<Item = &'static str> {
    let functions = FUNCTIONS.iter().map(|&(name, ..)| name);
    AGGREGATES.iter().map(|&(name, _)| name).chain(functions).chain(["sort", "keys", "given", "visits", "paths"])
}

/// A sum over `{}` has a value though its terms have none.
fn total_type(term: &Type) -> Type {
    if *term == Type::Nothing { Type::Int } else { term.clone() }
}

impl Checker<'_> {
    pub(super) fn call(&mut self, name: &Name, arguments: &[syntax::Expr], span: Span) -> Expr {
        match (name.text.as_str(), arguments) {
            ("min", [_, ..]) => return self.extreme(Function::Min, name, arguments, span),
            ("max", [_, ..]) => return self.extreme(Function::Max, name, arguments, span),
            ("sum", [members]) => return self.matching(members, span),
            ("curve", [_, _, ..]) => {
                let points = arguments.iter().map(|point| self.point(point)).collect();
                return Expr { kind: ExprKind::Call(Function::Curve, points), ty: Type::Curve, span };
            }
            (text, [input]) if self.is_curve(text) => {
                let curve = self.name(name);
                return self.apply(curve, input, span);
            }
            ("keys", [family]) => return self.keys(family, span),
            ("given", [value]) => return self.given(value, span),
            ("visits" | "paths", [member]) => {
                let member = self.counted_reference(name, member).and_then(|reference| self.member(&reference));
                return member.map_or(Expr::invalid(span), |member| Expr {
                    kind: ExprKind::Member(member),
                    ty: Type::Linear,
                    span,
                });
            }
            _ => {}
        }
        match FUNCTIONS.iter().find(|(known, ..)| *known == name.text) {
            Some(&(_, function, count)) if count == arguments.len() => self.function(function, name, arguments, span),
            _ => self.misused(name, span),
        }
    }

    /// Whether `name(...)` applies one of the model's curves. A name whose declaration has failed may be one.
    fn is_curve(&self, name: &str) -> bool {
        let symbol = self.scopes.find(name).map(|id| self.symbol(id));
        symbol.is_some_and(|own| own.kind == SymbolKind::Let && matches!(own.ty, Type::Curve | Type::Error))
            && function_names().all(|known| known != name)
    }

    fn point(&mut self, point: &syntax::Expr) -> Expr {
        self.typed(point, &Type::Tuple([Type::Real, Type::Real].into()), "a point of a curve")
    }

    pub(super) fn apply(&mut self, curve: Expr, input: &syntax::Expr, span: Span) -> Expr {
        let is_curve = curve.ty == Type::Curve;
        let curve = self.demand(curve, is_curve, "what stands before `(`", "a curve");
        let input = self.numeric(input, "what a curve is applied to");
        let is_linear = input.ty == Type::Linear;
        let input = self.demand(input, !is_linear, "what a curve is applied to", "data");
        let ty = if curve.is_invalid() { Type::Error } else { input.ty.unite(&Type::Real).unwrap_or(Type::Error) };
        Expr { kind: ExprKind::Apply(Box::new(curve), Box::new(input)), ty, span }
    }

    /// Reports a call of an unknown function, or one in the wrong form.
    fn misused(&mut self, name: &Name, span: Span) -> Expr {
        let text = name.text.as_str();
        self.master.is_unsure = true;
        let takes = match (text, FUNCTIONS.iter().find(|(known, ..)| *known == text)) {
            ("count", _) => "one set, as in `count({i for i in A if c})`".to_owned(),
            (_, Some(&(_, _, count))) => counted(count, "argument", "arguments"),
            ("min" | "max", _) => "values, a set or a generator".to_owned(),
            ("sum", _) => "a generator or members, as in `sum(e for i in A)` or `sum(x[_, j])`".to_owned(),
            ("any" | "all", _) => format!("a generator, as in `{text}(c for i in A)`"),
            ("undirected" | "directed", _) => format!("a generator, as in `{text}((a, b, length) for e in edges)`"),
            ("curve", _) => {
                "two or more points, as in `curve((0, 0), (8, 1))` or `curve((p.x, p.y) for p in points)`".to_owned()
            }
            ("sort", _) => "an index and a key, as in `sort(i in A by e)`".to_owned(),
            ("keys" | "given" | "visits" | "paths", _) => "1 argument".to_owned(),
            _ => {
                let error = self.error(name.span, format!("unknown function `{text}`"));
                // It may be a curve whose `let` has been lost.
                if self.scopes.find(text).is_none() && !self.scopes.is_news(name) {
                    return Expr::invalid(span);
                }
                let is_family = self.scopes.find(text).is_some_and(|id| self.symbol(id).has_header);
                return self.reject(match nearest(text, function_names()) {
                    _ if is_family => error.with_help(format!("indices go in square brackets: `{text}[...]`")),
                    Some(near) => error.with_suggestion(name.span, near),
                    None => error,
                });
            }
        };
        self.reject(self.error(span, format!("`{text}` takes {takes}")))
    }

    fn function(&mut self, function: Function, name: &Name, written: &[syntax::Expr], span: Span) -> Expr {
        let what = format!("an argument of `{}`", name.text);
        let (arguments, ty) = match function {
            Function::Inverse => (vec![self.typed(&written[0], &Type::Curve, &what)], Type::Curve),
            Function::Count => (vec![self.set(&written[0], &what)], Type::Int),
            Function::First | Function::Last => {
                let set = self.set(&written[0], &what);
                let element = set.ty.element().clone();
                (vec![set], element)
            }
            Function::Take => {
                let set = self.set(&written[0], "the first argument of `take`");
                let ty = set.ty.clone();
                (vec![set, self.typed(&written[1], &Type::Int, "the second argument of `take`")], ty)
            }
            Function::Position => {
                let row = self.expression(&written[0]);
                let is_row = matches!(row.ty, Type::Row(_));
                (vec![self.demand(row, is_row, &what, "a row")], Type::Int)
            }
            Function::Shortest | Function::ShortestPath => {
                let network = self.expression(&written[0]);
                let node = if let Type::Network(node) = &network.ty { (**node).clone() } else { Type::Error };
                let first = format!("the first argument of `{}`", name.text);
                let mut arguments = vec![self.demand(network, node != Type::Error, &first, "a network")];
                arguments.extend(written[1..].iter().map(|end| self.typed(end, &node, "a node of this network")));
                (arguments, if function == Function::Shortest { Type::Real } else { Type::set_of(node) })
            }
            _ => {
                let arguments: Vec<_> =
                    written.iter().map(|argument| self.typed(argument, &Type::Real, &what)).collect();
                let ty = match function {
                    _ if arguments.iter().any(Expr::is_invalid) => Type::Error,
                    Function::Abs => arguments[0].ty.clone(),
                    Function::Floor | Function::Ceil | Function::Round => Type::Int,
                    _ => Type::Real,
                };
                (arguments, ty)
            }
        };
        Expr { kind: ExprKind::Call(function, arguments), ty, span }
    }

    fn extreme(&mut self, function: Function, name: &Name, written: &[syntax::Expr], span: Span) -> Expr {
        let arguments: Vec<_> = written.iter().map(|argument| self.expression(argument)).collect();
        let ty = match &arguments[..] {
            [Expr { ty: Type::Set(element), .. }] => (**element).clone(),
            [single] if !single.is_invalid() => {
                let error = self.error(span, format!("`{}` takes several values, a set or a generator", name.text));
                return self.reject(error);
            }
            _ => self.common_type(&arguments, &format!("the arguments of `{}`", name.text)),
        };
        let ty = self.ordered(ty, name, span);
        Expr { kind: ExprKind::Call(function, arguments), ty, span }
    }

    /// The type of a `min` or a `max` of values of a type.
    fn ordered(&mut self, ty: Type, name: &Name, span: Span) -> Type {
        let error = match ty {
            _ if ty.is_ordered() || ty == Type::Dependent => return ty,
            Type::Linear => self
                .error(span, format!("`{}` of variables is not linear", name.text))
                .with_help("add a variable, and a constraint that compares it with each of these"),
            _ => self.error(span, format!("{} has no order", self.describe(&ty))),
        };
        self.reject(error).ty
    }

    /// The packing set of `visits(...)`, or the graph of `paths(...)`.
    fn counted_reference<'e>(&mut self, name: &Name, member: &'e syntax::Expr) -> Option<Reference<'e>> {
        let kind = if name.text == "visits" { SymbolKind::Packing } else { SymbolKind::Graph };
        self.reference_to(member, kind.describe(), |found| found == kind)
    }

    /// `sum(x[_, j])`, `sum(visits(customer[_]))` or `sum(paths(route[_]))`.
    fn matching(&mut self, members: &syntax::Expr, span: Span) -> Expr {
        let reference = match &members.kind {
            Written::Call(name, arguments)
                if arguments.len() == 1 && ["visits", "paths"].contains(&name.text.as_str()) =>
            {
                self.counted_reference(name, &arguments[0]).map(|reference| (Type::Linear, reference))
            }
            _ if split_reference(members).is_some() => {
                let is_summable =
                    |kind| matches!(kind, SymbolKind::Variable { .. } | SymbolKind::Param | SymbolKind::Let);
                let reference = self.reference_to(members, "members of a variable, a param or a `let`", is_summable);
                reference.map(|reference| (self.symbol(reference.symbol).ty.clone(), reference))
            }
            _ => return self.misused(&Name { text: "sum".to_owned(), span }, span),
        };
        let Some((ty, reference)) = reference else { return Expr::invalid(span) };
        if reference.indices.is_empty() && self.symbol(reference.symbol).index_types.is_empty() {
            return self.misused(&Name { text: "sum".to_owned(), span }, span);
        }
        self.note_quantity(reference.symbol, reference.span);
        let Some(indices) = self.indices(&reference) else { return Expr::invalid(span) };
        let is_numeric = ty.is_number() || ty == Type::Linear;
        let sum = Expr { kind: ExprKind::Matching(reference.symbol, indices), ty: total_type(&ty), span };
        self.demand(sum, is_numeric, "what `sum` adds", "a number")
    }

    fn keys(&mut self, family: &syntax::Expr, span: Span) -> Expr {
        let Some(reference) = self.reference(family, "the name of a family") else { return Expr::invalid(span) };
        let element = match &self.symbol(reference.symbol).index_types[..] {
            types if types.is_empty() || !reference.indices.is_empty() => {
                return self.reject(self.error(family.span, "`keys` takes the bare name of something with indices"));
            }
            types if types.contains(&Type::Error) => Type::Error,
            [single] => single.clone(),
            types => Type::Tuple(types.into()),
        };
        Expr { kind: ExprKind::Keys(reference.symbol), ty: Type::set_of(element), span }
    }

    fn given(&mut self, written: &syntax::Expr, span: Span) -> Expr {
        const TAKES: &str = "a table, a param or a row's column";
        let is_data = |kind| matches!(kind, SymbolKind::Table | SymbolKind::Param | SymbolKind::Column { .. });
        let kind = if let Some((_, [])) = split_reference(written) {
            let Some(reference) = self.reference_to(written, TAKES, is_data) else { return Expr::invalid(span) };
            ExprKind::Given(reference.symbol, None)
        } else {
            let value = self.expression(written);
            match value.kind {
                _ if value.is_invalid() => return Expr::invalid(span),
                ExprKind::Column(_, symbol) | ExprKind::Member(Member { symbol, .. })
                    if is_data(self.symbol(symbol).kind) =>
                {
                    ExprKind::Given(symbol, Some(Box::new(value)))
                }
                _ => return self.reject(self.error(written.span, format!("`given` takes {TAKES}"))),
            }
        };
        Expr { kind, ty: Type::Bool, span }
    }

    pub(super) fn aggregate(&mut self, name: &Name, value: &syntax::Expr, header: &syntax::Header, span: Span) -> Expr {
        let Some(&(_, aggregate)) = AGGREGATES.iter().find(|(known, _)| *known == name.text) else {
            return self.misused(name, span);
        };
        let (header, value) = self.with_header(header, |this| match aggregate {
            Aggregate::Sum => this.numeric(value, "what `sum` adds"),
            Aggregate::Any | Aggregate::All => this.condition(value),
            Aggregate::Curve => this.point(value),
            _ => this.expression(value),
        });
        let ty = match aggregate {
            Aggregate::Min | Aggregate::Max => self.ordered(value.ty.clone(), name, span),
            Aggregate::Network { .. } => self.network_type(&value),
            Aggregate::Curve => Type::Curve,
            _ => total_type(&value.ty),
        };
        Expr { kind: ExprKind::Aggregate(aggregate, Box::new(header), Box::new(value)), ty, span }
    }

    fn network_type(&mut self, edge: &Expr) -> Type {
        if let Type::Tuple(parts) = &edge.ty
            && let [tail, head, length] = &parts[..]
            && let Some(node) = tail.unite(head).filter(|node| node.width() == 1 && length.is_number())
        {
            return Type::Network(node.into());
        }
        let edge = Expr { ty: edge.ty.clone(), ..Expr::invalid(edge.span) };
        self.demand(edge, false, "an edge", "`(a, b, length)`, with two nodes of one type").ty
    }

    pub(super) fn sorted(&mut self, name: &Name, header: &syntax::Header, key: &syntax::Expr, span: Span) -> Expr {
        if name.text != "sort" {
            return self.misused(name, span);
        }
        let (header, key) = self.with_header(header, |this| this.element(key, "the key of `sort`"));
        let is_ordered = key.ty.is_ordered();
        let key = self.demand(key, is_ordered, "the key of `sort`", "a number, a row, a text or a tuple of these");
        let ty = header.binders[0].set.ty.clone();
        Expr { kind: ExprKind::Aggregate(Aggregate::Sort, Box::new(header), Box::new(key)), ty, span }
    }
}

impl Function {
    pub fn name(self) -> &'static str {
        match self {
            Function::Min => "min",
            Function::Max => "max",
            _ => FUNCTIONS.iter().find(|&&(_, function, _)| function == self).map_or("", |&(name, ..)| name),
        }
    }
}
