//! The language's own words, each with an example and its meaning.

use self::Role::{Clause, Field, Function, Type, Value};
use crate::syntax::{Level, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It starts a statement at these levels.
    Statement(&'static [Level]),
    /// Any other keyword.
    Clause,
    Type,
    Value,
    Field,
    Function,
}

pub(super) struct Entry {
    pub word: &'static str,
    pub role: Role,
    pub example: &'static str,
    pub meaning: &'static str,
}

impl Entry {
    pub fn markdown(&self) -> String {
        format!("```vrpm\n{}\n```\n{}", self.example, self.meaning)
    }
}

/// The entry of a token that is none of the model's names.
pub(super) fn entry_at(tokens: &[Token], position: usize) -> Option<&'static Entry> {
    let before = position.checked_sub(1).map_or(";", |before| tokens[before].text);
    let is_called = tokens.get(position + 1).is_some_and(|after| after.text == "(");
    let fitting = ENTRIES.iter().filter(|entry| {
        entry.word == tokens[position].text
            && (entry.role == Field) == (before == ".")
            && (entry.role != Function || is_called)
    });
    // `paths` is both a statement and a function.
    let starts_statement = [";", "{", "}"].contains(&before);
    fitting.min_by_key(|entry| (entry.role == Function) == starts_statement)
}

const MODEL: Role = Role::Statement(&[Level::Model]);
const GRAPH: Role = Role::Statement(&[Level::Graph]);
const BODY: Role = Role::Statement(&[Level::Body]);
const ANYWHERE: Role = Role::Statement(&[Level::Model, Level::Graph, Level::Body]);

const fn entry(word: &'static str, role: Role, example: &'static str, meaning: &'static str) -> Entry {
    Entry { word, role, example, meaning }
}

