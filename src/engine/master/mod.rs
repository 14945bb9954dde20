//! The restricted master: one live LP over the free variables, artificial columns and the paths found so far.

mod blocks;
mod bound;
mod dual_scale;
mod export;
mod index;
mod proximal;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use ordered_float::OrderedFloat;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::engine::runtime::{Context, Switch, Task};
use crate::engine::types::{ArcSum, Column, Row, RowKind};
use crate::formulation::{Formulation, RowId};
use crate::lp::Program;
use crate::lp::coin::{BasisStatus, LpStatus, Simplex};
use crate::tolerance::{INFEASIBILITY, INTEGRALITY, ZERO_DUAL};
use crate::util::lists::Lists;
use crate::util::shared::Shared;

pub(crate) use bound::LagrangianBound;
pub(crate) use dual_scale::{first_dual, mean_dual};
pub(crate) use index::RowIndex;
pub(crate) use proximal::Proximal;

pub(crate) const NONNEGATIVE: (f64, f64) = (0.0, f64::INFINITY);

/// The LP keeps this many columns, and `COLUMNS_PER_ROW` more for each row: a pivot's time grows with them.
const COLUMNS: usize = 300;
const COLUMNS_PER_ROW: usize = 2;

/// A slack cut stays if its dual at the stability centre is above this, as it would soon come back.
const SLACK_DUAL: f64 = 0.05;

/// What the artificial columns, which make up for any violation of a row, cost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Artificials {
    /// The LP is then a relaxation, so its bounds hold.
    Priced(f64),
    /// Phase 1: they cost 1, and all else nothing.
    Only,
    Forbidden,
}

/// A master without its LP, from which it can be built again.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    #[serde(with = "serde_with::As::<Vec<(Shared, serde_with::Same)>>")]
    pub rows: Vec<(Arc<Row>, BasisStatus)>,
    #[serde(with = "serde_with::As::<Vec<(Shared, serde_with::Same)>>")]
    pub columns: Vec<(Arc<Column>, BasisStatus)>,
    /// Empty before the first solve.
    pub free: Vec<BasisStatus>,
    /// Duals near the optimum, by row, and the values of the columns. Those left out are zero.
    pub centre: Vec<f64>,
    pub values: FxHashMap<u64, f64>,
}

impl Snapshot {
    pub fn row_list(&self) -> Vec<Arc<Row>> {
        self.rows.iter().map(|(row, _)| row.clone()).collect()
    }

    /// The columns in use, with their values.
    pub fn support(&self) -> impl Iterator<Item = (&Arc<Column>, f64)> {
        self.columns.iter().filter_map(|(column, _)| Some((column, *self.values.get(&column.hash)?)))
    }
}

pub(crate) struct Master<'a> {
    pub context: &'a Context<'a>,
    lp: Program,
    pub rows: Vec<Arc<Row>>,
    pub columns: Vec<Arc<Column>>,
    /// Duals near the optimum, by row, from which the next column generation starts.
    pub centre: Vec<f64>,
    /// A solution that is newer than the LP's own, by the hashes of the columns. Empty once the LP has been solved.
    pub inherited: FxHashMap<u64, f64>,
    hashes: FxHashSet<u64>,
    index: RowIndex<'a>,
    free_terms: Lists<(u32, f64)>,
    /// Those of the model, narrowed by branching.
    pub free_bounds: Vec<(f64, f64)>,
    /// The row of each artificial column. They follow the free variables, and the paths follow them.
    artificial_rows: Vec<Arc<Row>>,
    artificials: Artificials,
    next_simplex: Simplex,
}

