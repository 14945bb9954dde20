//! Goes through all statements and expressions of a typed model.

use super::model::*;

impl Model {
    /// In the order of the text, each before those in its block.
    pub fn all_statements(&self) -> Vec<&Statement> {
        let mut all = Vec::new();
        flatten(&self.statements, &mut all);
        all
    }

    /// Whether `given` tests this table or param as a whole, so that the model may do without it.
    pub fn asks_if_given(&self, symbol: SymbolId) -> bool {
        let mut asks = false;
        for statement in self.all_statements() {
            statement
                .action
                .each_expr(&mut |expr| asks |= matches!(expr.kind, ExprKind::Given(own, None) if own == symbol));
        }
        asks
    }
}

fn flatten<'m>(statements: &'m [Statement], all: &mut Vec<&'m Statement>) {
    for statement in statements {
        all.push(statement);
        match &statement.action {
            Action::For { statements, .. } | Action::Graph { statements, .. } => flatten(statements, all),
            Action::Vertex { body, .. } | Action::Arc { body, .. } => flatten(body, all),
            Action::If(arms) => arms.iter().for_each(|(_, statements)| flatten(statements, all)),
            _ => {}
        }
    }
}

impl Action {
    /// Visits each expression and each part of one, but not those of the statements in its block.
    pub fn each_expr(&self, visit: &mut dyn FnMut(&Expr)) {
        let (header, parts): (Option<&Header>, Vec<&Expr>) = match self {
            Action::Table { defaults, .. } => (None, defaults.iter().map(|(_, default)| default).collect()),
            Action::Param { family, default: value } | Action::Vertex { family, at: value, .. } => {
                (Some(&family.header), value.iter().collect())
            }
            Action::Let { value, .. }
            | Action::Assert { condition: value, .. }
            | Action::End { vertex: value, .. }
            | Action::Cost(value) => (None, vec![value]),
            Action::IndexedLet { family, value } => (Some(&family.header), vec![value]),
            Action::For { header, .. } => (Some(header), Vec::new()),
            Action::If(arms) => (None, arms.iter().filter_map(|(condition, _)| condition.as_ref()).collect()),
            Action::Graph { family, .. } | Action::Packing { family, .. } => (Some(&family.header), Vec::new()),
            Action::Paths(range) => (None, range.ends().into()),
            Action::Resource { family, range, .. } => (Some(&family.header), range.ends().into()),
            Action::Arc { tail: first, head: second, .. } | Action::Require { value: first, limit: second, .. } => {
                (None, vec![first, second])
            }
            Action::Consume { resource, amount: value, .. }
            | Action::Assign { resource, value }
            | Action::Delay { span: resource, amount: value } => {
                (None, resource.indices.iter().chain([value]).collect())
            }
            Action::Window { resource, range } => (None, resource.indices.iter().chain(range.ends()).collect()),
            Action::Maps(values) | Action::Objective { ranks: values, .. } => (None, values.iter().collect()),
            Action::Packs(member) | Action::Event(_, member) => (None, member.indices.iter().collect()),
            Action::Span { family, clock, range, price } => (
                Some(&family.header),
                clock.indices.iter().chain(range.iter().flat_map(Interval::ends)).chain(price).collect(),
            ),
            Action::Recharge { stock, time, rate, .. } => {
                (None, time.iter().chain([stock]).flat_map(|member| &member.indices).chain([rate]).collect())
            }
            Action::Variable { family, range } => {
                (Some(&family.header), range.iter().flat_map(Interval::ends).collect())
            }
            Action::Constraint { family, left, right, .. } => (Some(&family.header), vec![left, right]),
            Action::Branch { rule: BranchRule::Sums(family, sum), priority } => {
                (Some(&family.header), priority.iter().chain([sum]).collect())
            }
            Action::Branch { priority, .. } => (None, priority.iter().collect()),
        };
        header.into_iter().flat_map(Header::exprs).chain(parts).for_each(|expr| expr.each_part(visit));
    }
}

impl Interval {
    fn ends(&self) -> [&Expr; 2] {
        [&self.lower, &self.upper]
    }
}

impl Header {
    fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.binders.iter().map(|binder| &binder.set).chain(&self.condition)
    }
}

impl Expr {
    /// Visits it, and then each expression inside it.
    pub fn each_part(&self, visit: &mut dyn FnMut(&Expr)) {
        use ExprKind::*;
        visit(self);
        let parts: Vec<&Expr> = match &self.kind {
            Invalid | Number(_) | Bool(_) | Text(_) | Slot(_) | Keys(_) | Vertices | Cost => return,
            Member(member) => member.indices.iter().collect(),
            Matching(_, indices) => indices.iter().flatten().collect(),
            Given(_, value) => value.as_deref().into_iter().collect(),
            Column(inner, _) | Id(inner) | At(inner) | VertexIndex(inner, _) | Negate(inner) | Not(inner) => {
                vec![inner]
            }
            Tuple(parts) | Set(parts) | And(parts) | Or(parts) | Call(_, parts) => parts.iter().collect(),
            Range(range) => range.ends().into(),
            Arithmetic(first, steps) | Scaled { operand: first, factors: steps, .. } => {
                [&**first].into_iter().chain(steps.iter().map(|step| &step.operand)).collect()
            }
            Compare(_, left, right) | In(left, right) | Apply(left, right) => vec![left, right],
            Choice(arms, last) => {
                arms.iter().flat_map(|(value, condition)| [value, condition]).chain([&**last]).collect()
            }
            Aggregate(_, header, value) => header.exprs().chain([&**value]).collect(),
        };
        parts.into_iter().for_each(|part| part.each_part(visit));
    }
}
