//! Lower bounds on the number of unbroken runs that it takes to visit some sets, from one resource.

use crate::control::Work;
use crate::formulation::{ClassId, Formulation};
use crate::tolerance::RUN;

/// One resource that never falls, relaxed so that it holds for all subproblems and in both directions.
pub(crate) struct ResourceRelaxation {
    /// By set: half the width of its window.
    reaches: Vec<f64>,
    /// By pair of sets: the least gain between them, measured from the centres of their windows.
    gains: Vec<f64>,
}

impl ResourceRelaxation {
    /// `None` unless the resource depends on the way, as a time does. For a load the capacity cuts say more.
    pub fn new(formulation: &Formulation, resource: usize) -> Option<Self> {
        let count = formulation.classes.sets;
        let networks = || formulation.subproblems.iter().map(|subproblem| &subproblem.network);
        let mut reaches = vec![0.0_f64; count];
        let mut gains = vec![f64::INFINITY; count * count];
        let mut depends_on_way = false;
        for network in networks() {
            let window = |vertex| (resource < network.numeric_resources()).then(|| network.window(vertex, resource));
            let centre = |vertex| {
                window(vertex).map(|window| (window.lowest + window.highest) / 2.0).filter(|centre| centre.is_finite())
            };
            for (head, to) in
                network.classes.iter().map(|&class| class as usize).enumerate().filter(|&(_, class)| class < count)
            {
                reaches[to] = reaches[to].max(window(head)?.highest - centre(head)?);
                let mut first = None;
                for arc in network.incoming[head].iter().map(|&arc| arc as usize) {
                    let from = network.classes[network.tail(arc)] as usize;
                    let gain = network.extensions(arc)[resource].consumption;
                    if from < count {
                        let at_tail = window(network.tail(arc))?;
                        let own = Some(gain).filter(|&gain| gain >= 0.0)?;
                        let centred = own + centre(network.tail(arc))? - centre(head)?;
                        let least = gains[from * count + to].min(centred);
                        gains[from * count + to] = least;
                        gains[to * count + from] = least;
                        let signature =
                            own + (at_tail.highest - at_tail.lowest) / 2.0 * f64::from(network.symmetry.is_some());
                        depends_on_way |= (*first.get_or_insert(signature) - signature).abs() > 1e-6 * own;
                    }
                }
            }
        }
        depends_on_way.then_some(Self { reaches, gains })
    }

    /// Whether up to `runs` runs are too few. They span a forest, and each gains at most the reaches of its two ends.
    /// The round-off in the centres is zero for whole numbers, and else within the widening of the windows.
    pub fn rules_out(&self, sets: &[ClassId], runs: usize, work: &mut Work) -> bool {
        let mut outside: Vec<(usize, f64)> = sets.iter().map(|&set| (set.index(), f64::INFINITY)).collect();
        let mut edges = Vec::with_capacity(sets.len());
        let mut nearest = 0;
        while outside.len() > 1 {
            let row = &self.gains[outside.swap_remove(nearest).0 * self.reaches.len()..];
            let mut least = f64::INFINITY;
            nearest = 0;
            for (position, (set, gain)) in outside.iter_mut().enumerate() {
                *gain = gain.min(row[*set]);
                if *gain < least {
                    least = *gain;
                    nearest = position;
                }
            }
            edges.push(least);
        }
        *work += (200 + sets.len() * (20 + sets.len())) as Work;
        let mut reaches: Vec<f64> = sets.iter().map(|&set| -self.reaches[set.index()]).collect();
        [&mut edges, &mut reaches].into_iter().for_each(|values| values.sort_unstable_by(f64::total_cmp));
        runs < sets.len()
            && (1..=runs).all(|runs| {
                let room = -2.0 * reaches[..runs].iter().sum::<f64>();
                edges[..sets.len() - runs].iter().sum::<f64>() > room * (1.0 + RUN)
            })
    }
}
