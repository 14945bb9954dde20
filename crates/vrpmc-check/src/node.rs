//! A node of the search tree: the solutions that the steps above it have left.

use std::rc::Rc;

use vrpmc_ir::VariableId;

use crate::fault::{Checked, ensure, named};
use crate::format::{Count, Prefix};
use crate::links::{END, START};
use crate::network::Network;
use crate::number::Interval;
use crate::pool::Member;
use crate::relaxation::Relaxation;

#[derive(Clone)]
pub struct Branch {
    pub count: Rc<Count>,
    pub range: Interval,
    /// Whether it has become a ban on legs, so that every path that is left counts 0.
    pub is_ban: bool,
}

#[derive(Clone)]
pub struct Node {
    pub branches: Vec<Branch>,
    /// By network, then leg.
    pub is_open: Rc<Vec<Vec<bool>>>,
    /// The limits of `Relaxation::free`.
    pub free: Rc<Vec<Interval>>,
    /// Once there is a pool, only its paths are left.
    pub pool: Option<Rc<Vec<Rc<Member>>>>,
}

impl Node {
    pub fn root(relaxation: &Relaxation) -> Self {
        let is_open = relaxation.networks.iter().zip(&relaxation.always_packs).map(|(network, &always_packs)| {
            let is_idle = |tail, head| always_packs && (tail, head) == (START, END);
            network.legs.iter().map(|leg| leg.extensions.is_some() && !is_idle(leg.tail, leg.head)).collect()
        });
        let free = relaxation.free.iter().map(|own| own.1).collect();
        Self { branches: Vec::new(), is_open: Rc::new(is_open.collect()), free: Rc::new(free), pool: None }
    }

    /// The child in which the count is at most `at_most`, and the one in which it is more.
    pub fn children(&self, relaxation: &Relaxation, count: &Count, at_most: i64) -> Checked<[Self; 2]> {
        ensure(at_most.unsigned_abs() < 1 << 53, "the limit is out of range")?;
        match count {
            Count::Prefix(prefix) => prefix.validate(relaxation).map(drop)?,
            Count::Sum { legs, variables } => {
                for &(network, leg, _) in legs {
                    named(&named(&relaxation.networks, network, "network")?.legs, leg, "leg")?;
                }
                for &(id, weight) in variables {
                    let variable = named(&relaxation.problem.variables, id.0, "variable")?;
                    ensure(variable.integer && !variable.mapped, "a variable is not free and whole")?;
                    ensure(weight.unsigned_abs() < 1 << 53, "a weight is out of range")?;
                }
            }
        }
        let count = Rc::new(count.clone());
        let down = Interval { low: f64::NEG_INFINITY, high: at_most as f64 };
        let up = Interval { low: (at_most + 1) as f64, high: f64::INFINITY };
        Ok([down, up].map(|range| self.under(relaxation, count.clone(), range)))
    }

    /// The node with no path that has the prefix. None of a solution has, since the prefix visits a set twice.
    pub fn without(&self, relaxation: &Relaxation, prefix: &Prefix) -> Checked<Self> {
        let network = prefix.validate(relaxation)?;
        let mut sets: Vec<_> =
            prefix.legs.iter().filter_map(|&leg| network.sets[network.legs[leg as usize].head]).collect();
        sets.sort_unstable();
        ensure(sets.windows(2).any(|pair| pair[0] == pair[1]), "the prefix visits no set twice")?;
        let none = Interval { low: f64::NEG_INFINITY, high: 0.0 };
        Ok(self.under(relaxation, Rc::new(Count::Prefix(prefix.clone())), none))
    }

    fn under(&self, relaxation: &Relaxation, count: Rc<Count>, range: Interval) -> Self {
        let mut child = self.clone();
        let mut is_ban = false;
        if let Count::Sum { legs, variables } = &*count {
            is_ban = range.high == 0.0 && variables.is_empty() && legs.iter().all(|term| term.2 > 0);
            if is_ban {
                child.close(legs.iter().map(|&(network, leg, _)| (network as usize, leg as usize)));
            } else if let ([], &[(id, 1)]) = (&legs[..], &variables[..]) {
                let limits = &mut Rc::make_mut(&mut child.free)[position(relaxation, id)];
                *limits = Interval { low: limits.low.max(range.low), high: limits.high.min(range.high) };
            }
        }
        child.branches.push(Branch { count, range, is_ban });
        child
    }

    /// Takes legs away, each given with its network.
    pub fn close(&mut self, legs: impl Iterator<Item = (usize, usize)>) {
        let is_open = Rc::make_mut(&mut self.is_open);
        legs.for_each(|(network, leg)| is_open[network][leg] = false);
        if let Some(pool) = &mut self.pool {
            let is_left = |member: &&Rc<Member>| member.legs.iter().all(|&leg| is_open[member.network][leg as usize]);
            *pool = Rc::new(pool.iter().filter(is_left).cloned().collect());
        }
    }
}

/// That of a free variable in `Relaxation::free`.
pub fn position(relaxation: &Relaxation, id: VariableId) -> usize {
    relaxation.free.partition_point(|own| own.0 < id)
}

impl Prefix {
    fn validate<'r>(&self, relaxation: &'r Relaxation) -> Checked<&'r Network<'r>> {
        let network = named(&relaxation.networks, self.network, "network")?;
        ensure(!self.legs.is_empty(), "a prefix has no leg")?;
        self.legs.iter().try_for_each(|&leg| named(&network.legs, leg, "leg").map(drop)).map(|()| network)
    }

    pub fn begins(&self, network: &Network, legs: &[u32]) -> bool {
        legs.iter().filter(|&&leg| !network.is_repeatable[leg as usize]).take(self.legs.len()).eq(&self.legs)
    }
}