impl<'a> Master<'a> {
    pub fn new(context: &'a Context<'a>, snapshot: &Snapshot, artificials: Artificials) -> Self {
        let formulation = context.formulation;
        let (mut rows, mut row_statuses): (Vec<Arc<Row>>, Vec<_>) = snapshot.rows.iter().cloned().unzip();
        if rows.is_empty() {
            // Clp needs a row.
            rows.push(Arc::new(Row { lower: 0.0, upper: 0.0, kind: RowKind::Sum(Arc::new(ArcSum::default())) }));
            row_statuses.push(BasisStatus::BASIC);
        }
        let mut index = RowIndex::new(formulation, &rows);
        let free_terms = index.free_terms();
        let free_bounds = free_bounds(formulation, &rows);

        let has_basis = snapshot.free.len() == formulation.free.len();
        let status = |own: BasisStatus, otherwise| if has_basis { own } else { otherwise };
        let of_rows = rows.iter().zip(row_statuses).map(|(row, own)| (row.bounds(), status(own, BasisStatus::BASIC)));
        let mut lp = Program::new(of_rows);
        let mut at_rest = vec![0.0; rows.len()];
        for (position, (variable, terms)) in formulation.free.iter().zip(free_terms.iter()).enumerate() {
            let (lower, upper) = free_bounds[position];
            let own = snapshot.free.get(position).copied().filter(|_| lower < upper).unwrap_or(BasisStatus::AT_LOWER);
            lp.add_column((lower, upper), variable.cost, terms, own);
            let resting = 0.0_f64.max(lower).min(upper);
            terms.iter().for_each(|&(row, value)| at_rest[row as usize] += value * resting);
        }
        // Each row that no paths and resting variables violate gets an artificial, and so does the first, as Clp needs
        // a column.
        let mut artificial_rows = Vec::new();
        for ((row, activity), position) in rows.iter().zip(at_rest).zip(0..) {
            if activity < row.lower || activity > row.upper || position == 0 {
                let entry = (position, if activity > row.upper { -1.0 } else { 1.0 });
                lp.add_column(NONNEGATIVE, 0.0, &[entry], BasisStatus::AT_LOWER);
                artificial_rows.push(row.clone());
            }
        }
        let columns: Vec<Arc<Column>> = snapshot.columns.iter().map(|(column, _)| column.clone()).collect();
        for (column, own) in &snapshot.columns {
            lp.add_column(NONNEGATIVE, column.cost, index.entries(column.path()), status(*own, BasisStatus::AT_LOWER));
        }
        context.work.add(10 * lp.nonzeros() as u64);

        let mut centre = snapshot.centre.clone();
        centre.resize(rows.len(), 0.0);
        let hashes = columns.iter().map(|column| column.hash).collect();
        let mut master = Self {
            context,
            lp,
            rows,
            columns,
            centre,
            inherited: snapshot.values.clone(),
            hashes,
            index,
            free_terms,
            free_bounds,
            artificial_rows,
            artificials: Artificials::Forbidden,
            next_simplex: Simplex::Dual,
        };
        master.apply_artificials(artificials);
        master
    }

    pub fn snapshot(&self) -> Snapshot {
        let (rows, columns) = self.lp.basis();
        let (free, rest) = columns.split_at(self.context.formulation.free.len());
        let (artificials, columns) = rest.split_at(self.artificial_rows.len());
        let mut snapshot = Snapshot {
            rows: self.rows.iter().cloned().zip(rows.iter().copied()).collect(),
            columns: self.columns.iter().cloned().zip(columns.iter().copied()).collect(),
            free: free.to_vec(),
            centre: self.centre.clone(),
            values: match self.inherited.is_empty() {
                true => self.support().iter().map(|(column, value)| (column.hash, *value)).collect(),
                false => self.inherited.clone(),
            },
        };
        // A row's slack stands in for its artificial.
        for (own_row, _) in
            self.artificial_rows.iter().zip(artificials).filter(|(_, status)| **status == BasisStatus::BASIC)
        {
            snapshot
                .rows
                .iter_mut()
                .filter(|(row, _)| Arc::ptr_eq(row, own_row))
                .for_each(|row| row.1 = BasisStatus::BASIC);
        }
        snapshot
    }

    /// Its columns are the free variables, the artificial columns, and from `first_path` on the paths.
    pub fn lp(&self) -> &Program {
        &self.lp
    }

    pub fn free_terms(&self) -> &Lists<(u32, f64)> {
        &self.free_terms
    }

    pub fn first_path(&self) -> usize {
        self.context.formulation.free.len() + self.artificial_rows.len()
    }

    pub fn artificials(&self) -> Artificials {
        self.artificials
    }

    /// What the objective counts for.
    pub fn weight(&self) -> f64 {
        if self.artificials == Artificials::Only { 0.0 } else { 1.0 }
    }

    pub fn set_artificials(&mut self, artificials: Artificials) {
        if artificials != self.artificials {
            self.apply_artificials(artificials);
            self.next_simplex = Simplex::Primal;
        }
    }

    fn apply_artificials(&mut self, artificials: Artificials) {
        let old_weight = self.weight();
        self.artificials = artificials;
        let (bounds, cost) = match artificials {
            Artificials::Priced(price) => (NONNEGATIVE, price),
            Artificials::Only => (NONNEGATIVE, 1.0),
            Artificials::Forbidden => ((0.0, 0.0), 0.0),
        };
        let free = &self.context.formulation.free;
        let first_path = self.first_path();
        let weight = self.weight();
        (free.len()..first_path).for_each(|column| self.lp.set_column(column, bounds, cost));
        if weight != old_weight {
            for (position, variable) in free.iter().enumerate() {
                self.lp.set_column(position, self.free_bounds[position], weight * variable.cost);
            }
            for (position, column) in (first_path..).zip(&self.columns) {
                self.lp.set_column(position, NONNEGATIVE, weight * column.cost);
            }
        }
    }