#[rustfmt::skip]
pub(super) const ENTRIES: &[Entry] = &[
    entry("table", MODEL, "table sites { x: real; demand: int = 0; }", "An ordered set of rows from the data."),
    entry("param", MODEL, "param capacity: int;", "A value from the data. `= value` gives it a default."),
    entry("let", ANYWHERE, "let customers = sites - {depot};",
        "Names a derived value, or a linear expression in variables."),
    entry("assert", ANYWHERE, "assert capacity > 0, \"message\";", "Refuses data for which the condition fails."),
    entry("for", ANYWHERE, "for i in A, j in B if i != j { ... }", "Repeats statements, or a term, for each element."),
    entry("if", ANYWHERE, "if condition { ... }",
        "Selects statements, elements or a value by a condition on the data."),
    entry("else", ANYWHERE, "a if condition else b", "What applies where the condition of the `if` fails."),
    entry("graph", MODEL, "graph route { ... }",
        "What one vehicle may do. A solution is a set of its paths from source to sink."),
    entry("paths", GRAPH, "paths 0..vehicles;",
        "How many paths of this graph a solution has. The default is `0..inf`."),
    entry("resource", GRAPH, "resource load in 0..capacity;",
        "What builds up along a path, from its lower end. It may not pass its upper end."),
    entry("stock", GRAPH, "stock fuel in 0..tank;",
        "What is used up along a path, from its upper end. It may not fall below its lower end."),
    entry("exact", GRAPH, "exact resource aboard in 0..1;",
        "A resource that is never raised to a lower limit: below one, the path is infeasible."),
    entry("span", GRAPH, "span shift of time in 0..max_shift;", "How far a clock has moved since a `start`, or since a departure that the solver chooses."),
    entry("source", GRAPH, "source vertex start at depot;", "Marks the vertex where every path starts."),
    entry("sink", GRAPH, "sink vertex finish at depot;", "Marks the vertex where every path ends."),
    entry("vertex", GRAPH, "vertex visit[i in customers] at i { ... }",
        "A stop. Its body runs each time that a path arrives."),
    entry("arc", GRAPH, "arc u -> v { ... }", "A move between two vertices. Its body runs before that of its head."),
    entry("require", BODY, "require load <= 0;", "The path is infeasible unless this holds here."),
    entry("maps", BODY, "maps x[i, j];", "Adds one, or a factor, to a mapped variable each time that the body runs."),
    entry("packs", BODY, "packs customer[i];", "This vertex or arc counts as a visit of the packing set."),
    entry("wait", BODY, "wait time;", "The path may wait here, so a cost that follows may fall as the clock rises."),
    entry("start", BODY, "start ride[r];", "Starts a span from zero. The path may wait first, within this stop's windows."),
    entry("stop", BODY, "stop ride[r];", "Ends a span."),
    entry("delay", BODY, "delay trip by i.loading;", "The span's last start must have come so much later."),
    entry("recharge", BODY, "recharge battery taking time along filling[s];", "Adds an amount that the solver chooses to a stock, and takes time or cost for it."),
    entry("var", MODEL, "var open[depots]: bool;",
        "A decision outside the paths. Its range is `0..inf` unless `in a..b` follows."),
    entry("mapped", MODEL, "mapped var x[sites, sites]: int;",
        "A variable that equals what `maps` adds to it over all chosen paths."),
    entry("packing", MODEL, "packing customer[customers];", "Things that a solution visits at most once each."),
    entry("minimize", MODEL, "minimize cost;", "The objective, to be made least."),
    entry("maximize", MODEL, "maximize prize - cost;", "The objective, to be made greatest."),
    entry("constraint", MODEL, "constraint serve[i in A]: visits(customer[i]) == 1;",
        "A linear rule over the whole solution."),
    entry("branch", MODEL, "branch x priority 2;", "Tells the search what to branch on. It never changes the answer."),
    entry("in", Clause, "time in i.ready..i.due;",
        "Runs an index over a set, tests for an element, or gives a range or a window."),
    entry("at", Clause, "vertex home at depot;",
        "The row that a vertex stands for, which results show and `v.at` reads; or what a `recharge` takes for each unit."),
    entry("by", Clause, "sort(i in A by i.due)", "The key to sort by, or the amount of a `delay`."),
    entry("of", Clause, "span shift of time;", "The clock that a span measures."),
    entry("costing", Clause, "span shift of time costing wage;", "What each unit of a span adds to the cost."),
    entry("taking", Clause, "recharge battery taking time, cost at rate;", "What a recharge adds to: a resource, `cost`, or both."),
    entry("along", Clause, "recharge battery taking time along filling[s];", "The curve of what it takes to reach each level."),
    entry("per", Clause, "packing station[stations] per path;",
        "Each path visits the set at most once, and other paths may too."),
    entry("path", Clause, "packing station[stations] per path;",
        "Each path visits the set at most once, and other paths may too."),
    entry("then", Clause, "minimize paths(route) then cost;",
        "Ranks objectives: a later one only breaks the ties of those before it."),
    entry("priority", Clause, "branch x priority 2;", "The higher priority is branched on first. The default is 1."),
    entry("together", Clause, "branch together(customer);",
        "Branches on whether two packing sets share a path: Ryan and Foster's rule."),
    entry("consumption", Clause, "branch consumption(load);",
        "Branches on how much of a resource a path has used at a packing set."),
    entry("and", Clause, "a and b", "Whether both hold."),
    entry("or", Clause, "a or b", "Whether at least one holds."),
    entry("not", Clause, "not a", "Whether it fails. `not in` tests that a set lacks an element."),
    entry("div", Clause, "a div b", "The quotient, rounded down."),
    entry("mod", Clause, "a mod b", "The remainder that goes with `div`."),
    entry("int", Type, "param capacity: int;", "A whole number, `inf` or `-inf`."),
    entry("real", Type, "param speed: real;", "A number."),
    entry("bool", Type, "var open: bool;", "`true` or `false`; for a variable, 1 or 0."),
    entry("text", Type, "kind: text;", "Text, written in double quotes."),
    entry("cost", Value, "cost += distance[u.at, v.at];",
        "A body adds to its path's cost. The objective reads the total over all paths."),
    entry("vertices", Value, "for u in vertices { ... }", "The set of the graph's vertices that are declared so far."),
    entry("inf", Value, "resource time in 0..inf;", "Infinity."),
    entry("true", Value, "param strict: bool = true;", "The `bool` that holds."),
    entry("false", Value, "param strict: bool = false;", "The `bool` that fails."),
    entry("at", Field, "v.at", "The row that the vertex stands for."),
    entry("id", Field, "i.id", "The row's id: the data's `id` column, else its position from 1."),
    entry("sum", Function, "sum(e for i in A if c)", "The total. `sum(x[_, j])` adds the members that match."),
    entry("min", Function, "min(a, b)", "The least of some values, of a set or of a generator."),
    entry("max", Function, "max(a, b)", "The greatest of some values, of a set or of a generator."),
    entry("any", Function, "any(c for i in A)", "Whether the condition holds for some element."),
    entry("all", Function, "all(c for i in A)", "Whether the condition holds for every element."),
    entry("visits", Function, "visits(customer[i])", "How often the chosen paths visit a packing set."),
    entry("paths", Function, "paths(route)", "How many paths of a graph the solution has."),
    entry("abs", Function, "abs(a)", "The absolute value."),
    entry("floor", Function, "floor(a)", "Rounds down to an `int`."),
    entry("ceil", Function, "ceil(a)", "Rounds up to an `int`."),
    entry("round", Function, "round(a)", "Rounds to the nearest `int`, and halves up."),
    entry("sqrt", Function, "sqrt(a)", "The square root."),
    entry("pow", Function, "pow(base, exponent)", "A power."),
    entry("exp", Function, "exp(a)", "The exponential function."),
    entry("log", Function, "log(a)", "The natural logarithm."),
    entry("hypot", Function, "hypot(i.x - j.x, i.y - j.y)", "The Euclidean length of two offsets."),
    entry("sin", Function, "sin(angle)", "The sine of an angle in radians."),
    entry("cos", Function, "cos(angle)", "The cosine of an angle in radians."),
    entry("asin", Function, "asin(a)", "The angle with this sine, in radians."),
    entry("atan2", Function, "atan2(y, x)", "The angle of a point, in radians."),
    entry("radians", Function, "radians(degrees)", "Converts an angle from degrees."),
    entry("count", Function, "count(A)", "The number of a set's elements."),
    entry("first", Function, "first(A)", "A set's first element."),
    entry("last", Function, "last(A)", "A set's last element."),
    entry("take", Function, "take(A, n)", "The first `n` elements, or all if there are fewer."),
    entry("sort", Function, "sort(i in A by e)", "The set in ascending order of a key. Ties keep their order."),
    entry("keys", Function, "keys(x)", "The indices of a family's members."),
    entry("given", Function, "given(duration)", "Whether the data has a table, a param, a param's member or a row's cell."),
    entry("position", Function, "position(row)", "The row's place in its table, from 1."),
    entry("curve", Function, "curve((p.level, p.hours) for p in points)", "The piecewise-linear function through some points. `f(x)` applies it."),
    entry("inverse", Function, "inverse(filling)", "The inverse of a curve that only rises or only falls."),
    entry("undirected", Function, "undirected((e.tail, e.head, e.length) for e in edges)",
        "A network of two-way streets."),
    entry("directed", Function, "directed((e.tail, e.head, e.length) for e in edges)", "A network of one-way streets."),
    entry("shortest", Function, "shortest(streets, a, b)",
        "The length of the shortest way, or `inf` if there is none."),
    entry("shortest_path", Function, "shortest_path(streets, a, b)", "The nodes of the shortest way, with both ends."),
];

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::{ENTRIES, Role};
    use crate::check::function_names;
    use crate::syntax::STATEMENT_KEYWORDS;

    fn words(has_role: impl Fn(Role) -> bool) -> BTreeSet<&'static str> {
        ENTRIES.iter().filter(|entry| has_role(entry.role)).map(|entry| entry.word).collect()
    }

    #[test]
    fn the_words_are_those_of_the_grammar_and_the_checker() {
        let quoted = include_str!("../../grammar/vrpm.pest").split('"');
        let keywords = quoted.filter(|word| word.len() > 1 && word.chars().all(|c| c.is_ascii_lowercase()));
        assert_eq!(words(|role| matches!(role, Role::Statement(_) | Role::Clause)), keywords.collect());
        assert_eq!(words(|role| matches!(role, Role::Statement(_))), STATEMENT_KEYWORDS.into());
        assert_eq!(words(|role| role == Role::Function), function_names().collect());
    }
}
