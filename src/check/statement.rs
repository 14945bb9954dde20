//! Where statements may stand, and those that declare data or steer others.

use super::{Action, Checker, Expr, Place, Statement, SymbolId, SymbolKind, Type};
use crate::diagnostic::Span;
use crate::limits::MAX_DEFAULT_DEPTH;
use crate::suggest::excerpt;
use crate::suggest::nearest;
use crate::syntax::{self, Declared, Level, Name, StatementKind as Written};
use crate::unit::DeclaredUnit;

const DATA_TYPES: [&str; 4] = ["int", "real", "bool", "text"];

impl Checker<'_> {
    pub(super) fn statements(&mut self, written: &[syntax::Statement]) -> Vec<Statement> {
        let mut checked: Vec<Statement> = Vec::new();
        for (position, statement) in written.iter().enumerate() {
            if self.has_given_up() {
                break;
            } else if let Written::Else(condition) = &statement.kind {
                let arm = self.arm(condition.as_ref(), statement);
                match (position.checked_sub(1).map(|before| &written[before].kind), checked.last_mut()) {
                    (
                        Some(Written::If(_) | Written::Else(Some(_))),
                        Some(Statement { action: Action::If(arms), .. }),
                    ) => {
                        arms.push(arm);
                    }
                    (Some(Written::Broken | Written::Else(Some(_))), _) => {}
                    _ => self.report(self.error(statement.head, "this `else` follows no `if`")),
                }
            } else if !self.may_stand_here(statement) {
                self.lose(statement);
            } else if let Some(action) = self.statement(statement) {
                checked.push(Statement { action, span: statement.head });
            }
        }
        checked
    }

    /// Leaves out a statement that has an error, so that nothing that it may have meant is missed later.
    fn lose(&mut self, statement: &syntax::Statement) {
        self.scopes.excuse(statement.span());
        self.scopes.nameless += usize::from(syntax::lacks_name(&self.source.text()[statement.head.range()]));
        self.is_incomplete = true;
        self.graph.is_incomplete = true;
    }

    /// Reports the statement if it may not.
    fn may_stand_here(&mut self, statement: &syntax::Statement) -> bool {
        let Place { level, in_control, in_loop } = self.place;
        let what = match &statement.kind {
            Written::Broken => return false,
            Written::Update { .. } => "an update or a window".to_owned(),
            _ => {
                let mut words = syntax::words(&self.source.text()[statement.head.range()]);
                format!("`{}`", words.next().unwrap_or_default())
            }
        };
        let is_named = matches!(statement.kind, Written::Constraint { .. })
            || (statement.kind.name().is_some() && !matches!(statement.kind, Written::Let { .. }));
        let (place, help) = match statement.kind.level() {
            Some(own) if own != level => match own {
                Level::Body if matches!(statement.kind, Written::Update { change: syntax::Change::Assign, .. }) => {
                    ("belongs in the body of a vertex or an arc", "`let name = value;` gives a value a name")
                }
                Level::Body => ("belongs in the body of a vertex or an arc", ""),
                Level::Graph if level == Level::Body => ("cannot stand in a body", ""),
                Level::Graph => ("belongs in a graph", ""),
                _ => ("cannot stand in a graph", ""),
            },
            _ if in_control && is_named => (
                "cannot stand in `for` or `if`",
                "declare it outside, with an index header such as `name[i in A if condition]`",
            ),
            _ if in_control && matches!(statement.kind, Written::Objective { .. }) => {
                ("cannot stand in `for` or `if`", "`a if condition else b` chooses between two objectives")
            }
            _ if in_loop && matches!(statement.kind, Written::Paths(_)) => ("cannot stand in `for`", ""),
            _ => return true,
        };
        let error = self.error(statement.head, format!("{what} {place}"));
        self.report(if help.is_empty() { error } else { error.with_help(help) });
        false
    }

    /// `None` after an error.
    fn statement(&mut self, statement: &syntax::Statement) -> Option<Action> {
        let (span, inner) = (statement.head, statement.inner());
        Some(match &statement.kind {
            Written::Table { name, default_rows } => self.table(name, *default_rows, inner),
            Written::Param { declared, ty, unit, default } => self.param(declared, ty, unit.as_ref(), default.as_ref()),
            Written::Let { declared, value } => self.definition(declared, value),
            Written::Assert { condition, message } => {
                Action::Assert { condition: self.condition(condition), message: message.clone() }
            }
            Written::For(header) => {
                let place = Place { in_control: true, in_loop: true, ..self.place };
                let (header, statements) = self.with_header(header, |this| this.block(place, inner));
                Action::For { header, statements }
            }
            Written::If(condition) => Action::If(vec![self.arm(Some(condition), statement)]),
            Written::Graph(declared) => self.graph(declared, inner),
            Written::Paths(range) => self.paths(range, span),
            Written::Resource { declared, kind, range } => self.resource(declared, *kind, range),
            Written::Vertex { declared, ends, at } => self.vertex(declared, *ends, at.as_ref(), inner),
            Written::End { ends, vertex } => self.end(*ends, vertex),
            Written::Arc { name, tail, head } => self.arc(name.as_ref(), tail, head, inner),
            Written::Measure { declared, clock, range, price } => {
                self.span(declared, clock, range.as_ref(), price.as_ref())?
            }
            Written::Event(event, target) => self.event(*event, target, span)?,
            Written::Delay { span: target, amount } => self.delay(target, amount, span)?,
            Written::Recharge { stock, takes, is_along, rate } => self.recharge(stock, takes, *is_along, rate, span)?,
            Written::Update { target, change, value } => self.update(target, *change, value, span)?,
            Written::Require(relation) => self.require(relation)?,
            Written::Maps(terms) => self.maps(terms, span),
            Written::Packs(member) => self.packs(member, span)?,
            Written::Variable { declared, mapped, ty, range } => self.variable(declared, *mapped, ty, range.as_ref()),
            Written::Packing { declared, per_path } => {
                let (family, ()) = self.family(declared, SymbolKind::Packing, |_| (Type::Nothing, ()));
                Action::Packing { family, per_path: *per_path }
            }
            Written::Objective { sense, ranks } => self.objective(*sense, ranks, span),
            Written::Constraint { declared, relation } => self.constraint(declared, relation)?,
            Written::Branch { rule, priority } => self.branch(rule, priority.as_ref())?,
            Written::Column { .. } | Written::Else(_) | Written::Broken => return None,
        })
    }

    /// Checks the statements of a block in a scope of their own.
    pub(super) fn block(&mut self, place: Place, written: &[syntax::Statement]) -> Vec<Statement> {
        let outer = std::mem::replace(&mut self.place, place);
        let statements = self.scoped(|this| this.statements(written));
        self.place = outer;
        statements
    }

    fn arm(
        &mut self,
        condition: Option<&syntax::Expr>,
        statement: &syntax::Statement,
    ) -> (Option<Expr>, Vec<Statement>) {
        let condition = condition.map(|condition| self.condition(condition));
        (condition, self.block(Place { in_control: true, ..self.place }, statement.inner()))
    }

    fn table(&mut self, name: &Name, default_rows: Option<(f64, Span)>, columns: &[syntax::Statement]) -> Action {
        let table = self.add_symbol(name, SymbolKind::Table, Type::Nothing);
        self.symbols[table.index()].ty = Type::set_of(Type::Row(table));
        self.declare(table);
        if let Some((rows, span)) = default_rows {
            if rows != 0.0 && rows != 1.0 {
                let error = self.error(span, "a table that the data lacks has 0 rows or 1");
                self.report(error.with_help("the one row has the id 1, and the defaults of the columns"));
            }
            self.symbols[table.index()].default_rows = Some(usize::from(rows > 0.0));
        }
        let mut defaults = Vec::new();
        for column in columns {
            if self.has_given_up() {
                break;
            }
            let Written::Column { name, ty: type_name, unit, default } = &column.kind else {
                self.lose(column);
                continue;
            };
            let ty = self.data_type(type_name);
            if name.text == "id" && (default.is_some() || ![Type::Int, Type::Text, Type::Error].contains(&ty)) {
                let error = self.error(column.head, "`id` is an `int` or a `text`, and has no default");
                self.report(error.with_help("where the data gives no ids, they are the positions from 1"));
            }
            let id = self.add_symbol(name, SymbolKind::Column { table }, ty.clone());
            self.declare_unit(id, unit.as_ref());
            if let Some(default) = default {
                let default = self.default(default, &ty, name);
                self.symbols[id.index()].default_depth = self.deepest;
                defaults.push((id, default));
            }
            match self.column_named(table, &name.text) {
                Some(earlier) => self.report_redeclared(id, earlier),
                None => {
                    self.symbols[table.index()].parts.push(id);
                    self.scopes.columns.insert((table, name.text.clone()), id);
                }
            }
        }
        Action::Table { symbol: table, defaults }
    }

    fn param(&mut self, declared: &Declared, ty: &Name, unit: Option<&Name>, default: Option<&syntax::Expr>) -> Action {
        let ty = self.data_type(ty);
        let (family, default) = self.family(declared, SymbolKind::Param, |this| {
            let default = default.map(|default| this.default(default, &ty, &declared.name));
            (ty, default)
        });
        if default.is_some() {
            self.symbols[family.symbol.index()].default_depth = self.deepest;
        }
        self.declare_unit(family.symbol, unit);
        Action::Param { family, default }
    }

    fn declare_unit(&mut self, symbol: SymbolId, written: Option<&Name>) {
        let Some(written) = written else { return };
        let unit = DeclaredUnit::parse(&written.text);
        if unit.is_none() {
            let error = self.error(written.span, format!("\"{}\" is no unit that vrpmc knows", excerpt(&written.text)));
            self.report(error.with_help(r#"write one such as "min", "km/h", "per km" or "degrees north""#));
        } else if ![Type::Real, Type::Error].contains(&self.symbol(symbol).ty) {
            self.report(self.error(written.span, "only a `real` can have a unit"));
        }
        self.symbols[symbol.index()].unit = unit;
    }

    /// Leaves its depth in `deepest`. A default is evaluated when it is read, so its depth adds to its reader's.
    fn default(&mut self, default: &syntax::Expr, ty: &Type, name: &Name) -> Expr {
        self.deepest = 0;
        let checked = self.typed(default, ty, &format!("the default of `{}`", name.text));
        if self.deepest > MAX_DEFAULT_DEPTH {
            self.deepest = 0;
            let message =
                format!("with the defaults that it reads, this is more than {MAX_DEFAULT_DEPTH} operations deep");
            return self.reject(self.error(default.span, message).with_help("give a part of it a name with `let`"));
        }
        checked
    }

    fn data_type(&mut self, name: &Name) -> Type {
        let is_table = |id: &SymbolId| self.symbol(*id).kind == SymbolKind::Table;
        if let Some(table) = self.scopes.find(&name.text).filter(is_table) {
            self.note_use(table, name.span);
            return if self.symbol(table).ty == Type::Error { Type::Error } else { Type::Row(table) };
        }
        match name.text.as_str() {
            "int" => Type::Int,
            "real" => Type::Real,
            "bool" => Type::Bool,
            "text" => Type::Text,
            _ if self
                .tree
                .statements
                .iter()
                .any(|other| matches!(&other.kind, Written::Table { name: table, .. } if table.text == name.text)) =>
            {
                self.report_unknown(name);
                Type::Error
            }
            _ => {
                let tables = self.symbols.iter().filter(|symbol| symbol.kind == SymbolKind::Table);
                let known: Vec<String> =
                    tables.map(|table| table.name.clone()).chain(DATA_TYPES.map(String::from)).collect();
                self.report_unknown_type(
                    name,
                    &known,
                    "a type is `int`, `real`, `bool`, `text` or the name of a table",
                );
                Type::Error
            }
        }
    }

    pub(super) fn report_unknown_type(&mut self, name: &Name, known: &[impl AsRef<str>], help: &str) {
        if !self.scopes.is_news(name) {
            return;
        }
        let synonym = match name.text.to_lowercase().as_str() {
            "integer" => Some("int"),
            "float" | "double" | "number" | "continuous" => Some("real"),
            "boolean" | "binary" => Some("bool"),
            "string" | "str" => Some("text"),
            _ => None,
        };
        let known = || known.iter().map(AsRef::as_ref);
        let error = self.error(name.span, format!("`{}` is not a type here", name.text));
        self.report(
            match synonym.filter(|&word| known().any(|own| own == word)).or_else(|| nearest(&name.text, known())) {
                Some(near) => error.with_suggestion(name.span, near),
                None => error.with_help(help),
            },
        );
    }

    fn definition(&mut self, declared: &Declared, value: &syntax::Expr) -> Action {
        let (family, value) = self.family(declared, SymbolKind::Let, |this| {
            let value = this.expression(value);
            let may_read = this.place.level == Level::Body && declared.header.is_none();
            let is_right = may_read || value.ty != Type::Dependent;
            let value = this.demand(value, is_right, "the value of a `let` with indices or outside a body", "data");
            (value.ty.clone(), value)
        });
        self.note_readings(family.symbol, &value);
        match declared.header {
            Some(_) => Action::IndexedLet { family, value },
            None => Action::Let { symbol: family.symbol, value },
        }
    }
}