    pub fn solve(&mut self) -> LpStatus {
        let first = std::mem::replace(&mut self.next_simplex, Simplex::Primal);
        let context = self.context;
        self.inherited.clear();
        context.tick(0);
        context.work.during(Task::Lp, || {
            let (verdict, work) = self.lp.solve(first, !context.has(Switch::NoDenseSimplex), &|| context.should_stop());
            context.work.add(work);
            verdict
        })
    }

    pub fn value(&self) -> f64 {
        self.lp.objective()
    }

    pub fn free_values(&self) -> &[f64] {
        &self.lp.values()[..self.context.formulation.free.len()]
    }

    /// The total of the artificial columns.
    pub fn violation(&self) -> f64 {
        self.lp.values()[self.context.formulation.free.len()..self.first_path()].iter().sum()
    }

    pub fn reduced_costs(&self) -> &[f64] {
        &self.lp.reduced_costs()[self.first_path()..]
    }

    fn path_values(&self) -> &[f64] {
        &self.lp.values()[self.first_path()..]
    }

    /// The columns in use, with their values.
    pub fn support(&self) -> Vec<(Arc<Column>, f64)> {
        let values = self.columns.iter().zip(self.path_values());
        values
            .filter(|&(_, &value)| value > 0.1 * INTEGRALITY)
            .map(|(column, &value)| (column.clone(), value))
            .collect()
    }

    /// The duals, each with the sign that its row allows.
    pub fn duals(&self) -> Vec<f64> {
        let clamp = |(row, &dual): (&Arc<Row>, &f64)| {
            let side = if dual > 0.0 { row.lower } else { row.upper };
            if side.is_finite() && dual.abs() > ZERO_DUAL { dual } else { 0.0 }
        };
        self.rows.iter().zip(self.lp.duals()).map(clamp).collect()
    }

    pub fn reduced_cost(&mut self, column: &Column, duals: &[f64]) -> f64 {
        let mut cost = self.weight() * column.cost;
        self.index.coefficients(column.path(), |row, value| cost -= value * duals[row as usize]);
        cost
    }

    pub fn contains(&self, column: &Column) -> bool {
        self.hashes.contains(&column.hash)
    }

    /// Adds the columns that are new, and says how many those are.
    pub fn add_columns(&mut self, columns: impl IntoIterator<Item = Arc<Column>>) -> usize {
        let before = self.columns.len();
        let weight = self.weight();
        self.context.work.during(Task::Lp, || {
            for column in columns.into_iter().filter(|column| self.hashes.insert(column.hash)) {
                let entries = self.index.entries(column.path());
                self.lp.add_column(NONNEGATIVE, weight * column.cost, entries, BasisStatus::AT_LOWER);
                self.context.work.add(10 * entries.len() as u64);
                self.columns.push(column);
            }
        });
        let added = self.columns.len() - before;
        self.context.journal.columns.fetch_add(added as u64, Relaxed);
        added
    }

    /// Keeps the columns for which `keep`, given their reduced cost, says so.
    pub fn retain_columns(&mut self, keep: impl Fn(&Column, f64) -> bool) {
        let is_kept: Vec<bool> =
            self.columns.iter().zip(self.reduced_costs()).map(|(column, &cost)| keep(column, cost)).collect();
        if is_kept.contains(&false) {
            let first_path = self.first_path();
            self.lp.retain_columns(|column| column < first_path || is_kept[column - first_path]);
            let mut is_kept = is_kept.into_iter();
            self.columns.retain(|column| is_kept.next() == Some(true) || !self.hashes.remove(&column.hash));
        }
    }

    /// Makes these the columns, besides those of the basis.
    pub fn replace_columns(&mut self, columns: Vec<Arc<Column>>) {
        let mut is_kept: FxHashSet<u64> = columns.iter().map(|column| column.hash).collect();
        let statuses = self.lp.basis().1[self.first_path()..].iter().zip(&self.columns);
        is_kept.extend(statuses.filter(|(status, _)| **status == BasisStatus::BASIC).map(|(_, column)| column.hash));
        self.retain_columns(|column, _| is_kept.contains(&column.hash));
        self.next_simplex = if self.add_columns(columns) > 0 { Simplex::Primal } else { Simplex::Dual };
    }

    /// How many columns are worth keeping.
    pub fn column_quota(&self) -> usize {
        COLUMNS + COLUMNS_PER_ROW * self.rows.len()
    }

