//! What labeling can do with the resources of a network: extend them forward and backward, concatenate two labels, and
//! compare two. A technique asks here whether it may be used. So a new kind of resource is a new `ResourceModel`, and
//! the compiler asks for each of its answers.
//!
//! Every extension is monotone: lower values at an arc's tail never give higher ones at its head, nor a higher cost. A
//! backward value is minus the highest forward value with which the rest of the path is feasible.

use ResourceModel::{Coupled, General, LinearCost, Separable, TradeOff};

use super::extension::ResourceExtension;
use super::network::Network;

/// How the resources of a network depend on each other, from the most special case to the most general.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ResourceModel {
    /// Each resource has its own `ResourceExtension`, and no cost depends on a resource.
    Separable,
    /// Some arcs also have a `ResourceDependency`.
    Coupled,
    /// The resources are separable, but costs are linear in one of them. See `Slope`.
    LinearCost,
    /// Choices trade one quantity against another, and no arc runs a program. See `Scheme`.
    TradeOff,
    /// Some arcs run a program, or labels hold open spans.
    General,
}

impl ResourceModel {
    /// Whether backward labels are exact, as bidirectional labeling needs. Otherwise they are completion bounds.
    pub fn has_backward_extension(self) -> bool {
        match self {
            Separable | Coupled | LinearCost | TradeOff => true,
            General => false,
        }
    }

    /// Whether the cost of a path is known only by extending its resources. Otherwise arcs compose, as contraction needs.
    pub fn has_dependent_costs(self) -> bool {
        match self {
            Separable | Coupled => false,
            LinearCost | TradeOff | General => true,
        }
    }

    /// Whether each resource can be composed, reversed, restricted or left out by itself. Symmetry, trips, the
    /// relaxation of resources, knapsack pricing and branching on windows all rest on that.
    pub fn is_separable(self) -> bool {
        match self {
            Separable => true,
            Coupled | LinearCost | TradeOff | General => false,
        }
    }
}

/// Costs that are linear in one resource. A backward label has one more value: the slope of its cost in that resource.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Slope {
    pub resource: usize,
    /// The resource is nowhere lower.
    pub base: f64,
    /// By arc: what it pays at the base, and for each unit above it at the tail.
    pub lines: Vec<(f64, f64)>,
}

/// What a path costs beyond its two labels: the forward label's resource times the backward label's slope.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CouplingCost {
    resource: usize,
    base: f64,
    slope: usize,
}

impl CouplingCost {
    #[inline(always)]
    pub fn between(&self, forward: &[f64], backward: &[f64]) -> f64 {
        (forward[self.resource] - self.base) * backward[self.slope]
    }
}

/// Whether a forward and a backward label at one vertex make a feasible path, in either order.
#[inline(always)]
pub(crate) fn can_concatenate(first: &[f64], second: &[f64]) -> bool {
    first.iter().zip(second).all(|(&first, &second)| second <= -first)
}

/// Whether every extension of a label with the values `other` is open to one with `own`, at no higher cost.
#[inline(always)]
pub(crate) fn dominates(own: &[f64], other: &[f64]) -> bool {
    own.iter().zip(other).all(|(own, other)| own <= other)
}

impl Network {
    #[inline]
    pub fn resource_model(&self) -> ResourceModel {
        match (self.arcs.programs.items(), self.arcs.dependencies.items()) {
            ([], _) if self.choices.as_ref().is_some_and(|scheme| scheme.is_two_way()) => TradeOff,
            _ if self.choices.is_some() => General,
            ([], []) => Separable,
            ([], _) => Coupled,
            _ if self.slope.is_some() => LinearCost,
            _ => General,
        }
    }

    pub fn coupling_cost(&self) -> Option<CouplingCost> {
        let slope = self.slope.as_ref()?;
        Some(CouplingCost { resource: slope.resource, base: slope.base, slope: self.numeric_resources() })
    }

