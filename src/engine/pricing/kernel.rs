//! The filter that finds, eight at a time, the labels that may dominate or complete another.
//! It never misses one; the caller confirms each in full precision.

#![allow(unsafe_code)]

use super::front::{COST, Front, NG, STATES, VALUES};
use crate::tolerance::SINGLE_PRECISION;

pub(super) const LANES: usize = 8;

/// The filter looks at this many resources at most.
pub(super) const MAX_VALUES: usize = 4;

const GROUPS: usize = 11;

/// The duals behind the low 32 bits of a class's cut states, summed for each group of three bits.
#[derive(Clone, Debug, Default)]
pub(super) struct PenaltyTables {
    sums: [[f32; 8]; GROUPS],
    groups: usize,
    /// The bits that belong to the same cut as the bit below them.
    continuations: u32,
}

impl PenaltyTables {
    pub fn new(penalties: &[f64], continuations: u32) -> Self {
        let used = penalties[..32].iter().rposition(|&penalty| penalty > 0.0).map_or(0, |last| last + 1);
        let mut tables = Self { groups: used.div_ceil(3), continuations, ..Self::default() };
        for (sums, penalties) in tables.sums.iter_mut().zip(penalties[..used].chunks(3)) {
            for pattern in 1..8_usize {
                // Shrunk by more than all the round-off in the sums.
                let penalty = penalties.get(pattern.trailing_zeros() as usize).map_or(0.0, |&penalty| penalty * 0.9999);
                sums[pattern] = sums[pattern & (pattern - 1)] + penalty as f32;
            }
        }
        tables
    }
}

/// Passes the labels that are within `cost` after their penalties, within `values`, and free of `forbidden` ng bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub cost: f32,
    pub forbidden: u32,
    /// The state bits that cost a penalty, once for each cut.
    pub charged: u32,
    pub values: [f32; MAX_VALUES],
}

/// A cost for a probe, raised by more than the round-off in comparing it.
#[inline(always)]
pub(super) fn cost_limit(cost: f64) -> f32 {
    ((cost + SINGLE_PRECISION * cost.abs()) as f32).min(f32::MAX)
}

/// Where a scan has stopped: at the block from `position` on, whose passing lanes are `mask`, or with none at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Hit {
    pub position: usize,
    pub mask: u32,
}

type Scan = fn(&Front, &Probe, &PenaltyTables, usize, usize) -> Hit;

#[derive(Clone, Copy, Debug)]
pub(super) struct Kernel {
    scan: Scan,
    /// How many resources the fronts must hold.
    pub values: usize,
}

impl Kernel {
    pub fn new(resources: usize, has_cuts: bool, allows_simd: bool) -> Self {
        match (resources, has_cuts) {
            (1, false) => Self::of_shape::<1, false>(allows_simd),
            (1, true) => Self::of_shape::<1, true>(allows_simd),
            (2, false) => Self::of_shape::<2, false>(allows_simd),
            (2, true) => Self::of_shape::<2, true>(allows_simd),
            (_, false) => Self::of_shape::<MAX_VALUES, false>(allows_simd),
            (_, true) => Self::of_shape::<MAX_VALUES, true>(allows_simd),
        }
    }

