//! Small random models as `.vrpm` text, as varied and as nasty as the language allows. They need no data, and brute
//! force can solve each of them.

mod chain;
pub(super) mod choices;
mod dice;
mod draft;
mod exact;
mod journeys;
mod magnitudes;
mod master;
mod plain;
mod reals;
mod resources;
mod routing;
mod world;

use std::collections::BTreeSet;

use dice::Dice;
use draft::{Draft, Graph};
use magnitudes::Magnitudes;
use world::Style;

/// The parts of the language that the generator uses only when asked to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Features {
    pub exact: bool,
    pub per_path: bool,
    /// Resources and costs that read resources.
    pub dependent: bool,
    pub ranked: bool,
    pub together: bool,
    pub consumption: bool,
    /// Costs and resources in units of 1e-4 or 1e6, and fixed costs of 1e7.
    pub scaled: bool,
    /// Numbers from 1e-6 to 1e15 and beyond in one model, and times far from 0.
    pub extreme: bool,
    /// Only journeys of trips, in which each set must be visited and there is no other rule.
    pub journeys: bool,
}

impl Features {
    pub fn widest() -> Self {
        Self::parse("all,extreme")
    }

    /// Reads a list such as `exact,per-path`. `all` is the whole language, on numbers that are not `extreme`.
    pub fn parse(list: &str) -> Self {
        let mut features = Self::default();
        let mut flags = [
            ("exact", &mut features.exact),
            ("per-path", &mut features.per_path),
            ("dependent", &mut features.dependent),
            ("ranked", &mut features.ranked),
            ("together", &mut features.together),
            ("consumption", &mut features.consumption),
            ("scaled", &mut features.scaled),
            ("extreme", &mut features.extreme),
            ("journeys", &mut features.journeys),
        ];
        let known: Vec<_> = flags.iter().map(|flag| flag.0).collect();
        for word in list.split(',').filter(|word| !word.is_empty()) {
            assert!(word == "all" || known.contains(&word), "the feature `{word}` is not `all` or one of {known:?}");
            flags.iter_mut().for_each(|(name, flag)| {
                **flag |= word == *name || word == "all" && !["extreme", "journeys"].contains(name)
            });
        }
        features
    }
}

pub(crate) struct Generated {
    pub text: String,
    /// About what an arc costs.
    pub typical_cost: f64,
    /// Its shape, and the hazards that it has.
    pub kinds: BTreeSet<&'static str>,
}

pub(crate) fn generate(seed: u64, features: Features) -> Generated {
    let dice = &mut Dice::new(seed);
    let mut draft = Draft::new(features, Magnitudes::new(dice, features));
    let shape = if features.journeys { 6 } else { dice.weighted(&[45, 3, 22, 9, 6, 15, 10]) };
    match shape {
        0 => routing::add(dice, &mut draft, Style::Varied),
        1 => routing::add(dice, &mut draft, Style::Unpacked),
        2 => routing::add(dice, &mut draft, Style::Tight),
        3 => chain::add_assignment(dice, &mut draft),
        4 => chain::add_cutting(dice, &mut draft),
        5 => plain::add(dice, &mut draft),
        _ => journeys::add(dice, &mut draft),
    }
    draft.kinds.insert(
        ["routing", "routing with no sets", "tight routing", "assignment", "cutting", "no graph", "journeys of trips"]
            [shape],
    );
    if features.journeys {
        draft.constraints.extend((1..=draft.sets).map(|set| format!("visits(c[{set}]) == 1")));
    } else if !draft.graphs.is_empty() {
        master::add(dice, &mut draft);
    }
    let text = draft.write(dice);
    Generated { text, typical_cost: draft.magnitudes.cost(10.0).0, kinds: draft.all_kinds() }
}

/// Up to `most` graphs, of three. `make` gets its dice and the number of a variant, and must throw the same dice whatever the
/// variant: then the graphs are identical, or differ only in their variant, or have nothing in common.
fn fleet(dice: &mut Dice, most: usize, mut make: impl FnMut(&mut Dice, usize) -> Graph) -> Vec<Graph> {
    let shared = dice.fork();
    let mut graphs = vec![make(&mut shared.clone(), 0)];
    for variant in 1..=dice.weighted(&[58, 30, 12][..most]) {
        graphs.push(match dice.weighted(&[2, 3, 5]) {
            0 => make(&mut shared.clone(), 0),
            1 => make(&mut shared.clone(), variant),
            _ => make(&mut dice.fork(), variant),
        });
    }
    graphs
}
