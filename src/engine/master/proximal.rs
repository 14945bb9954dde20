//! The master with its duals tied to a centre by a quadratic penalty: the proximal point method on the dual, or the
//! method of multipliers on the primal (Rockafellar 1976), solved by coordinate descent.
//!
//! The simplex method's duals jump between far vertices, and each jump needs new columns. These move as little as
//! they can, and a step costs a fraction of a pivot for each column.

use std::sync::Arc;

use ordered_float::OrderedFloat;
use rand::SeedableRng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rustc_hash::FxHashSet;

use super::blocks::{Block, BlockColumn, RowBlock, sweep};
use super::{Artificials, Master, NONNEGATIVE};
use crate::control::Work;
use crate::engine::types::Column;
use crate::lp::Guide;
use crate::util::dense::WIDTH;

/// The round-off in a reduced cost is at most about this share of how far the duals are from their base.
const ROUNDOFF: f64 = 1e-4;

/// The sweeps over the columns near use, for each sweep over all.
const ACTIVE_SWEEPS: usize = 30;

const OVER_RELAXATION: f64 = 1.3;

pub(crate) struct ProximalPath<'a> {
    pub column: &'a Arc<Column>,
    pub value: f64,
    reduced_cost: f64,
}

/// An equation, or one bound of a row.
struct Side {
    row: usize,
    bound: f64,
    /// Its dual is between these times the price of the artificials.
    signs: (f64, f64),
}

pub(crate) struct Proximal {
    /// One for each row, and then the upper bounds of the rows that have two.
    sides: Vec<Side>,
    /// By row: where its upper bound is among those.
    second_sides: Vec<Option<usize>>,
    centre: Vec<f64>,
    pub duals: Vec<f64>,
    /// By side, in whole blocks: the duals, and those from which the descent counts.
    side_duals: Vec<f64>,
    base: Vec<f64>,
    /// The free variables, and then the paths.
    columns: Vec<BlockColumn>,
    free_costs: Vec<f64>,
    paths: Vec<Arc<Column>>,
    hashes: FxHashSet<u64>,
    /// All zero between uses.
    scratch: Vec<Block>,
    rng: SmallRng,

    /// That of the artificials, which no dual exceeds.
    pub price: f64,
    pub work: Work,
}

impl Proximal {
    /// Starts from the master's centre and its last solution.
    pub fn new(master: &Master<'_>, price: f64) -> Self {
        let mut sides = Vec::new();
        let mut seconds = Vec::new();
        let mut second_sides = Vec::new();
        for (row, (lower, upper)) in master.rows.iter().map(|row| row.bounds()).enumerate() {
            let is_range = lower < upper && lower.is_finite() && upper.is_finite();
            let bound = [lower, upper].into_iter().find(|bound| bound.is_finite()).unwrap_or(0.0);
            sides.push(Side { row, bound, signs: (-f64::from(bound == upper), f64::from(bound == lower)) });
            second_sides.push(is_range.then_some(master.rows.len() + seconds.len()));
            seconds.extend(is_range.then_some(Side { row, bound: upper, signs: (-1.0, 0.0) }));
        }
        sides.extend(seconds);
        let blocks = sides.len().div_ceil(WIDTH);
        let free = &master.context.formulation.free;
        let mut base = vec![0.0; WIDTH * blocks];
        for (dual, side) in base.iter_mut().zip(&sides) {
            *dual = master.centre[side.row].clamp(price * side.signs.0, price * side.signs.1);
        }
        let mut proximal = Self {
            sides,
            second_sides,
            centre: master.centre.clone(),
            duals: master.centre.clone(),
            side_duals: base.clone(),
            base,
            columns: Vec::new(),
            free_costs: free.iter().map(|variable| variable.cost).collect(),
            paths: master.columns.clone(),
            hashes: master.hashes.clone(),
            scratch: vec![Block::default(); blocks],
            rng: SmallRng::seed_from_u64(0),
            work: 0,
            price,
        };
        for (position, variable) in free.iter().enumerate() {
            proximal.push(
                &master.free_terms[position],
                variable.cost,
                master.free_bounds[position],
                master.free_values()[position],
            );
        }
        for ((column, &value), position) in master.columns.iter().zip(master.path_values()).zip(master.first_path()..) {
            let value = match master.inherited.is_empty() {
                true => value,
                false => master.inherited.get(&column.hash).copied().unwrap_or(0.0),
            };
            proximal.push(master.lp.entries(position), column.cost, NONNEGATIVE, value);
        }
        proximal
    }

