//! Flat code for the bodies that resource extensions and dependencies can only bound from below.

use super::extension::ResourceExtension;
use crate::ir::Curve;

/// An instruction for a stack machine whose top is held in a register.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Instruction {
    ResourceExtension(u32, ResourceExtension),
    Constant(f64),
    Load(u32),
    Scale(f64),
    /// Applies one of `Network::curves`.
    Curve(u32),
    Add,
    Max,
    Min,
    /// Pops the new value of a resource.
    Store(u32),
    /// Pops a value that must not be above this limit.
    Require(f64),
    /// Pops a cost.
    AddCost,
}

impl Instruction {
    pub fn resource_mut(&mut self) -> Option<&mut u32> {
        match self {
            Self::ResourceExtension(resource, _) | Self::Load(resource) | Self::Store(resource) => Some(resource),
            _ => None,
        }
    }
}

/// Runs a program on `values`. Gives the cost that it adds, or `None` if it is infeasible.
#[inline]
pub(crate) fn run(program: &[Instruction], curves: &[Curve], values: &mut [f64]) -> Option<f64> {
    let mut stack = smallvec::SmallVec::<[f64; 8]>::new();
    let mut top = 0.0_f64;
    let mut cost = 0.0;
    for &instruction in program {
        match instruction {
            Instruction::ResourceExtension(resource, extension) => {
                let value = &mut values[resource as usize];
                if *value > extension.max_input {
                    return None;
                }
                *value = extension.apply(*value);
            }
            Instruction::Constant(value) => stack.push(std::mem::replace(&mut top, value)),
            Instruction::Load(resource) => stack.push(std::mem::replace(&mut top, values[resource as usize])),
            Instruction::Scale(factor) => top *= factor,
            Instruction::Curve(curve) => top = curves[curve as usize].at(top),
            Instruction::Add => top += stack.pop()?,
            Instruction::Max => top = top.max(stack.pop()?),
            Instruction::Min => top = top.min(stack.pop()?),
            Instruction::Store(resource) => values[resource as usize] = std::mem::replace(&mut top, stack.pop()?),
            Instruction::Require(limit) => {
                if std::mem::replace(&mut top, stack.pop()?) > limit {
                    return None;
                }
            }
            Instruction::AddCost => cost += std::mem::replace(&mut top, stack.pop()?),
        }
    }
    Some(cost)
}
