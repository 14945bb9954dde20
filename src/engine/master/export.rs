//! The master in the model's own names, units and sense.

use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Master;
use crate::engine::runtime::{Context, FractionalPath, Relaxation};
use crate::engine::types::{Column, Row, RowKind, variable_values};
use crate::formulation::RowOrigin;
use crate::tolerance::INTEGRALITY;

/// Its name, if it is the model's, and the factor by which the engine has multiplied it.
fn origin(Context { problem, formulation, .. }: &Context<'_>, row: &Row) -> Option<(String, f64)> {
    let RowKind::Model(id) = row.kind else { return None };
    let name = |name| &problem.names[name];
    let name = match formulation.rows[id].origin {
        RowOrigin::Constraint(position) => name(problem.constraints[position].name).to_owned(),
        RowOrigin::Objective(rank) => format!("objective({})", rank + 1),
        RowOrigin::Bounds(id) | RowOrigin::Watched(id) => {
            format!("range({})", name(problem.variables[id.index()].name))
        }
        RowOrigin::Set(set) => format!("visits({})", name(problem.packing_sets[set.index()].name)),
        RowOrigin::Paths(own) => format!("paths({})", name(problem.graph(formulation.subproblems[own].graphs[0]).name)),
    };
    Some((name, formulation.rows[id].scale))
}

fn fractional(Context { problem, formulation, .. }: &Context<'_>, column: &Column, value: f64) -> FractionalPath {
    let subproblem = &formulation.subproblems[column.subproblem];
    let graph = problem.graph(subproblem.graphs[0]);
    let arcs = column.arcs.iter().flat_map(|&arc| &subproblem.network.arcs.origins[arc]);
    let vertices = [graph.source].into_iter().chain(arcs.map(|&arc| graph.arc(arc).head));
    FractionalPath {
        graph: problem.names[graph.name].to_owned(),
        value,
        cost: formulation.scale.to_net(column.cost),
        vertices: vertices.map(|vertex| problem.names[graph.vertex(vertex).name].to_owned()).collect(),
    }
}

impl Master<'_> {
    /// `duals` are those that exact pricing has confirmed, by `rows`. The LP's own may suit only its columns.
    pub fn relaxation(&self, rows: &[Arc<Row>], duals: &[f64]) -> Relaxation {
        let Context { problem, formulation, .. } = self.context;
        let support = self.support();
        let values = variable_values(formulation, problem.variables.len(), &support, self.free_values());
        let variables = problem.variables.iter().zip(values).filter(|(_, value)| value.abs() > 0.1 * INTEGRALITY);
        let dual = |(row, &dual): (&Arc<Row>, &f64)| {
            let (name, scale) = origin(self.context, row).filter(|_| dual != 0.0)?;
            Some((name, formulation.scale.to_net(dual * scale)))
        };
        Relaxation {
            duals: rows.iter().zip(duals).filter_map(dual).collect(),
            variables: variables.map(|(own, value)| (problem.names[own.name].to_owned(), value)).collect(),
            paths: support.iter().map(|(column, value)| fractional(self.context, column, *value)).collect(),
        }
    }

    /// The LP in free MPS, without its artificial columns. A comment gives the vertices of each path.
    pub fn to_mps(&self) -> String {
        let Context { problem, formulation, .. } = self.context;
        let mut used = FxHashSet::from_iter(["objective".to_owned()]);
        // MPS has no quotes, so a name loses its blanks, and may then need a mark to stay its own.
        let mut word = |name: &str| {
            let mut word = name.replace(|own: char| !own.is_ascii_graphic(), "_");
            while !used.insert(word.clone()) {
                word += &format!("~{}", used.len());
            }
            word
        };
        let mut sections: [String; 5] = Default::default();
        let [rows, columns, limits, ranges, bounds] = &mut sections;
        let mut names = Vec::new();
        for (position, row) in self.rows.iter().enumerate() {
            let family = row.cut_family().map_or("branch", |_| "cut");
            let (name, scale) = origin(self.context, row).unwrap_or_else(|| (format!("{family}{position}"), 1.0));
            let (name, lower, upper) = (word(&name), row.lower / scale, row.upper / scale);
            let (kind, limit) = match (lower.is_finite(), upper.is_finite()) {
                (true, _) => (if lower == upper { 'E' } else { 'G' }, lower),
                (false, true) => ('L', upper),
                (false, false) => ('N', 0.0),
            };
            let _ = writeln!(rows, " {kind} {name}");
            let _ = (limit != 0.0).then(|| writeln!(limits, " RHS {name} {limit:?}"));
            let _ = (kind == 'G' && upper.is_finite()).then(|| writeln!(ranges, " RNG {name} {:?}", upper - lower));
            names.push((name, scale));
        }
        let write_column = |text: &mut String, name: &str, cost: f64, position: usize| {
            let _ = writeln!(text, " {name} objective {:?}", formulation.scale.to_net(cost));
            for &(row, value) in self.lp.entries(position) {
                let (row, scale) = &names[row as usize];
                let _ = writeln!(text, " {name} {row} {:?}", value / scale);
            }
        };
        for (position, (variable, &(lower, upper))) in formulation.free.iter().zip(&self.free_bounds).enumerate() {
            let name = word(&problem.names[problem.variables[variable.id.index()].name]);
            write_column(columns, &name, variable.cost, position);
            *bounds +=
                &if lower.is_finite() { format!(" LO BND {name} {lower:?}\n") } else { format!(" MI BND {name}\n") };
            let _ = upper.is_finite().then(|| writeln!(bounds, " UP BND {name} {upper:?}"));
        }
        for (number, column) in self.columns.iter().enumerate() {
            let (name, path) = (word(&format!("path{}", number + 1)), fractional(self.context, column, 0.0));
            let _ = writeln!(columns, "* {name} in {}: {}", path.graph, path.vertices.join(" "));
            write_column(columns, &name, column.cost, self.first_path() + number);
        }
        let sense = if formulation.scale.factor < 0.0 { "OBJSENSE\n MAX\n" } else { "" };
        format!(
            "NAME vrpmc_master\n{sense}ROWS\n N objective\n{rows}COLUMNS\n{columns}RHS\n RHS objective {:?}\n{limits}\
             RANGES\n{ranges}BOUNDS\n{bounds}ENDATA\n",
            0.0 - formulation.scale.constant
        )
    }
}
