//! Runs bodies on symbolic values, which gives an arc's resource extensions and dependencies, and its program if those are not exact.

use smallvec::smallvec;

use super::forms::{Form, Sum, Sums};
use super::widening::Widening;
use crate::formulation::{Instruction, NetworkResource, ResourceDependency, ResourceExtension, Role};
use crate::ir::{Curve, Expr, ExprId, Graph, ResourceId, ResourceKind, Statement};
use crate::tolerance::{DERIVED_LIMIT, TRADE_OFF};

/// Stands in for an infinite consumption, which a later refill could not undo without a NaN.
const HUGE: f64 = 1e100;

/// A disposable resource of the network: `sign` times a resource of the model.
/// A stock is negated, and an exact resource is held from both sides by two slots.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Slot {
    role: Role,
    sign: f64,
    start: f64,
    lower: f64,
    /// Widened against round-off.
    upper: f64,
    /// Whether an expression reads it or sets it. Programs leave the others to their resource extensions.
    is_programmed: bool,
}

pub(super) struct Folder<'a> {
    graph: &'a Graph,
    /// Those of the model's resources, and then one for each of the `sums` that were given.
    slots: Vec<Slot>,
    /// Absent if sums and multiples of resources are left to programs.
    sums: Option<Sums>,
    widening: Widening<'a>,
    /// The first slot of each resource, and one past the last.
    first_slot: Vec<u32>,
    forms: Vec<Form>,
    limits: Vec<f64>,
    is_feasible: bool,
    /// Whether the forms are only lower bounds.
    is_lossy: bool,
    program: Vec<Instruction>,
    min_dependent_cost: f64,
}

