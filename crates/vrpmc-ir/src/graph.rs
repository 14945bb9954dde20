//! A graph with its bodies as written and their data filled in.

use serde::{Deserialize, Serialize};

use super::file::extended;
use super::{ArcId, Choices, Curve, CurveId, ExprId, NameId, PlaceId, ResourceId, SetId, VariableId, VertexId};

/// One graph, or one member of a family of graphs.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Graph {
    #[serde(skip)]
    pub name: NameId,
    /// The heading and the value of each of its indices.
    #[serde(skip)]
    pub indices: Vec<(String, String)>,
    pub min_paths: u64,
    /// `None` is no limit. A limit below `min_paths` makes the problem infeasible.
    pub max_paths: Option<u64>,
    pub resources: Vec<Resource>,
    pub vertices: Vec<Vertex>,
    pub source: VertexId,
    pub sink: VertexId,
    /// In the order of their declaration, without those into a mere source or out of a mere sink.
    pub arcs: Vec<Arc>,
    /// The statements of all bodies.
    pub statements: Vec<Statement>,
    /// The nodes of all expressions that read resources. Operands come before their node.
    pub expressions: Vec<Expr>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub curves: Vec<Curve>,
    /// What `Choices::of` gives for the rest.
    #[serde(skip)]
    pub choices: Option<Choices>,
    #[serde(skip)]
    pub reduced_span: Option<ReducedSpan>,
    /// Runs of arcs with one name or none, each by its first arc. Empty if no arc has a name.
    #[serde(skip)]
    pub arc_names: Vec<(ArcId, Option<NameId>)>,
}

impl Graph {
    pub fn body(&self, body: Body) -> &[Statement] {
        &self.statements[body.start as usize..body.end as usize]
    }

    pub fn arc(&self, arc: ArcId) -> &Arc {
        &self.arcs[arc.index()]
    }

    pub fn vertex(&self, vertex: VertexId) -> &Vertex {
        &self.vertices[vertex.index()]
    }

    pub fn resource(&self, resource: ResourceId) -> &Resource {
        &self.resources[resource.index()]
    }

    pub fn curve(&self, curve: CurveId) -> &Curve {
        &self.curves[curve.index()]
    }

    pub fn arc_name(&self, arc: ArcId) -> Option<NameId> {
        self.arc_names[..self.arc_names.partition_point(|run| run.0 <= arc)].last()?.1
    }

    /// The resource and the limits of a window, or of a `require` on a resource's own value.
    pub fn window(&self, statement: Statement) -> Option<(ResourceId, f64, f64)> {
        match statement {
            Statement::Window { resource, lower, upper } => Some((resource, lower, upper)),
            Statement::Require { value, limit } => match crate::verify::signed_resource(self, value)? {
                (resource, 1.0) => Some((resource, f64::NEG_INFINITY, limit)),
                (resource, _) => Some((resource, -limit, f64::INFINITY)),
            },
            _ => None,
        }
    }

    /// An expression that reads one resource, as a function of what `input` turns into that resource.
    pub fn as_curve(&self, expr: ExprId, input: &Curve) -> Curve {
        let of = |operand| self.as_curve(operand, input);
        match self.expressions[expr.index()] {
            Expr::Constant(value) => Curve::line(0.0, value),
            Expr::Resource(_) => input.clone(),
            Expr::Add(a, b) => of(a).plus(&of(b)),
            Expr::Scale(factor, operand) => of(operand).times(factor),
            Expr::Max(a, b) => of(a).max(&of(b)),
            Expr::Min(a, b) => of(a).min(&of(b)),
            Expr::Curve(curve, operand) => self.curve(curve).after(&of(operand)),
        }
    }

    /// Whether both have the same resources, vertices and arcs, with the same bodies.
    pub fn is_copy_of(&self, other: &Self) -> bool {
        self.statements == other.statements && self.has_shape_of(other)
    }

    /// The same, but for the statements themselves.
    pub fn has_shape_of(&self, other: &Self) -> bool {
        let range = |resource: &Resource| (resource.kind, resource.lower, resource.upper, resource.span);
        (self.source, self.sink) == (other.source, other.sink)
            && self.resources.iter().map(range).eq(other.resources.iter().map(range))
            && self.vertices.iter().map(|vertex| vertex.body).eq(other.vertices.iter().map(|vertex| vertex.body))
            && self.arcs == other.arcs
            && self.expressions == other.expressions
            && self.curves == other.curves
    }

    pub fn packed_set(&self, body: Body) -> Option<SetId> {
        self.body(body)
            .iter()
            .find_map(|statement| if let &Statement::Packs(set) = statement { Some(set) } else { None })
    }