    fn of_shape<const N: usize, const CUTS: bool>(allows_simd: bool) -> Self {
        #[cfg(target_arch = "x86_64")]
        if allows_simd && is_x86_feature_detected!("avx2") {
            // SAFETY: this processor has AVX2.
            let scan: Scan =
                |front, probe, tables, from, to| unsafe { avx2::scan::<N, CUTS>(front, probe, tables, from, to) };
            return Self { scan, values: N };
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = allows_simd;
        Self { scan: portable::<N, CUTS>, values: N }
    }

    /// The first block in `from..to` with a label that passes. `to` must not be past the front's end.
    #[inline(always)]
    pub fn scan(self, front: &Front, probe: &Probe, tables: &PenaltyTables, from: usize, to: usize) -> Hit {
        if from < to { (self.scan)(front, probe, tables, from, to) } else { Hit { position: from, mask: 0 } }
    }
}

fn portable<const N: usize, const CUTS: bool>(
    front: &Front,
    probe: &Probe,
    tables: &PenaltyTables,
    mut position: usize,
    to: usize,
) -> Hit {
    while position < to {
        let block =
            |which| -> &[u32; LANES] { front.array(which)[position..].first_chunk().expect("fronts are padded") };
        let (costs, ngs, values): (_, _, [_; N]) = (block(COST), block(NG), std::array::from_fn(|n| block(VALUES + n)));
        if f32::from_bits(costs[0]) > probe.cost {
            break;
        }
        let mut mask = 0;
        for lane in 0..LANES {
            let mut passes = (f32::from_bits(costs[lane]) <= probe.cost) & (ngs[lane] & probe.forbidden == 0);
            for (values, &limit) in values.iter().zip(&probe.values) {
                passes &= f32::from_bits(values[lane]) <= limit;
            }
            mask |= u32::from(passes) << lane;
        }
        for lane in crate::util::bits::ones(if CUTS { mask.into() } else { 0 }) {
            let bits = block(STATES)[lane] & probe.charged;
            let bits = bits & !((bits << 1) & tables.continuations);
            let groups = tables.sums[..tables.groups].iter().enumerate();
            let penalty: f32 = groups.map(|(group, sums)| sums[(bits >> (3 * group)) as usize & 7]).sum();
            mask &= !(u32::from(penalty > probe.cost - f32::from_bits(costs[lane])) << lane);
        }
        if mask != 0 {
            return Hit { position, mask };
        }
        position += LANES;
    }
    Hit { position, mask: 0 }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::*;

    #[target_feature(enable = "avx2")]
    pub fn scan<const N: usize, const CUTS: bool>(
        front: &Front,
        probe: &Probe,
        tables: &PenaltyTables,
        mut position: usize,
        to: usize,
    ) -> Hit {
        assert!(to <= front.len());
        let (words, stride) = front.arrays(VALUES + N);
        let cost_limit = _mm256_set1_ps(probe.cost);
        let limits: [__m256; N] = std::array::from_fn(|n| _mm256_set1_ps(probe.values[n]));
        let forbidden = _mm256_set1_epi32(probe.forbidden as i32);
        while position < to {
            // SAFETY: `words` holds `VALUES + N` arrays, each padded by a block, and `position` is before the padding.
            let load =
                |which: usize| unsafe { _mm256_loadu_si256(words.as_ptr().add(which * stride + position).cast()) };
            let costs = _mm256_castsi256_ps(load(COST));
            if _mm256_cvtss_f32(costs) > probe.cost {
                break;
            }
            let is_free = _mm256_cmpeq_epi32(_mm256_and_si256(load(NG), forbidden), _mm256_setzero_si256());
            let mut passes =
                _mm256_and_ps(_mm256_castsi256_ps(is_free), _mm256_cmp_ps::<_CMP_LE_OQ>(costs, cost_limit));
            for (n, &limit) in limits.iter().enumerate() {
                passes =
                    _mm256_and_ps(passes, _mm256_cmp_ps::<_CMP_LE_OQ>(_mm256_castsi256_ps(load(VALUES + n)), limit));
            }
            let mut mask = _mm256_movemask_ps(passes);
            if CUTS && mask != 0 {
                let penalties =
                    penalties(_mm256_and_si256(load(STATES), _mm256_set1_epi32(probe.charged as i32)), tables);
                mask &= _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_LE_OQ>(penalties, _mm256_sub_ps(cost_limit, costs)));
            }
            if mask != 0 {
                return Hit { position, mask: mask as u32 };
            }
            position += LANES;
        }
        Hit { position, mask: 0 }
    }

    #[target_feature(enable = "avx2")]
    #[inline]
    fn penalties(bits: __m256i, tables: &PenaltyTables) -> __m256 {
        let repeats = _mm256_and_si256(_mm256_slli_epi32::<1>(bits), _mm256_set1_epi32(tables.continuations as i32));
        let mut bits = _mm256_andnot_si256(repeats, bits);
        let mut total = _mm256_setzero_ps();
        for sums in &tables.sums[..tables.groups] {
            // SAFETY: `sums` is eight floats.
            let sums = unsafe { _mm256_loadu_ps(sums.as_ptr()) };
            total = _mm256_add_ps(total, _mm256_permutevar8x32_ps(sums, bits));
            bits = _mm256_srli_epi32::<3>(bits);
        }
        total
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};

    use super::super::front::Entry;
    use super::*;

    #[test]
    fn both_kernels_pass_exactly_the_fitting_labels() {
        let mut rng = SmallRng::seed_from_u64(1);
        let mut passed = 0;
        for (resources, size) in (1..=4).flat_map(|resources| (1..60).map(move |size| (resources, size))) {
            // Each cut has two bits and a whole penalty, so that no comparison is close.
            let penalties: Vec<f64> = (0..32).map(|bit| f64::from(bit / 2 % 3)).collect();
            let tables = PenaltyTables::new(&penalties, 0xAAAA_AAAA);
            let kernels = [true, false].map(|allows_simd| Kernel::new(resources, true, allows_simd));
            let entry = |label| Entry {
                cost: f32::from(rng.random_range(-20..20_i8)),
                ng: 1 << rng.random_range(0..32),
                states: rng.random::<u32>() & rng.random::<u32>(),
                label,
                values: std::array::from_fn(|_| f32::from(rng.random_range(0..8_u8))),
            };
            let entries: Vec<Entry> = (0..size).map(entry).collect();
            let mut front = Front::default();
            entries.iter().for_each(|&entry| front.insert(entry, kernels[0].values));
            let probe = Probe { cost: 9.5, forbidden: 0xF00F, charged: rng.random(), values: [6.0; MAX_VALUES] };
            let fits = |entry: &Entry| {
                let charged = (0..16).filter(|cut| (entry.states & probe.charged) >> (2 * cut) & 3 != 0);
                entry.cost + charged.map(|cut| (cut % 3) as f32).sum::<f32>() <= probe.cost
                    && entry.ng & probe.forbidden == 0
                    && entry.values[..kernels[0].values].iter().all(|&value| value <= 6.0)
            };
            let expected: Vec<usize> = front.labels().filter(|&label| fits(&entries[label])).collect();
            passed += expected.len();
            for kernel in kernels {
                let mut found = Vec::new();
                let mut hit = kernel.scan(&front, &probe, &tables, 0, front.len());
                while hit.mask != 0 {
                    found.extend(crate::util::bits::ones(hit.mask.into()).map(|lane| front.label(hit.position + lane)));
                    hit = kernel.scan(&front, &probe, &tables, hit.position + LANES, front.len());
                }
                assert_eq!(found, expected);
            }
        }
        assert!(passed > 500);
    }
}