    /// Adds the paths that are new, and says whether any is.
    pub fn add_all(&mut self, master: &mut Master<'_>, columns: Vec<(f64, Column)>) -> bool {
        let before = self.paths.len();
        for (_, column) in columns {
            if self.hashes.insert(column.hash) {
                let entries = master.index.entries(column.path());
                self.work += 200 + 10 * entries.len() as Work;
                self.push(entries, column.cost, NONNEGATIVE, 0.0);
                self.paths.push(Arc::new(column));
            }
        }
        self.paths.len() > before
    }

    fn push(&mut self, entries: &[(u32, f64)], cost: f64, bounds: (f64, f64), value: f64) {
        for &(row, entry) in entries {
            for side in [row as usize].into_iter().chain(self.second_sides[row as usize]) {
                self.scratch[side / WIDTH].0[side % WIDTH] = entry as f32;
            }
        }
        let length = entries.iter().map(|(_, entry)| entry * entry).sum();
        let mut column = BlockColumn::new(&mut self.scratch, length, bounds, value);
        column.base_cost = cost - column.worth(&self.base);
        self.work += (60 + 2 * entries.len() + self.scratch.len()) as Work;
        self.columns.push(column);
    }

    /// Finds the duals for a step of this length from the centre, until no reduced cost is off by more than
    /// `tolerance` or the budget is spent.
    pub fn solve(&mut self, step: f64, tolerance: f64, budget: Work) {
        if self.base.iter().zip(&self.side_duals).any(|(base, dual)| ROUNDOFF * (dual - base).abs() > tolerance) {
            self.move_base();
        }
        let mut rows = self.row_blocks(step);
        let all: Vec<u32> = (0..self.columns.len() as u32).collect();
        let limit = self.work + budget;
        while self.work < limit {
            let worst = self.sweep(&all, &mut rows, step);
            if worst <= tolerance {
                break;
            }
            // Most columns are far from use, and need a look only now and then.
            let is_active = |column: &BlockColumn| column.value != 0.0 || column.reduced_cost < worst;
            let mut active: Vec<u32> =
                all.iter().copied().filter(|&at| is_active(&self.columns[at as usize])).collect();
            for _ in 0..ACTIVE_SWEEPS {
                active.shuffle(&mut self.rng);
                if self.sweep(&active, &mut rows, step) <= tolerance {
                    break;
                }
            }
        }
        self.take_duals(&rows);
    }

    fn sweep(&mut self, which: &[u32], rows: &mut [RowBlock], step: f64) -> f64 {
        let (worst, work) = sweep(&mut self.columns, which, rows, step, OVER_RELAXATION);
        self.work += work as Work;
        worst
    }

    fn move_base(&mut self) {
        self.base.clone_from(&self.side_duals);
        let costs = self.free_costs.iter().copied().chain(self.paths.iter().map(|path| path.cost));
        for (column, cost) in self.columns.iter_mut().zip(costs) {
            column.base_cost = cost - column.worth(&self.base);
            self.work += 5 + 2 * column.block_count() as Work;
        }
    }

    /// A row's pull is its centre plus the step times what its activity lacks.
    fn row_blocks(&self, step: f64) -> Vec<RowBlock> {
        let mut activities = vec![0.0; self.base.len()];
        let mut rows = vec![RowBlock::default(); self.scratch.len()];
        self.columns.iter().filter(|column| column.value != 0.0).for_each(|column| column.add_to(&mut activities));
        for (at, side) in self.sides.iter().enumerate() {
            let block = &mut rows[at / WIDTH];
            let lane = at % WIDTH;
            let base = self.base[at];
            block.pull.0[lane] = (self.centre[side.row] + step * (side.bound - activities[at]) - base) as f32;
            block.floor.0[lane] = (self.price * side.signs.0 - base) as f32;
            block.ceiling.0[lane] = (self.price * side.signs.1 - base) as f32;
        }
        rows.iter_mut().for_each(|block| block.shift(0.0, &Block::default()));
        rows
    }