    /// The forward and the backward start of each value of a label.
    pub fn label_starts(&self) -> impl Iterator<Item = [f64; 2]> {
        let resources = self.resources[..self.numeric_resources()].iter();
        // Only backward labels have a slope. The forward value fits with any.
        let slope = self.slope.as_ref().map(|_| [f64::NEG_INFINITY, 0.0]);
        resources.map(|resource| [resource.start, -resource.end]).chain(slope)
    }

    /// The extensions of a label's values after the resources, which are the same on all arcs.
    #[inline]
    pub fn trailing_extensions(&self) -> Option<ResourceExtension> {
        self.slope.as_ref().map(|_| ResourceExtension::IDENTITY)
    }

    /// Takes forward values over an arc. Gives what its program pays, or `None` if the arc is infeasible.
    /// Without choices, a path that reaches the sink this way is feasible.
    #[inline]
    pub fn extend(&self, arc: usize, from: &[f64], to: &mut [f64]) -> Option<f64> {
        for ((extension, &value), new) in self.extensions(arc).iter().zip(from).zip(to.iter_mut()) {
            if value > extension.max_input {
                return None;
            }
            *new = extension.apply(value);
        }
        self.extend_dependent(arc, from, to)
    }

    /// Corrects what the resource extensions have put in `to` by the arc's dependencies or program.
    #[inline]
    pub fn extend_dependent(&self, arc: usize, from: &[f64], to: &mut [f64]) -> Option<f64> {
        let program = &self.arcs.programs[arc];
        if program.is_empty() {
            for dependency in &self.arcs.dependencies[arc] {
                to[dependency.to as usize] =
                    to[dependency.to as usize].max(from[dependency.from as usize] + dependency.gain);
            }
            return Some(0.0);
        }
        for ((resource, new), &value) in self.resources.iter().zip(to.iter_mut()).zip(from) {
            if resource.is_programmed {
                *new = value;
            }
        }
        super::program::run(program, &self.curves, to)
    }

    /// What the programs and the choices of a source-to-sink path pay, or `None` if it is infeasible.
    pub fn replay(&self, arcs: &[impl Copy + Into<u32>]) -> Option<f64> {
        let mut from: smallvec::SmallVec<[f64; 8]> = self.resources.iter().map(|resource| resource.start).collect();
        let mut to = from.clone();
        let mut paid = 0.0;
        let mut leeway = self.choices.as_ref().map(|scheme| scheme.start(true));
        for &arc in arcs {
            paid += self.extend(arc.into() as usize, &from, &mut to)?;
            if let Some(leeway) = &mut leeway {
                paid += self.extend_leeway(arc.into() as usize, true, leeway, &mut to)?;
            }
            std::mem::swap(&mut from, &mut to);
        }
        Some(paid)
    }

    /// Completes a forward label after each `ResourceExtension` has run. Gives the dependent cost, or `None` if the arc
    /// is infeasible.
    #[inline(always)]
    pub fn finish_forward(&self, arc: usize, from: &[f64], to: &mut [f64]) -> Option<f64> {
        let Some(slope) = &self.slope else { return self.extend_dependent(arc, from, to) };
        let (constant, factor) = slope.lines[arc];
        Some(constant + factor * (from[slope.resource] - slope.base))
    }

    /// The same for a backward label, after each reversed extension. A program has only its relaxation here.
    #[inline(always)]
    pub fn finish_backward(&self, arc: usize, from: &[f64], to: &mut [f64]) -> f64 {
        let Some(slope) = &self.slope else {
            for dependency in &self.arcs.dependencies[arc] {
                let needed = from[dependency.to as usize] + dependency.gain;
                to[dependency.from as usize] = to[dependency.from as usize].max(needed);
            }
            return 0.0;
        };
        let (constant, factor) = slope.lines[arc];
        let position = self.numeric_resources();
        let extension = self.extensions(arc)[slope.resource];
        let is_refill = !extension.consumption.is_finite();
        to[position] = if is_refill { 0.0 } else { from[position] } + factor;
        constant + from[position] * if is_refill { extension.lower - slope.base } else { extension.consumption }
    }
}
