//! The syntax tree.

use crate::diagnostic::Span;
use crate::ir::{ResourceKind, Sense};

#[derive(Debug, Default)]
pub(crate) struct Tree {
    pub statements: Vec<Statement>,
    /// Each from its `#` to the end of its line.
    pub comments: Vec<Span>,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    /// Up to the `;` or the block's `{`.
    pub head: Span,
    pub block: Option<Block>,
}

impl Statement {
    pub fn span(&self) -> Span {
        self.block.as_ref().map_or(self.head, |block| self.head.to(block.span))
    }

    /// The statements of its block.
    pub fn inner(&self) -> &[Statement] {
        self.block.as_ref().map_or(&[], |block| &block.statements)
    }
}

#[derive(Debug)]
pub(crate) struct Block {
    pub statements: Vec<Statement>,
    /// From `{` to `}`.
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    Table {
        name: Name,
        /// How many rows it has if the data lacks it.
        default_rows: Option<(f64, Span)>,
    },
    Column {
        unit: Option<Name>,
        name: Name,
        ty: Name,
        default: Option<Expr>,
    },
    Param {
        unit: Option<Name>,
        declared: Declared,
        ty: Name,
        default: Option<Expr>,
    },
    Let {
        declared: Declared,
        value: Expr,
    },
    Assert {
        condition: Expr,
        message: Option<String>,
    },
    For(Header),
    If(Expr),
    /// `else` or `else if`. It belongs to the statement before it.
    Else(Option<Expr>),
    Graph(Declared),
    Paths(Expr),
    Resource {
        declared: Declared,
        kind: ResourceKind,
        range: Expr,
    },
    /// `span name of clock in range costing price;`
    Measure {
        declared: Declared,
        clock: Expr,
        range: Option<Expr>,
        price: Option<Expr>,
    },
    Vertex {
        declared: Declared,
        ends: Ends,
        at: Option<Expr>,
    },
    /// `source v;` or `sink v;`.
    End {
        ends: Ends,
        vertex: Expr,
    },
    Arc {
        name: Option<Name>,
        tail: Expr,
        head: Expr,
    },
    Update {
        target: Expr,
        change: Change,
        value: Expr,
    },
    Require(Expr),
    Maps(Vec<Expr>),
    Packs(Expr),
    Event(Event, Expr),
    Delay {
        span: Expr,
        amount: Expr,
    },
    /// With `is_along`, the rate is a curve.
    Recharge {
        stock: Expr,
        takes: Vec<Expr>,
        is_along: bool,
        rate: Expr,
    },
    Variable {
        declared: Declared,
        mapped: bool,
        ty: Name,
        range: Option<Expr>,
    },
    Packing {
        declared: Declared,
        per_path: bool,
    },
    Objective {
        sense: Sense,
        ranks: Vec<Expr>,
    },
    Constraint {
        declared: Declared,
        relation: Expr,
    },
    Branch {
        rule: BranchRule,
        priority: Option<Expr>,
    },
    /// Text with a syntax error.
    Broken,
}

/// Where a statement may stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Model,
    Table,
    Graph,
    Body,
}

impl StatementKind {
    /// `None` for a statement that may stand at any level.
    pub fn level(&self) -> Option<Level> {
        use StatementKind::*;
        match self {
            Let { .. } | Assert { .. } | For(_) | If(_) | Else(_) | Broken => None,
            Table { .. } | Param { .. } | Graph(_) | Variable { .. } | Packing { .. } => Some(Level::Model),
            Objective { .. } | Constraint { .. } | Branch { .. } => Some(Level::Model),
            Column { .. } => Some(Level::Table),
            Paths(_) | Resource { .. } | Measure { .. } | Vertex { .. } | End { .. } | Arc { .. } => Some(Level::Graph),
            Update { .. } | Require(_) | Maps(_) | Packs(_) | Event(..) | Delay { .. } | Recharge { .. } => {
                Some(Level::Body)
            }
        }
    }

    /// The name that it declares for expressions to use.
    pub fn name(&self) -> Option<&Name> {
        use StatementKind::*;
        match self {
            Table { name, .. } => Some(name),
            Param { declared, .. } | Let { declared, .. } | Graph(declared) | Resource { declared, .. } => {
                Some(&declared.name)
            }
            Measure { declared, .. }
            | Vertex { declared, .. }
            | Variable { declared, .. }
            | Packing { declared, .. } => Some(&declared.name),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Declared {
    pub name: Name,
    pub header: Option<Header>,
}

/// An index header or a generator.
#[derive(Debug)]
pub(crate) struct Header {
    pub binders: Vec<Binder>,
    pub condition: Option<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Binder {
    /// `None` for a bare set.
    pub pattern: Option<Pattern>,
    pub set: Expr,
}

#[derive(Debug)]
pub(crate) enum Pattern {
    Name(Name),
    Tuple(Vec<Pattern>, Span),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ends {
    pub source: bool,
    pub sink: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    Add,
    Subtract,
    Assign,
    Window,
}

/// What happens to a clock or a span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    Wait,
    Start,
    Stop,
}

#[derive(Debug)]
pub(crate) enum BranchRule {
    Variable(Name),
    Sums(Declared, Expr),
    Together(Name),
    Consumption(Name),
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

/// Runs of operators are lists, so that the depth of a tree follows its brackets and not its length.
#[derive(Debug)]
pub(crate) enum ExprKind {
    Int(f64),
    Real(f64),
    Text(String),
    Name(Name),
    Parenthesized(Box<Expr>),
    Tuple(Vec<Expr>),
    Set(Vec<Expr>),
    Comprehension(Box<Expr>, Box<Header>),
    Call(Name, Vec<Expr>),
    /// `name(e for ...)`.
    Aggregate(Name, Box<Expr>, Box<Header>),
    /// `name(i in A by e)`.
    Sorted(Name, Box<Header>, Box<Expr>),
    /// `curves[k](x)` or `inverse(f)(x)`. A plain `f(x)` is a `Call`.
    Apply(Box<Expr>, Box<Expr>),
    Subscript(Box<Expr>, Vec<Expr>),
    Field(Box<Expr>, Name),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// Operators of one precedence, applied from the left.
    Arithmetic(Box<Expr>, Vec<(Operator, Expr)>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    In {
        element: Box<Expr>,
        set: Box<Expr>,
        negated: bool,
    },
    Range(Box<Expr>, Box<Expr>),
    /// `a if c else b if d else e`: pairs of a value and its condition, then the last value.
    Choice(Vec<(Expr, Expr)>, Box<Expr>),
}

impl Expr {
    pub fn without_parentheses(&self) -> &Expr {
        match &self.kind {
            ExprKind::Parenthesized(inner) => inner.without_parentheses(),
            _ => self,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Multiply => "*",
            Operator::Divide => "/",
            Operator::Div => "div",
            Operator::Mod => "mod",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}
