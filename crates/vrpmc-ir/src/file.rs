//! The IR as a file of JSON, for checkers of certificates. It holds what decides which solutions there are and what
//! they are worth, and no names.

use std::fmt::Write;
use std::io;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{Body, Choices, Expr, Graph, Problem, Quantity, ResourceId, ResourceKind, Statement, Sum};

pub const VERSION: u64 = 1;

/// Expressions are evaluated by recursion, and a shared operand each time that it comes.
const MAX_DEPTH: u64 = 2000;
const MAX_SIZE: u64 = 1_000_000;

#[derive(Serialize, Deserialize)]
struct File<P> {
    vrpmc_ir: u64,
    problem: P,
}

pub fn write(problem: &Problem, writer: impl io::Write) -> io::Result<()> {
    let mut writer = io::BufWriter::new(writer);
    serde_json::to_writer(&mut writer, &File { vrpmc_ir: VERSION, problem })?;
    io::Write::write_all(&mut writer, b"\n")?;
    io::Write::flush(&mut writer)
}

/// The SHA-256 of what [`write`] writes, in hexadecimal.
pub fn hash(problem: &Problem) -> String {
    let mut hasher = Sha256::new();
    write(problem, &mut hasher).expect("hashing cannot fail");
    hasher.finalize().iter().fold(String::new(), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
}

/// The problem in a file. Each of its ids names something, and its parts are named by their positions.
pub fn read(bytes: &[u8]) -> Result<Problem, String> {
    let not_ir = |error| format!("it is not a file from `vrpmc check --ir`: {error}");
    let File { vrpmc_ir, problem: serde::de::IgnoredAny } = serde_json::from_slice(bytes).map_err(not_ir)?;
    if vrpmc_ir != VERSION {
        return Err(format!("it has format version {vrpmc_ir}, but this program reads version {VERSION}"));
    }
    let File { mut problem, .. }: File<Problem> = serde_json::from_slice(bytes).map_err(not_ir)?;
    validate(&problem)?;
    let Problem { names, graphs, variables, packing_sets, constraints, .. } = &mut problem;
    variables.iter_mut().enumerate().for_each(|(at, own)| own.name = names.add(format_args!("variable {at}")));
    packing_sets.iter_mut().enumerate().for_each(|(at, own)| own.name = names.add(format_args!("set {at}")));
    constraints.iter_mut().enumerate().for_each(|(at, own)| own.name = names.add(format_args!("constraint {at}")));
    for (position, graph) in graphs.iter_mut().enumerate() {
        graph.choices = Choices::of(graph).map_err(|fault| format!("graph {position}: {}", fault.message))?;
        graph.name = names.add(format_args!("graph {position}"));
        graph.vertices.iter_mut().enumerate().for_each(|(at, own)| own.name = names.add(format_args!("vertex {at}")));
        for (at, resource) in graph.resources.iter_mut().enumerate() {
            resource.name = names.add(format_args!("resource {at}"));
        }
    }
    Ok(problem)
}

fn validate(problem: &Problem) -> Result<(), String> {
    let is_sum = |sum: Sum| sum.start <= sum.end && sum.end as usize <= problem.terms.len();
    let is_quantity = |quantity| match quantity {
        Quantity::Variable(id) => id.index() < problem.variables.len(),
        Quantity::Visits(id) => id.index() < problem.packing_sets.len(),
        Quantity::Paths(id) => id.index() < problem.graphs.len(),
    };
    let is_objective = |own: &crate::Objective| is_sum(own.sum) && problem.sense.sign() * own.cost_factor >= 0.0;
    if problem.objectives.is_empty()
        || !problem.objectives.iter().all(is_objective)
        || !problem.constraints.iter().all(|constraint| is_sum(constraint.sum))
        || !problem.terms.iter().all(|term| is_quantity(term.quantity))
    {
        return Err("an objective or a constraint is damaged".into());
    }
    match problem.graphs.iter().position(|graph| !is_valid(problem, graph)) {
        Some(graph) => Err(format!("graph {graph} is damaged")),
        None => Ok(()),
    }
}

fn is_valid(problem: &Problem, graph: &Graph) -> bool {
    // The depth and the size of each expression.
    let mut extents: Vec<[u64; 2]> = Vec::new();
    for &expr in &graph.expressions {
        let operands = match expr {
            Expr::Resource(id) if graph.resources.get(id.index()).is_none_or(|own| own.span.is_some()) => return false,
            Expr::Constant(_) | Expr::Resource(_) => vec![],
            Expr::Curve(curve, _) if curve.index() >= graph.curves.len() => return false,
            Expr::Scale(_, a) | Expr::Curve(_, a) => vec![a],
            Expr::Add(a, b) | Expr::Max(a, b) | Expr::Min(a, b) => vec![a, b],
        };
        let extent = operands.iter().try_fold([1, 1], |[depth, size]: [u64; 2], operand| {
            extents.get(operand.index()).map(|own| [depth.max(own[0] + 1), size + own[1]])
        });
        match extent.filter(|&[depth, size]| depth <= MAX_DEPTH && size <= MAX_SIZE) {
            Some(extent) => extents.push(extent),
            None => return false,
        }
    }
    let resources = graph.resources.len();
    let is_of_kind = |id: ResourceId, kind| {
        graph.resources.get(id.index()).is_some_and(|own| own.kind == kind && own.span.is_none())
    };
    let is_clock = |id| is_of_kind(id, ResourceKind::Disposable);
    let is_span = |id: ResourceId| graph.resources.get(id.index()).is_some_and(|own| own.span.is_some());
    let is_statement = |statement: &Statement| match *statement {
        Statement::Consume { resource, .. } | Statement::Assign { resource, .. } => {
            resource.index() < resources && !is_span(resource)
        }
        Statement::Window { resource, .. } => resource.index() < resources,
        Statement::Update { resource, value } => {
            resource.index() < resources && !is_span(resource) && value.index() < extents.len()
        }
        Statement::Wait(clock) => is_clock(clock),
        Statement::Start(span) | Statement::Stop(span) => is_span(span),
        Statement::Delay { span, amount } => is_span(span) && amount >= 0.0,
        Statement::Recharge { stock, curve, time, .. } => {
            is_of_kind(stock, ResourceKind::Stock)
                && time.is_none_or(is_clock)
                && graph.curves.get(curve.index()).is_some_and(|curve| curve.direction() == Some(1.0))
        }
        Statement::Require { value, .. } | Statement::DependentCost(value) => value.index() < extents.len(),
        Statement::Cost(_) => true,
        Statement::Maps { variable, .. } => problem.variables.get(variable.index()).is_some_and(|own| own.mapped),
        Statement::Packs(set) => set.index() < problem.packing_sets.len(),
    };
    let packs = |body| graph.body(body).iter().filter(|own| matches!(own, Statement::Packs(_))).count();
    let is_body =
        |body: Body| body.start <= body.end && body.end as usize <= graph.statements.len() && packs(body) <= 1;
    let mut ends = graph.arcs.iter().flat_map(|arc| [arc.tail, arc.head]).chain([graph.source, graph.sink]);
    ends.all(|vertex| vertex.index() < graph.vertices.len())
        && graph.vertices.iter().map(|vertex| vertex.body).chain(graph.arcs.iter().map(|arc| arc.body)).all(is_body)
        && graph.curves.iter().all(crate::Curve::is_valid)
        && graph.resources.iter().all(|own| {
            own.span.is_none_or(|span| {
                is_clock(span.clock) && span.price >= 0.0 && own.lower == 0.0 && own.kind == ResourceKind::Disposable
            })
        })
        && graph.statements.iter().all(is_statement)
        && graph.resources.iter().all(|resource| resource.start().is_finite() && resource.lower <= resource.upper)
}

/// A number that may be infinite, and is then written as `"inf"` or `"-inf"`.
pub mod extended {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    #[derive(Serialize, Deserialize)]
    enum Extended {
        #[serde(rename = "inf")]
        Above,
        #[serde(rename = "-inf")]
        Below,
        #[serde(untagged)]
        Finite(f64),
    }

    pub fn serialize<S: Serializer>(number: &f64, serializer: S) -> Result<S::Ok, S::Error> {
        match *number {
            f64::INFINITY => Extended::Above,
            f64::NEG_INFINITY => Extended::Below,
            finite => Extended::Finite(finite),
        }
        .serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
        Ok(match Extended::deserialize(deserializer)? {
            Extended::Above => f64::INFINITY,
            Extended::Below => f64::NEG_INFINITY,
            Extended::Finite(finite) => finite,
        })
    }
}