impl<'a> Folder<'a> {
    pub fn new(graph: &'a Graph, sums: Option<Vec<Sum>>) -> Self {
        let mut is_programmed = vec![false; graph.resources.len()];
        let read =
            graph.expressions.iter().filter_map(|expr| if let &Expr::Resource(own) = expr { Some(own) } else { None });
        let updated = graph.statements.iter().filter_map(|statement| match *statement {
            Statement::Update { resource, .. } => Some(resource),
            _ => None,
        });
        read.chain(updated).for_each(|resource| is_programmed[resource.index()] = true);

        let mut slots = Vec::new();
        let mut first_slot = vec![0];
        let mut widening = Widening::new(graph);
        for (position, resource) in graph.resources.iter().enumerate() {
            let signs: &[f64] = match resource.kind {
                _ if resource.span.is_some() => &[],
                ResourceKind::Disposable => &[1.0],
                ResourceKind::Stock => &[-1.0],
                ResourceKind::Exact => &[1.0, -1.0],
            };
            slots.extend(signs.iter().map(|&sign| {
                let (lower, upper) = oriented(sign, resource.lower, resource.upper);
                let upper = widening.limit(ResourceId::new(position), upper);
                let role = Role::Declared(ResourceId::new(position));
                Slot {
                    role,
                    sign,
                    start: sign * resource.start(),
                    lower,
                    upper,
                    is_programmed: is_programmed[position],
                }
            }));
            first_slot.push(slots.len() as u32);
        }
        let sums = sums.map(|known| Sums::new(slots.len(), known));
        for (sum, number) in sums.iter().flat_map(|sums| &sums.known).zip(0..) {
            let total = |of: fn(&Slot) -> f64| {
                sum.iter().map(|&(slot, factor)| factor * of(&slots[slot as usize])).sum::<f64>()
            };
            // Its parts have their own limits, so these must never bind.
            let room = DERIVED_LIMIT * total(|slot| slot.upper.abs().max(slot.start.abs()));
            let start = total(|slot| slot.start);
            let lower = total(|slot| slot.lower);
            let upper = total(|slot| slot.upper) + room;
            slots.push(Slot { role: Role::Sum(number), sign: 1.0, start, lower, upper, is_programmed: false });
        }
        Self {
            graph,
            slots,
            sums,
            widening,
            first_slot,
            forms: Vec::new(),
            limits: Vec::new(),
            is_feasible: true,
            is_lossy: false,
            program: Vec::new(),
            min_dependent_cost: 0.0,
        }
    }

    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }

    /// Once all arcs have been run.
    pub fn resources(&self) -> Vec<NetworkResource> {
        let resource = |&Slot { role, start, upper, is_programmed, .. }: &Slot| {
            let slack = if let Role::Declared(resource) = role { self.widening.slack(resource) } else { Some(0.0) };
            NetworkResource { role, start, end: upper, slack, is_programmed }
        };
        self.slots.iter().map(resource).collect()
    }

    /// Starts a new arc.
    pub fn reset(&mut self) {
        self.forms.clear();
        self.limits.clear();
        for (input, slot) in self.slots.iter().enumerate() {
            self.forms.push(Form { floor: slot.lower, terms: smallvec![(input as u32, 0.0)] });
            self.limits.push(slot.upper);
        }
        self.is_feasible = true;
        self.is_lossy = false;
        self.min_dependent_cost = 0.0;
        self.program.clear();
    }

    /// Runs what a statement does to resources.
    pub fn run(&mut self, statement: Statement) {
        match statement {
            Statement::Consume { resource, amount } => {
                for slot in self.slots_of(resource) {
                    let gain = (self.slots[slot].sign * amount).min(HUGE);
                    self.change(slot, gain, f64::NEG_INFINITY, f64::INFINITY);
                }
            }
            Statement::Assign { resource, value } => {
                for slot in self.slots_of(resource) {
                    self.change(slot, f64::NEG_INFINITY, self.slots[slot].sign * value, f64::INFINITY);
                }
            }
            Statement::Window { resource, lower, upper } => {
                for slot in self.slots_of(resource) {
                    let (lower, upper) = oriented(self.slots[slot].sign, lower, upper);
                    let upper = self.widening.limit(resource, upper);
                    // The other slot of an exact resource sees to its lower limit, with the room for round-off.
                    let is_exact = self.slots_of(resource).len() == 2;
                    self.change(slot, 0.0, if is_exact { f64::NEG_INFINITY } else { lower }, upper);
                }
            }
            Statement::Update { resource, value } => {
                let slot = self.slots_of(resource).start;
                self.forms[slot] = self.evaluate(value, self.slots[slot].sign);
                self.program.push(Instruction::Store(slot as u32));
                self.program.push(Instruction::ResourceExtension(slot as u32, self.range_of(slot)));
                self.forms[slot].floor = self.forms[slot].floor.max(self.slots[slot].lower);
                self.require(&self.forms[slot].clone(), self.slots[slot].upper);
            }
            Statement::Require { value, limit } => {
                let limit = self.widening.requirement(value, limit);
                let form = self.evaluate(value, 1.0);
                self.program.push(Instruction::Require(limit));
                self.require(&form, limit);
            }
            Statement::DependentCost(value) => {
                self.min_dependent_cost += self.evaluate(value, 1.0).floor;
                self.program.push(Instruction::AddCost);
                self.is_lossy = true;
            }
            // Choices have steps of their own. Without any, no span runs.
            Statement::Wait(_)
            | Statement::Start(_)
            | Statement::Stop(_)
            | Statement::Delay { .. }
            | Statement::Recharge { .. } => {}
            Statement::Cost(_) | Statement::Maps { .. } | Statement::Packs(_) => {}
        }
    }

    /// Ends an arc: each sum follows its parts. Fails if the sums do not suffice, with a longer list if that may.
    pub fn finish(&mut self) -> Result<(), Option<Vec<Sum>>> {
        let Some(sums) = &mut self.sums else { return Ok(()) };
        let first = self.first_slot[self.graph.resources.len()] as usize;
        let given = self.slots.len() - first;
        for at in (0..given).filter(|_| self.is_feasible) {
            let mut total = Form::constant(0.0);
            let mut total_binds = true;
            for (slot, factor) in sums.known[at].clone() {
                let form = &self.forms[slot as usize];
                // A floor that some term always reaches adds nothing.
                let is_reached = |&(input, gain): &(u32, f64)| {
                    self.slots.get(input as usize).is_some_and(|input| input.lower + gain >= form.floor)
                };
                let binds = !form.terms.iter().any(is_reached);
                let part = sums.scaled(form, factor);
                let mut next = sums.cross_terms(&total, &part);
                if binds {
                    next = next.max(total.clone().shifted(part.floor));
                }
                if total_binds {
                    next = next.max(part.shifted(total.floor));
                }
                total = next;
                total_binds &= binds;
            }
            self.forms[first + at] = total;
        }
        match sums.known.len() {
            count if self.is_lossy || count > Sums::MAX => Err(None),
            count if count > given => Err(Some(sums.known.clone())),
            _ => Ok(()),
        }
    }

    pub fn slots_of(&self, resource: ResourceId) -> std::ops::Range<usize> {
        self.first_slot[resource.index()] as usize..self.first_slot[resource.index() + 1] as usize
    }

    fn range_of(&self, slot: usize) -> ResourceExtension {
        ResourceExtension { consumption: 0.0, lower: self.slots[slot].lower, max_input: self.slots[slot].upper }
    }

    /// Adds `gain`, raises to `floor` and checks against `upper`, all within the slot's range.
    fn change(&mut self, slot: usize, gain: f64, floor: f64, upper: f64) {
        let floor = floor.clamp(self.slots[slot].lower, HUGE);
        let upper = upper.min(self.slots[slot].upper);
        let mut form = std::mem::replace(&mut self.forms[slot], Form::constant(floor));
        if gain > f64::NEG_INFINITY {
            form = form.shifted(gain);
            form.floor = form.floor.max(floor);
        } else {
            form = Form::constant(floor);
        }
        self.require(&form, upper);
        self.forms[slot] = form;
        if self.slots[slot].is_programmed {
            self.program.push(Instruction::ResourceExtension(
                slot as u32,
                ResourceExtension { consumption: gain, lower: floor, max_input: upper - gain },
            ));
        }
    }

    fn require(&mut self, form: &Form, limit: f64) {
        self.is_feasible &= form.floor <= limit;
        for &(input, gain) in &form.terms {
            // A sum that has no slot yet makes `finish` fail.
            if let Some(own) = self.limits.get_mut(input as usize) {
                *own = own.min(limit - gain);
            }
        }
    }

    /// Compiles `sign * expr` and gives a form that is never above it.
    fn evaluate(&mut self, expr: ExprId, sign: f64) -> Form {
        let node = self.graph.expressions[expr.index()];
        match node {
            Expr::Constant(value) => {
                self.program.push(Instruction::Constant(sign * value));
                Form::constant(sign * value)
            }
            Expr::Scale(0.0, _) => {
                self.program.push(Instruction::Constant(0.0));
                Form::constant(0.0)
            }
            Expr::Resource(resource) => {
                let slot = self.slots_of(resource).start;
                debug_assert_eq!(sign, self.slots[slot].sign, "lowering has proved the expression monotone");
                self.program.push(Instruction::Load(slot as u32));
                self.forms[slot].clone()
            }
            Expr::Scale(factor, operand) => {
                let form = self.evaluate(operand, sign * factor.signum());
                if factor.abs() == 1.0 {
                    return form;
                }
                self.program.push(Instruction::Scale(factor.abs()));
                if let Some(sums) = &mut self.sums {
                    return sums.scaled(&form, factor.abs());
                }
                self.is_lossy |= !form.terms.is_empty();
                Form::constant(form.floor * factor.abs())
            }
            Expr::Curve(id, operand) => {
                let curve = self.graph.curve(id);
                let inner = sign * curve.direction().expect("lowering has proved the expression monotone");
                let input = self.evaluate(operand, inner);
                let turn = |sign: f64| (sign < 0.0).then_some(Instruction::Scale(sign));
                self.program.extend(turn(inner).into_iter().chain([Instruction::Curve(id.0)]).chain(turn(sign)));
                self.is_lossy = true;
                self.below_curve(&curve.after(&Curve::line(inner, 0.0)).times(sign), input)
            }
            Expr::Add(a, b) => {
                let a = self.evaluate(a, sign);
                let b = self.evaluate(b, sign);
                self.program.push(Instruction::Add);
                let of_both = self.sums.as_mut().map(|sums| sums.cross_terms(&a, &b));
                self.is_lossy |= of_both.is_none() && !a.terms.is_empty() && !b.terms.is_empty();
                let floor_of_a = a.floor;
                let floor_of_b = b.floor;
                of_both.into_iter().fold(a.shifted(floor_of_b).max(b.shifted(floor_of_a)), Form::max)
            }
            Expr::Max(a, b) | Expr::Min(a, b) => {
                let a = self.evaluate(a, sign);
                let b = self.evaluate(b, sign);
                if matches!(node, Expr::Max(..)) == (sign > 0.0) {
                    self.program.push(Instruction::Max);
                    return a.max(b);
                }
                self.program.push(Instruction::Min);
                self.is_lossy = true;
                let shared = a.terms.iter().filter_map(|&(input, gain)| Some((input, gain.min(b.gain(input)?))));
                Form { floor: a.floor.min(b.floor), terms: shared.collect() }
            }
        }
    }

    /// A form that is never above a rising curve of `input`: that plus the least that the curve adds.
    fn below_curve(&self, curve: &Curve, input: Form) -> Form {
        let limit =
            |&(slot, gain): &(u32, f64)| self.limits.get(slot as usize).map_or(f64::INFINITY, |limit| limit + gain);
        let highest = input.terms.iter().map(limit).fold(input.floor, f64::max);
        let gain = curve.plus(&Curve::line(-1.0, 0.0)).least(input.floor, highest);
        let gain = if gain.abs() <= TRADE_OFF * input.floor.abs() { 0.0 } else { gain };
        let terms = input.terms.iter().filter(|_| gain.is_finite()).map(|&(slot, own)| (slot, own + gain));
        Form { floor: curve.at(input.floor), terms: terms.collect() }
    }

    pub fn is_feasible(&self) -> bool {
        self.is_feasible
    }

    pub fn extensions(&self) -> impl Iterator<Item = ResourceExtension> {
        self.forms.iter().zip(&self.limits).zip(0..).map(|((form, &limit), slot)| ResourceExtension {
            consumption: form.gain(slot).unwrap_or(f64::NEG_INFINITY),
            lower: form.floor,
            max_input: limit,
        })
    }

    /// Those that can raise a value above its floor.
    pub fn dependencies(&self) -> impl Iterator<Item = ResourceDependency> {
        self.forms.iter().zip(0..).flat_map(move |(form, to)| {
            let binds =
                move |&&(from, gain): &&(u32, f64)| from != to && self.limits[from as usize] + gain > form.floor;
            form.terms.iter().filter(binds).map(move |&(from, gain)| ResourceDependency { from, to, gain })
        })
    }

    /// Empty if resource extensions and dependencies are exact.
    pub fn program(&self) -> &[Instruction] {
        if self.is_lossy { &self.program } else { &[] }
    }

    pub fn min_dependent_cost(&self) -> f64 {
        self.min_dependent_cost
    }
}

fn oriented(sign: f64, lower: f64, upper: f64) -> (f64, f64) {
    if sign > 0.0 { (lower, upper) } else { (-upper, -lower) }
}