    /// Drops the columns of highest reduced cost once there are many: the LP's time grows with them.
    pub fn purge_columns(&mut self) {
        let kept = self.column_quota();
        if 2 * self.columns.len() > 3 * kept {
            let mut costs = self.reduced_costs().to_vec();
            let limit = costs.select_nth_unstable_by_key(kept, |&cost| OrderedFloat(cost)).1.max(1e-4);
            self.retain_columns(|_, cost| cost <= limit);
        }
    }

    /// Builds the LP again with more rows, which may need artificials of their own.
    pub fn add_rows(&mut self, rows: impl IntoIterator<Item = Arc<Row>>) {
        let mut snapshot = self.snapshot();
        for row in rows {
            row.cut_family().into_iter().for_each(|family| self.context.journal.count_cut(family));
            snapshot.rows.push((row, BasisStatus::BASIC));
        }
        *self = Self::new(self.context, &snapshot, self.artificials);
    }

    /// Drops the cuts for which `keep`, given whether they are slack, says no.
    pub fn retain_cuts(&mut self, keep: impl Fn(&Row, bool) -> bool) {
        let is_slack = (self.lp.basis().0.iter())
            .zip(&self.centre)
            .map(|(&status, &dual)| status == BasisStatus::BASIC && dual.abs() <= SLACK_DUAL);
        let statuses = self.rows.iter().zip(is_slack);
        let is_kept: Vec<bool> = statuses.map(|(row, is_slack)| !row.is_cut() || keep(row, is_slack)).collect();
        if is_kept.contains(&false) {
            let dropped = self.rows.iter().zip(&is_kept).filter(|(_, is_kept)| !**is_kept);
            let dropped: FxHashSet<*const Row> = dropped.map(|(row, _)| Arc::as_ptr(row)).collect();
            let free = self.context.formulation.free.len();
            let artificial_rows = &self.artificial_rows;
            let is_needed = |row: &Arc<Row>| !dropped.contains(&Arc::as_ptr(row));
            self.lp.retain_columns(|column| {
                column.checked_sub(free).and_then(|at| artificial_rows.get(at)).is_none_or(is_needed)
            });
            self.artificial_rows.retain(is_needed);
            self.lp.retain_rows(|row| is_kept[row]);
            let mut of_rows = is_kept.iter();
            let mut of_centre = is_kept.iter();
            self.rows.retain(|_| of_rows.next() == Some(&true));
            self.centre.retain(|_| of_centre.next() == Some(&true));
            self.index = RowIndex::new(self.context.formulation, &self.rows);
            self.free_terms = self.index.free_terms();
        }
    }

    /// The lazy rows that are not in the LP yet: all of them, or those that its solution violates.
    pub fn missing_rows(&self, only_violated: bool) -> Vec<Arc<Row>> {
        let formulation = self.context.formulation;
        let mut is_missing: Vec<bool> = formulation.rows.iter().map(|row| row.is_lazy).collect();
        for row in &self.rows {
            if let RowKind::Model(position) = row.kind {
                is_missing[position] = false;
            }
        }
        let missing = (0..is_missing.len()).map(RowId::new).filter(|&row| is_missing[row]);
        let mut rows: Vec<Arc<Row>> = missing.map(|row| Arc::new(Row::model(formulation, row))).collect();
        if only_violated && !rows.is_empty() {
            let mut index = RowIndex::new(formulation, &rows);
            let mut activities = vec![0.0; rows.len()];
            for (column, value) in self.support() {
                index.coefficients(column.path(), |row, coefficient| activities[row as usize] += value * coefficient);
            }
            let mut activities = activities.into_iter();
            rows.retain(|row| {
                activities.next().is_some_and(|sum| sum < row.lower - INFEASIBILITY || sum > row.upper + INFEASIBILITY)
            });
        }
        rows
    }
}

/// A branch on one integer variable becomes its bound too. A row holds only to the LP's tolerance, which a big M can turn
/// into much, while a variable that is fixed and not basic is exact.
fn free_bounds(formulation: &Formulation, rows: &[Arc<Row>]) -> Vec<(f64, f64)> {
    let mut bounds: Vec<_> = formulation.free.iter().map(|variable| (variable.lower, variable.upper)).collect();
    for row in rows {
        if let RowKind::Sum(sum) = &row.kind
            && let ([], &[(variable, 1.0)]) = (&sum.arcs[..], &sum.free[..])
            && formulation.free[variable as usize].integer
            && sum.user_cut.is_none()
        {
            let (lower, upper) = &mut bounds[variable as usize];
            *lower = lower.max(row.lower.floor()).min(*upper);
            *upper = upper.min(row.upper.ceil()).max(*lower);
        }
    }
    bounds
}
