//! Runs the checker on a draft, so that a run claims only what passes, and mends duals that are right only up to round-off.
//!
//! The engine takes a reduced cost of -1e-13 for zero. The checker multiplies it by the variable's limit or the number
//! of paths, and either may be infinite. So a step that fails is tried with other duals close by. If none passes, the
//! node ends there, and the claim falls to its bound.

use vrpmc_check::format::{Claim, Dual, Duals, Line};
use vrpmc_check::relaxation::Relaxation;
use vrpmc_check::tree::Tree;
use vrpmc_check::{Checked, Fault};

use super::Draft;
use super::claim::PRECISION;
use super::repair::{is_far, repair};

/// The shares by which duals are moved.
const NUDGES: [f64; 5] = [1e-14, 1e-13, 1e-12, 1e-10, 1e-8];

/// `None` if no bound is left.
pub(super) fn mend(draft: Draft, tree: &mut Tree<'_>) -> Option<Draft> {
    let mut mended = Draft { claim: draft.claim, lines: Vec::new() };
    // The open nodes of a subtree that is passed over.
    let mut skipped = 0;
    let mut lines = draft.lines.into_iter();
    for line in lines.by_ref() {
        if skipped > 0 && !matches!(line, Line::Cut(_) | Line::Memory(_)) {
            skipped += opened_by(&line);
            continue;
        }
        let passed = passing(&line, tree).or_else(|fault| {
            let duals = duals_of(&mut line.clone()).ok_or(fault)?.clone();
            let leaf = closing(duals, tree, &mut mended.claim)?;
            skipped = 1 + opened_by(&line);
            Ok(leaf)
        });
        match passed {
            Ok(line) => mended.lines.push(line),
            // The rest is most likely right as it is, and the checker will tell.
            Err(Fault::Unfinished(_)) if tree.limits.is_over() => {
                mended.lines.push(line);
                break;
            }
            Err(_) => return None,
        }
    }
    mended.lines.extend(lines);
    Some(mended)
}

/// By how many a line changes the number of open nodes.
fn opened_by(line: &Line) -> isize {
    match line {
        Line::Branch { .. } => 1,
        Line::Leaf(_) | Line::Indivisible { .. } => -1,
        _ => 0,
    }
}

fn duals_of(line: &mut Line) -> Option<&mut Duals> {
    match line {
        Line::Fix { duals, .. } | Line::Enumerate { duals, .. } | Line::Thin(duals) | Line::Leaf(duals) => Some(duals),
        _ => None,
    }
}

/// The line with duals that pass, which the tree has then taken. A `Short` fault has the best bound of all that were tried.
fn passing(line: &Line, tree: &mut Tree<'_>) -> Checked<Line> {
    let mut line = line.clone();
    let Some(original) = duals_of(&mut line).cloned() else { return tree.step(&line).map(|()| line) };
    let mut best = Fault::Short(f64::NEG_INFINITY);
    for mut duals in neighbours(&original, &tree.relaxation) {
        repair(&mut duals, tree)?;
        // Thinning passes at any duals, but removes nothing without a bound.
        let probe = matches!(line, Line::Thin(_)).then(|| tree.bound(&duals)).transpose()?;
        if probe.is_some_and(|bound| bound == f64::NEG_INFINITY) {
            continue;
        }
        duals_of(&mut line).into_iter().for_each(|own| own.clone_from(&duals));
        match (tree.step(&line), &best) {
            (Ok(()), _) => return Ok(line),
            (Err(fault @ Fault::Unfinished(_)), _) if tree.limits.is_over() => return Err(fault),
            (Err(Fault::Short(bound)), &Fault::Short(known)) => best = Fault::Short(bound.max(known)),
            _ => {}
        }
    }
    Err(best)
}

/// A leaf with these duals, for which the claim is lowered as far as it must be.
fn closing(duals: Duals, tree: &mut Tree<'_>, claim: &mut Claim) -> Checked<Line> {
    let leaf = Line::Leaf(duals);
    let bound = match passing(&leaf, tree) {
        Err(Fault::Short(bound)) if bound.is_finite() && claim.objective.is_some() => bound,
        other => return other,
    };
    let below = (bound - 2_f64.powi(1 - claim.precision)).next_down();
    let lowered = claim.step.map_or(below, |step| ((below / step.value()).next_down().floor() + 1.0) * step.value());
    claim.bound = claim.bound.min(lowered);
    tree.claim(claim.bound)?;
    passing(&leaf, tree)
}

/// The duals themselves, and then others that make paths a little dearer or whose sums have no round-off.
fn neighbours(duals: &Duals, relaxation: &Relaxation<'_>) -> Vec<Duals> {
    let double = |dual: &Dual| if let Dual::Double(number) = *dual { number } else { 0.0 };
    let sizes = duals.rows.iter().chain(&duals.branches).map(|(_, dual)| double(dual).abs());
    let size = sizes.fold(0.0, f64::max).max(2_f64.powi(PRECISION - relaxation.precision));
    let changed = |change: &dyn Fn(f64) -> f64| {
        let mut duals = duals.clone();
        let keep_sign = |dual: f64| Some(change(dual)).filter(|new| new * dual > 0.0).unwrap_or(0.0);
        for (_, dual) in duals.rows.iter_mut().chain(&mut duals.branches) {
            *dual = Dual::Double(keep_sign(double(dual)));
        }
        duals.cuts.iter_mut().for_each(|(_, dual)| *dual = keep_sign(*dual));
        duals
    };
    let mut all = vec![duals.clone()];
    for nudge in NUDGES {
        let unit = (size * nudge).log2().ceil().exp2();
        all.push(changed(&|dual| dual * (1.0 - nudge)));
        all.push(changed(&|dual| (dual / unit).round() * unit));
        for shift in [-unit, unit] {
            // A row whose dual is zero takes part if its limits allow that sign.
            let mut shifted = changed(&|dual| dual + shift);
            let mut is_priced = vec![false; relaxation.rows.ranges.len()];
            duals.rows.iter().for_each(|&(row, _)| is_priced[row as usize] = true);
            for (row, range) in (0..).zip(&relaxation.rows.ranges).filter(|&(row, _)| !is_priced[row as usize]) {
                let side = if shift > 0.0 { range.low } else { range.high };
                shifted.rows.extend((!is_far(side)).then_some((row, Dual::Double(shift))));
            }
            all.push(shifted);
        }
    }
    all
}
