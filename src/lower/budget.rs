//! Keeps a run within the limits on steps and memory, and heeds the stop token.

use std::cell::Cell;
use std::rc::Rc;

use super::Lowerer;
use super::fault::{Cause, Eval, Fault};
use super::value::Set;
use crate::control::Stop;
use crate::diagnostic::Span;
use crate::ir::{Graph, Problem};
use crate::limits::{
    BYTES_PER_ELEMENT, MAX_ARCS, MAX_LOWERED_BYTES, MAX_MEMBERS, MAX_SET_SIZE, MAX_STEPS, STEPS_PER_ELEMENT,
};

/// Steps between two looks at the stop token and the memory.
const POLLING_INTERVAL: u64 = 20_000;

/// The steps that a look into a hash table of `len` entries counts for. A large one does not fit in the cache.
pub(super) fn hashing_steps(len: usize) -> u64 {
    if len < 1 << 16 { 10 } else { 60 }
}

pub(super) struct Budget<'m> {
    stop: &'m Stop,
    pub steps: u64,
    next_poll: u64,
    /// Bytes under a lease.
    leased: Rc<Cell<usize>>,
    /// Bytes that stay to the end, apart from the arrays of the problem and of the current graph.
    pub kept: usize,
    /// The arcs and the members of families so far.
    pub elements: usize,
}

impl<'m> Budget<'m> {
    pub fn new(stop: &'m Stop) -> Self {
        Self { stop, steps: 0, next_poll: 0, leased: Rc::default(), kept: 0, elements: 0 }
    }

    /// The most steps and bytes.
    fn limits(&self) -> (u64, usize) {
        let elements = self.elements.min(MAX_ARCS + MAX_MEMBERS);
        (MAX_STEPS + STEPS_PER_ELEMENT * elements as u64, MAX_LOWERED_BYTES + BYTES_PER_ELEMENT * elements)
    }
}

/// Memory that counts against the limit for as long as its holder lives.
pub(super) struct Lease {
    bytes: usize,
    leased: Rc<Cell<usize>>,
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.leased.set(self.leased.get() - self.bytes);
    }
}

pub(super) fn graph_bytes(graph: &Graph) -> usize {
    let Graph { resources, vertices, arcs, statements, expressions, curves, .. } = graph;
    size_of_val(&resources[..])
        + size_of_val(&vertices[..])
        + size_of_val(&arcs[..])
        + size_of_val(&statements[..])
        + size_of_val(&expressions[..])
        + size_of_val(&curves[..])
}

impl Lowerer<'_> {
    /// Counts steps that were taken for what stands at `span`.
    #[inline]
    pub(super) fn tick(&mut self, steps: usize, span: Span) -> Eval<()> {
        self.budget.steps += steps as u64;
        if self.budget.steps < self.budget.next_poll { Ok(()) } else { self.poll(span) }
    }

    #[cold]
    fn poll(&mut self, span: Span) -> Eval<()> {
        self.budget.next_poll = self.budget.steps + POLLING_INTERVAL;
        if self.budget.stop.should_stop() {
            return Err(Box::new(Fault { cause: Cause::Stopped, diagnostic: None }));
        }
        let (max_steps, _) = self.budget.limits();
        if self.budget.steps > max_steps {
            return Err(self.too_large(span, format!("the model takes more than {max_steps} steps to evaluate")));
        }
        self.check_memory(span)
    }

    fn check_memory(&self, span: Span) -> Eval<()> {
        let Problem { graphs, variables, packing_sets, constraints, terms, .. } = &self.problem;
        let problem = size_of_val(&graphs[..])
            + size_of_val(&variables[..])
            + size_of_val(&packing_sets[..])
            + size_of_val(&constraints[..])
            + size_of_val(&terms[..]);
        let (_, max_bytes) = self.budget.limits();
        if self.budget.leased.get() + self.budget.kept + problem + self.graph.bytes() > max_bytes {
            let message = format!("the model takes more than {} MB to write out", max_bytes / 1_000_000);
            return Err(self.too_large(span, message));
        }
        Ok(())
    }

    /// Counts memory, best before it is allocated.
    pub(super) fn lease(&self, bytes: usize, span: Span) -> Eval<Lease> {
        let leased = self.budget.leased.clone();
        leased.set(leased.get() + bytes);
        let lease = Lease { bytes, leased };
        self.check_memory(span).map(|()| lease)
    }

    #[inline]
    pub(super) fn check_size(&self, size: usize, span: Span) -> Eval<()> {
        if size > MAX_SET_SIZE {
            return Err(self.too_large(span, format!("this has more than {MAX_SET_SIZE} elements")));
        }
        Ok(())
    }

    #[inline]
    pub(super) fn check_members(&self, members: usize, span: Span) -> Eval<()> {
        if members > MAX_MEMBERS {
            return Err(self.too_large(span, format!("this has more than {MAX_MEMBERS} members")));
        }
        Ok(())
    }

    /// Counts a finished set's steps and memory.
    pub(super) fn share(&mut self, mut set: Set, span: Span) -> Eval<Rc<Set>> {
        self.check_size(set.len(), span)?;
        self.tick(16 + 4 * set.len(), span)?;
        set.lease = Some(self.lease(size_of::<Set>() + set.len() * Set::BYTES_PER_ITEM, span)?);
        Ok(Rc::new(set))
    }

    #[cold]
    pub(super) fn too_large(&self, span: Span, message: String) -> Box<Fault> {
        // Where in the loops the limit was met says nothing about the cause.
        let error = self.in_model(span, message).with_help("this is a limit of vrpmc: check the ranges and the loops");
        Box::new(Fault { cause: Cause::Limit, diagnostic: Some(error) })
    }
}
