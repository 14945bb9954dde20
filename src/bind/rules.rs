//! A model that declares `benchmark` answers for benchmark files, so it must read each of their rules.

use super::schema::Shape;
use super::{Data, Entry, Wanted, ignore_option, wanted};
use crate::check::{Action, Expr, ExprKind, Model, Statement, Type, compile};
use crate::data::{BENCHMARK, Value};
use crate::diagnostic::{Diagnostic, Source};
use crate::models::{BUNDLED, BundledModel};
use crate::suggest::{excerpt, list, list_names};

/// Pairs of names of which a model needs to read only one, if the data has both.
const ALTERNATIVES: &[[&str; 2]] = &[
    ["capacity", "vehicle_types.capacity"],
    ["vehicles", "vehicle_types.vehicles"],
    ["vehicles", "vehicles_per_depot"],
    ["vehicle_cost", "vehicle_types.fixed_cost"],
    ["distance_cost", "vehicle_types.distance_cost"],
    ["sites.demand", "requests.demand"],
];

/// What the file calls the rules whose names do not say it.
const GLOSSES: &[(&str, &str)] = &[
    ("open_routes", "the type OVRP"),
    ("linehauls_first", "the type VRPB"),
    ("max_duration", "a limit on each route's distance and service"),
    ("reloads", "several trips for each vehicle"),
    ("sites.due", "time windows"),
    ("sites.vehicles", "a fleet for each depot"),
];

/// The error for the rules of a benchmark file that the model would pass over.
pub(crate) fn unread_rules(model: &Model, data: &Data) -> Option<Diagnostic> {
    super::declared(model).find(|symbol| symbol.name == BENCHMARK && symbol.ty == Type::Bool)?;
    let unread = unread_by(&wanted(model), data);
    let (_, entry) = *unread.first()?;
    let describe =
        |&(rule, entry): &(&str, &Entry)| match (GLOSSES.iter().find(|(name, _)| *name == rule), &entry.item.value) {
            (Some((_, gloss)), _) => format!("`{rule}` ({gloss})"),
            (_, Value::Text(text)) => format!("`{}` ({})", excerpt(rule), excerpt(text)),
            _ => format!("`{}`", excerpt(rule)),
        };
    let rules = list(unread.iter().map(describe), "and");
    let message = format!("the problem in `{}` has rules that this model lacks: {rules}", entry.origin.name());
    let way = match &fitting_models(data)[..] {
        [] => "no bundled model has all its rules: add them to a copy, which `vrpmc models NAME` prints".to_owned(),
        [one] => format!("the bundled model `{one}` has them"),
        several => format!("the bundled models {} have them", list_names(several.iter().copied())),
    };
    let options: Vec<_> = unread.iter().map(|(rule, _)| ignore_option(rule)).collect();
    let help = format!("{way}\nto solve the problem without them, pass `{}`", options.join(" "));
    Some(entry.error(entry.item.place, message).with_help(help))
}

impl Data {
    /// Each rule that is in force, with the entry that holds it.
    pub(super) fn rules(&self) -> impl Iterator<Item = (&str, &Entry)> {
        let all = self.entries.values().flat_map(|entry| entry.rules.iter().map(move |rule| (rule.as_str(), entry)));
        all.filter(|(rule, _)| self.has(rule))
    }

    /// Whether a name or a `table.column` is given and not ignored.
    fn has(&self, name: &str) -> bool {
        let Some((table_name, column)) = name.split_once('.') else { return self.entry(name).is_some() };
        let value = self.entry(table_name).map(|entry| &entry.item.value);
        matches!(value, Some(Value::Table(table)) if table.columns.contains_key(column))
            && !self.ignores_column(table_name, column)
    }
}

fn unread_by<'d>(wanted: &[Wanted], data: &'d Data) -> Vec<(&'d str, &'d Entry)> {
    let reads = |name: &str| wanted.iter().any(|wanted| wanted.covers(name));
    let is_met = |rule: &str| {
        let mut others = ALTERNATIVES.iter().filter(|pair| pair.contains(&rule)).flatten();
        reads(rule) || others.any(|other| reads(other) && data.has(other))
    };
    data.rules().filter(|(rule, _)| !is_met(rule)).collect()
}

/// The bundled models that read every rule, and are otherwise the nearest to the data.
fn fitting_models(data: &Data) -> Vec<&'static str> {
    const MOST: usize = 3;
    let rank = |bundled: &BundledModel| {
        let model = compile(&Source::new(bundled.name, bundled.text.to_owned())).0?;
        let wanted = wanted(&model);
        unread_by(&wanted, data).is_empty().then(|| (remoteness(&model, &wanted, data), wanted.len(), bundled.name))
    };
    let mut fitting: Vec<_> = BUNDLED.iter().filter_map(rank).collect();
    fitting.sort_unstable();
    let nearest = fitting.first().map(|&(remoteness, ..)| remoteness);
    fitting
        .into_iter()
        .filter(|&(remoteness, ..)| Some(remoteness) == nearest)
        .map(|(.., name)| name)
        .take(MOST)
        .collect()
}

/// How many tables a model has that the data lacks; then rules that it switches on itself, scalars, and columns.
fn remoteness(model: &Model, wanted: &[Wanted], data: &Data) -> [usize; 4] {
    let is_switched_on = |statement: &&Statement| {
        matches!(&statement.action, Action::Param { family, default: Some(Expr { kind: ExprKind::Bool(true), .. }) }
            if !data.has(&model.symbol(family.symbol).name))
    };
    let mut counts = [0, model.statements.iter().filter(is_switched_on).count(), 0, 0];
    for Wanted { name, shape, has_default } in wanted {
        match shape {
            Shape::Table(_) if !data.has(name) => counts[0] += 1,
            Shape::Table(columns) => {
                counts[3] += columns.iter().filter(|column| !data.has(&format!("{name}.{column}"))).count();
            }
            Shape::Scalar if !has_default && !data.has(name) => counts[2] += 1,
            _ => {}
        }
    }
    counts
}
