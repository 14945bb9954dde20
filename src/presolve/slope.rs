//! Finds out whether the programs only pay in proportion to one resource, as for a load that makes driving more expensive.
//! A backward label then knows the cost of its part of the path as a line in that resource.

use crate::formulation::{Instruction, Network, Slope};

pub(super) fn detect(network: &Network) -> Option<Slope> {
    let mut read = network.arcs.programs.items().iter().filter_map(|instruction| match instruction {
        Instruction::Load(resource) => Some(*resource as usize),
        _ => None,
    });
    let resource = read
        .next()
        .filter(|&first| read.all(|other| other == first) && network.arcs.dependencies.items().is_empty())?;
    let lowest = |vertex| network.window(vertex, resource).lowest;
    let base = (0..network.vertex_count()).map(lowest).fold(f64::INFINITY, f64::min);
    let line = |arc: usize| {
        let extension = network.extensions(arc)[resource];
        let lowest = lowest(network.tail(arc));
        let is_straight =
            extension.consumption == f64::NEG_INFINITY || extension.lower <= lowest + extension.consumption;
        let (constant, factor) =
            dependent_cost(&network.arcs.programs[arc], resource, lowest).filter(|_| is_straight)?;
        Some((constant + factor * base, factor))
    };
    Some(Slope { resource, base, lines: (0..network.arc_count()).map(line).collect::<Option<_>>()? })
        .filter(|_| base.is_finite())
}

/// What a program pays, as a constant and a factor on the resource, if it does nothing else that resource extensions cannot.
fn dependent_cost(program: &[Instruction], resource: usize, lowest: f64) -> Option<(f64, f64)> {
    let mut value = Some((0.0, 1.0));
    let mut paid = (0.0, 0.0);
    let mut stack = Vec::<(f64, f64)>::new();
    for &instruction in program {
        match instruction {
            Instruction::ResourceExtension(own, extension) if own as usize == resource => {
                value = match value {
                    _ if extension.consumption == f64::NEG_INFINITY => Some((extension.lower, 0.0)),
                    Some((constant, factor))
                        if constant + factor * lowest + extension.consumption >= extension.lower =>
                    {
                        Some((constant + extension.consumption, factor))
                    }
                    _ => None,
                };
            }
            Instruction::ResourceExtension(..) => {}
            Instruction::Constant(constant) => stack.push((constant, 0.0)),
            Instruction::Load(_) => stack.push(value?),
            Instruction::Scale(by) => {
                let top = stack.pop()?;
                stack.push((by * top.0, by * top.1));
            }
            Instruction::Add => {
                let a = stack.pop()?;
                let b = stack.pop()?;
                stack.push((a.0 + b.0, a.1 + b.1));
            }
            Instruction::AddCost => paid = stack.pop().map(|top| (paid.0 + top.0, paid.1 + top.1))?,
            Instruction::Curve(_)
            | Instruction::Max
            | Instruction::Min
            | Instruction::Store(_)
            | Instruction::Require(_) => return None,
        }
    }
    Some(paid)
}
