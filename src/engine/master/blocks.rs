//! The inner loop of the proximal method, on columns that are stored as their blocks of eight rows that are not all zero.
//!
//! Duals and costs are in single precision, so they are held as differences from a base near them.

use crate::util::dense::{WIDTH, vectorised};

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(crate) struct Block(pub [f32; WIDTH]);

/// The state of eight rows. A dual is its pull, held between a floor and a ceiling.
#[derive(Clone, Copy, Default)]
pub(crate) struct RowBlock {
    pub pull: Block,
    pub dual: Block,
    pub floor: Block,
    pub ceiling: Block,
}

impl RowBlock {
    #[inline(always)]
    pub fn shift(&mut self, by: f32, entries: &Block) {
        let Block(mut pull) = self.pull;
        let Block(floor) = self.floor;
        let Block(ceiling) = self.ceiling;
        let mut dual = [0.0; WIDTH];
        for lane in 0..WIDTH {
            pull[lane] -= by * entries.0[lane];
            let raised = if pull[lane] > floor[lane] { pull[lane] } else { floor[lane] };
            dual[lane] = if raised < ceiling[lane] { raised } else { ceiling[lane] };
        }
        self.pull = Block(pull);
        self.dual = Block(dual);
    }
}

pub(crate) struct BlockColumn {
    places: Box<[u32]>,
    blocks: Box<[Block]>,
    /// One over the squared length of the entries.
    reach: f64,
    pub bounds: (f64, f64),
    pub value: f64,
    /// The reduced cost at the base, and at the last look.
    pub base_cost: f64,
    pub reduced_cost: f64,
}

impl BlockColumn {
    /// Empties `dense`, which holds the entries.
    pub fn new(dense: &mut [Block], length: f64, bounds: (f64, f64), value: f64) -> Self {
        let is_used = |block: &Block| block.0.iter().fold(0, |bits, entry| bits | entry.to_bits()) != 0;
        let mut places = Vec::with_capacity(dense.len());
        places.extend((0..dense.len() as u32).filter(|&place| is_used(&dense[place as usize])));
        let blocks = places.iter().map(|&place| std::mem::take(&mut dense[place as usize])).collect();
        let value = value.max(bounds.0).min(bounds.1);
        let reach = 1.0 / length.max(1e-3);
        Self { places: places.into(), blocks, reach, bounds, value, base_cost: 0.0, reduced_cost: 0.0 }
    }

    pub fn block_count(&self) -> usize {
        self.places.len()
    }

    /// In full precision.
    pub fn worth(&self, duals: &[f64]) -> f64 {
        let duals = duals.as_chunks::<WIDTH>().0;
        let mut sums = [0.0; WIDTH];
        for (&place, block) in self.places.iter().zip(&self.blocks) {
            let duals = &duals[place as usize];
            (0..WIDTH).for_each(|lane| sums[lane] += duals[lane] * f64::from(block.0[lane]));
        }
        sums.into_iter().sum()
    }

    pub fn add_to(&self, activities: &mut [f64]) {
        let activities = activities.as_chunks_mut::<WIDTH>().0;
        for (&place, block) in self.places.iter().zip(&self.blocks) {
            let activities = &mut activities[place as usize];
            (0..WIDTH).for_each(|lane| activities[lane] += self.value * f64::from(block.0[lane]));
        }
    }
}

/// Gives each of some columns its best value in turn, times `over_relaxation`. Returns the largest reduced cost that it
/// acted on, and the work.
pub(crate) fn sweep(
    columns: &mut [BlockColumn],
    which: &[u32],
    rows: &mut [RowBlock],
    step: f64,
    over_relaxation: f64,
) -> (f64, usize) {
    let mut worst = 0.0;
    let mut work = 0;
    let rate = over_relaxation / step;
    vectorised(
        #[inline(always)]
        || {
            for &position in which {
                let column = &mut columns[position as usize];
                let mut sums = [0.0; WIDTH];
                for (&place, block) in column.places.iter().zip(&column.blocks) {
                    let Block(duals) = rows[place as usize].dual;
                    for lane in 0..WIDTH {
                        sums[lane] += duals[lane] * block.0[lane];
                    }
                }
                // Else the compiler fits the loop above to the sum below, and uses a quarter of the lanes.
                let [a, b, c, d, e, f, g, h] = std::hint::black_box(Block(sums)).0;
                column.reduced_cost = column.base_cost - f64::from(((a + e) + (c + g)) + ((b + f) + (d + h)));
                let value = column.value - rate * column.reach * column.reduced_cost;
                let value = if value > column.bounds.0 { value } else { column.bounds.0 };
                let value = if value < column.bounds.1 { value } else { column.bounds.1 };
                work += 10 + column.places.len();
                if value != column.value {
                    let moved = step * (value - std::mem::replace(&mut column.value, value));
                    if moved.abs() > worst * column.reach {
                        worst = moved.abs() / column.reach;
                    }
                    for (&place, block) in column.places.iter().zip(&column.blocks) {
                        rows[place as usize].shift(moved as f32, block);
                    }
                    work += 10 + column.places.len();
                }
            }
        },
    );
    (worst, work)
}
