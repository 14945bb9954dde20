//! The latest time at which a forward label can still make all its deliveries, in the best order.
//!
//! Dumas, Desrosiers and Soumis (1991) try the orders of one and two. Labels share their open requests so often that all orders
//! are affordable, by a recursion that remembers its results.

use rustc_hash::FxHashMap;

use crate::control::Work;
use crate::formulation::{BinaryResources, Bits, Network};
use crate::tolerance::DERIVED_LIMIT;
use crate::util::bits::wide_ones;

/// The recursion doubles with each request, so any beyond these are left out.
const MAX_OPEN: u32 = 8;

/// By vertex and open requests.
#[derive(Default)]
pub(super) struct Deadlines(FxHashMap<(u32, Bits), f64>);

impl Deadlines {
    /// No label with these binary resources and a higher main value reaches the sink.
    #[inline]
    pub fn at(&mut self, network: &Network, vertex: usize, values: Bits, work: &mut Work) -> f64 {
        let Some(binaries) = &network.binaries else { return f64::INFINITY };
        let mut open = values & binaries.requests;
        while open.count_ones() > MAX_OPEN {
            open &= open - 1;
        }
        // `BinaryResources::deadlines` has seen to a single request.
        if open.count_ones() < 2 { f64::INFINITY } else { self.latest((network, binaries), vertex, open, work) }
    }

    fn latest(&mut self, of: (&Network, &BinaryResources), vertex: usize, open: Bits, work: &mut Work) -> f64 {
        let (network, binaries) = of;
        let highest = network.window(vertex, 0).highest;
        *work += 30;
        if open == 0 {
            return highest;
        } else if let Some(&known) = self.0.get(&(vertex as u32, open)) {
            return known;
        }
        let mut latest = f64::NEG_INFINITY;
        for (binary, next) in wide_ones(open).filter_map(|binary| Some((binary, binaries.deliveries[binary].as_ref()?)))
        {
            let there = self.latest(of, next.vertex, open ^ 1 << binary, work);
            if there >= network.window(next.vertex, 0).lowest {
                // Sums in the other direction round differently.
                let distance = next.distances[vertex];
                latest = latest.max(there - distance * (1.0 - DERIVED_LIMIT) + DERIVED_LIMIT * there.abs());
            }
        }
        latest = latest.min(highest);
        self.0.insert((vertex as u32, open), latest);
        latest
    }
}