    /// The packing sets that a path visits, in order.
    pub fn sets_along(&self, arcs: &[ArcId]) -> impl Iterator<Item = SetId> {
        let steps = arcs.iter().flat_map(|&arc| [self.arc(arc).body, self.vertex(self.arc(arc).head).body]);
        std::iter::once(self.vertex(self.source).body).chain(steps).filter_map(|body| self.packed_set(body))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Resource {
    #[serde(skip)]
    pub name: NameId,
    pub kind: ResourceKind,
    /// The end at which the resource starts is finite; the other may be infinite. `lower <= upper`.
    #[serde(with = "extended")]
    pub lower: f64,
    #[serde(with = "extended")]
    pub upper: f64,
    /// A member of a family: results leave out its zeros.
    #[serde(skip)]
    pub in_family: bool,
    /// Present if it is a span, which is disposable and starts at zero. No expression reads it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<Measure>,
    /// The seconds in one of its units, if the data gives its limits as times of day.
    #[serde(skip)]
    pub time_of_day: Option<f64>,
}

/// While a span runs, it is how far its clock has moved since its `Start`. Otherwise it has no limit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Measure {
    pub clock: ResourceId,
    /// What each unit of it adds to the cost. It is not negative.
    pub price: f64,
}

/// A limit on the duration of whole paths that [`reduce`](crate::reduce) has restated. Only heuristics look at it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ReducedSpan {
    pub clock: ResourceId,
    /// The resources that hold the limit now.
    pub stand_ins: [ResourceId; 2],
    pub limit: f64,
}

impl Resource {
    /// The value before the source's body.
    pub fn start(&self) -> f64 {
        match self.kind {
            ResourceKind::Disposable | ResourceKind::Exact => self.lower,
            ResourceKind::Stock => self.upper,
        }
    }
}

/// What happens at a limit. The declared range is such a pair of limits, applied after every update.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ResourceKind {
    /// Raised to a lower limit, then infeasible above an upper one.
    Disposable,
    /// Cut down to an upper limit, then infeasible below a lower one.
    Stock,
    /// Infeasible outside either limit.
    Exact,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Vertex {
    #[serde(skip)]
    pub name: NameId,
    #[serde(skip)]
    pub at: Option<PlaceId>,
    /// Holds only `Window`, `Require`, `Wait` and `Start` if the vertex is both source and sink.
    pub body: Body,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Arc {
    pub tail: VertexId,
    pub head: VertexId,
    pub body: Body,
}

/// A range of `Graph::statements`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Body {
    pub start: u32,
    pub end: u32,
}

/// No number is NaN. Only limits and a `Consume` may be infinite.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Statement {
    /// `r += amount`, or `r -= -amount`.
    Consume {
        resource: ResourceId,
        #[serde(with = "extended")]
        amount: f64,
    },
    /// `r = value`.
    Assign {
        resource: ResourceId,
        value: f64,
    },
    /// `r = value` where the value reads resources; `r += e` is written as `r = r + e`.
    Update {
        resource: ResourceId,
        value: ExprId,
    },
    /// `r in lower..upper`.
    Window {
        resource: ResourceId,
        #[serde(with = "extended")]
        lower: f64,
        #[serde(with = "extended")]
        upper: f64,
    },
    /// `require value <= limit`. A `>=` has both sides negated, so the value never falls as things get worse.
    Require {
        value: ExprId,
        #[serde(with = "extended")]
        limit: f64,
    },
    /// `cost += amount`.
    Cost(f64),
    /// `cost += value` where the value reads resources.
    DependentCost(ExprId),
    Maps {
        variable: VariableId,
        factor: f64,
    },
    /// At most one in a body.
    Packs(SetId),
    /// Adds a chosen amount to a resource.
    Wait(ResourceId),
    /// Stops a span, waits for a chosen amount, and starts the span from zero. The windows that its clock has passed on
    /// this arc and at this vertex must still hold with that wait, unless a `Wait` has come after them.
    Start(ResourceId),
    Stop(ResourceId),
    /// Takes up so much of the wait at the span's last `Start`. It is not negative.
    Delay {
        span: ResourceId,
        amount: f64,
    },
    /// Adds a chosen amount to a stock. What the curve rises by between the two levels goes to `time`, and to the cost
    /// if it `pays`. The curve never falls.
    Recharge {
        stock: ResourceId,
        curve: CurveId,
        time: Option<ResourceId>,
        pays: bool,
    },
}

impl Statement {
    /// Whether a path states an amount each time that it runs this.
    pub fn is_choice(self) -> bool {
        matches!(self, Self::Wait(_) | Self::Start(_) | Self::Recharge { .. })
    }
}

/// A node of an expression over the current values of resources, stocks as the model sees them.
/// Constants and factors are finite.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Expr {
    Constant(f64),
    Resource(ResourceId),
    Add(ExprId, ExprId),
    Scale(f64, ExprId),
    Max(ExprId, ExprId),
    Min(ExprId, ExprId),
    Curve(CurveId, ExprId),
}