    /// A dual at its limit gets exactly that, as pricing pays for every cut whose dual is not zero.
    fn take_duals(&mut self, rows: &[RowBlock]) {
        self.duals.fill(0.0);
        for (at, side) in self.sides.iter().enumerate() {
            let block = &rows[at / WIDTH];
            let lane = at % WIDTH;
            let floor = self.price * side.signs.0;
            let ceiling = self.price * side.signs.1;
            self.side_duals[at] = match block.dual.0[lane] {
                dual if dual <= block.floor.0[lane] => floor,
                dual if dual >= block.ceiling.0[lane] => ceiling,
                dual => (self.base[at] + f64::from(dual)).clamp(floor, ceiling),
            };
            self.duals[side.row] += self.side_duals[at];
        }
    }

    /// What the duals are worth if no path has a negative reduced cost. A free variable counts at its value, since at
    /// an infinite bound the least error would swamp the rest.
    pub fn value(&self) -> f64 {
        let rows: f64 = self.sides.iter().zip(&self.side_duals).map(|(side, dual)| dual * side.bound).sum();
        let free = self.free_costs.iter().zip(&self.columns).map(|(cost, column)| {
            let cost = cost - column.worth(&self.side_duals);
            let best = if cost > 0.0 { column.bounds.0 } else { column.bounds.1 };
            cost * if best.is_finite() { best } else { column.value }
        });
        rows + free.sum::<f64>()
    }

    /// Moves the centre to the duals, and gives the squared distance.
    pub fn recentre(&mut self) -> f64 {
        let distance = self.centre.iter().zip(&self.duals).map(|(old, new)| (new - old).powi(2)).sum();
        self.centre.clone_from(&self.duals);
        distance
    }

    /// Drops the unused paths of highest reduced cost, once there are many more than `count`.
    pub fn purge(&mut self, count: usize) {
        if 2 * self.columns.len() > 3 * count {
            let mut costs: Vec<f64> = self.columns.iter().map(|column| column.reduced_cost).collect();
            let limit = *costs.select_nth_unstable_by_key(count, |&cost| OrderedFloat(cost)).1;
            let columns = self.columns.split_off(self.free_costs.len());
            for (column, path) in columns.into_iter().zip(std::mem::take(&mut self.paths)) {
                if column.value == 0.0 && column.reduced_cost > limit {
                    self.hashes.remove(&path.hash);
                } else {
                    self.columns.push(column);
                    self.paths.push(path);
                }
            }
        }
    }

    /// Gives the master the best columns, and this point to start from.
    pub fn hand_over(&self, master: &mut Master<'_>) {
        let mut paths: Vec<_> = self.paths().collect();
        paths.sort_by_key(|path| (path.value == 0.0, OrderedFloat(path.reduced_cost)));
        let in_use = paths.iter().take_while(|path| path.value > 0.0).count();
        master.inherited = paths[..in_use].iter().map(|path| (path.column.hash, path.value)).collect();
        paths.truncate(in_use.max(master.column_quota()));
        master.replace_columns(paths.into_iter().map(|path| path.column.clone()).collect());
        master.centre.clone_from(&self.duals);
        master.set_artificials(Artificials::Priced(self.price));

        let mut values: Vec<f64> = self.columns[..self.free_costs.len()].iter().map(|column| column.value).collect();
        values.resize(master.first_path(), 0.0);
        values.extend(master.columns.iter().map(|column| master.inherited.get(&column.hash).copied().unwrap_or(0.0)));
        master.lp.start_near(Guide { duals: self.duals.clone(), values });
    }

    pub fn paths(&self) -> impl Iterator<Item = ProximalPath<'_>> {
        let states = &self.columns[self.free_costs.len()..];
        let path = |(column, state): (_, &BlockColumn)| ProximalPath {
            column,
            value: state.value,
            reduced_cost: state.reduced_cost,
        };
        self.paths.iter().zip(states).map(path)
    }
}
