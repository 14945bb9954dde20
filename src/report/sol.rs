//! CVRPLIB's `.sol` files: `Route #1: 21 31 19` for each route, then `Cost 784`.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::Range;

use super::Solution;
use super::arcs::ArcFinder;
use super::claims::Claims;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::ir::{self, ArcId, Graph, GraphId, Place, Problem, VertexId};
use crate::number::Number;

const USE_JSON: &str = "the result JSON that `--json` writes can hold any solution";

/// More vehicles than this are no fleet that a file would list.
const MAX_LISTED_VEHICLES: u64 = 10_000;

/// How a `.sol` file numbers places and routes.
pub(crate) struct SolNumbers {
    /// By place. Depots, where some graph starts or ends, are 0, and the other rows count from 1. If routes start at
    /// several depots and those are the first rows, all rows count from 0, as in PyVRP.
    places: Vec<usize>,
    /// By graph, if each has its own depot and a limit: the numbers of its routes, as PyVRP has one for each vehicle.
    vehicles: Option<Vec<Range<u64>>>,
}

impl SolNumbers {
    /// Fails if the model's paths are not lists of rows.
    pub fn new(problem: &Problem) -> Result<Self, Diagnostic> {
        if problem.places.is_empty() {
            let message = "a .sol file lists the rows that each route visits, but no vertex of this model has an `at`";
            return Err(Diagnostic::error(message).with_help(USE_JSON));
        }
        let ends = problem.graphs.iter().flat_map(|graph| [graph.source, graph.sink].map(|end| graph.vertex(end).at));
        let position = |place: &Place| (place.table, place.row);
        let depots: BTreeSet<_> = ends.flatten().map(|place| position(&problem.places[place.index()])).collect();
        let customers = problem.places.iter().filter(|place| !depots.contains(&position(place)));
        if customers.map(|place| place.table).collect::<BTreeSet<_>>().len() > 1 {
            let message = "a .sol file numbers the rows of one table, but this model's routes visit several";
            return Err(Diagnostic::error(message).with_help(USE_JSON));
        }
        let starts: BTreeSet<_> =
            problem.graphs.iter().filter_map(|graph| Some(graph.vertex(graph.source).at?.index())).collect();
        let counts_depots = starts.len() > 1 && depots.iter().map(|&(_, row)| row).eq(0..depots.len());
        let number = |place: &Place| match depots.contains(&position(place)) {
            _ if counts_depots => place.row,
            true => 0,
            false => place.row + 1 - depots.range((place.table, 0)..position(place)).count(),
        };
        let mut listed = 0;
        let vehicles = problem.graphs.iter().map(|graph| {
            let first = listed + 1;
            listed = graph.max_paths?.checked_add(listed).filter(|&listed| listed <= MAX_LISTED_VEHICLES)?;
            Some(first..listed + 1)
        });
        let has_own_depots = starts.len() > 1 && starts.len() == problem.graphs.len();
        let vehicles = vehicles.collect::<Option<_>>().filter(|_| has_own_depots);
        Ok(Self { places: problem.places.iter().map(number).collect(), vehicles })
    }

    fn of(&self, graph: &Graph, vertex: VertexId) -> Option<usize> {
        graph.vertex(vertex).at.map(|place| self.places[place.index()])
    }
}

pub(crate) fn write_sol(problem: &Problem, numbers: &SolNumbers, solution: &Solution) -> String {
    let mut routes: Vec<_> =
        solution.raw.paths.iter().flat_map(|path| (0..path.count).map(move |_| Some(path))).collect();
    if let Some(vehicles) = &numbers.vehicles {
        let of_graph = |(graph, vehicles): (usize, &Range<u64>)| {
            let own = routes.iter().copied().filter(move |path| path.is_some_and(|path| path.graph.index() == graph));
            own.chain(std::iter::repeat(None)).take(vehicles.clone().count())
        };
        routes = vehicles.iter().enumerate().flat_map(of_graph).collect();
    }
    let mut text = String::new();
    for (route, path) in (1..).zip(routes) {
        let _ = write!(text, "Route #{route}:");
        if let Some(path) = path {
            let graph = problem.graph(path.graph);
            for number in path.arcs[1..].iter().filter_map(|&arc| numbers.of(graph, graph.arc(arc).tail)) {
                let _ = write!(text, " {number}");
            }
        }
        text.push('\n');
    }
    let _ = writeln!(text, "Cost {}", Number(solution.objective()));
    text
}

/// Whether `text` has routes and a cost, and nothing else that would be lost with it.
pub(super) fn is_sol(text: &str) -> bool {
    let is_number = |word: &str| word.parse::<f64>().is_ok();
    text.lines().all(|line| {
        let mut words = line.split([' ', '\t', '#', ':']).filter(|word| !word.is_empty());
        words.next().is_none_or(|first| first.eq_ignore_ascii_case("route") || first.eq_ignore_ascii_case("cost"))
            && words.all(is_number)
    })
}

pub(super) fn read(problem: &Problem, source: &Source) -> Result<(ir::Solution, Claims), Diagnostic> {
    let starts_with = |line: &str, word: &str| line.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word));
    let lines = || source.text().split(['\n', '\r']).map(str::trim);
    if !lines().any(|line| starts_with(line, "route") || starts_with(line, "cost")) {
        let message = format!("{} is neither a result in JSON nor a CVRPLIB .sol file", source.name());
        return Err(Diagnostic::error(message).with_help("a .sol file has lines such as `Route #1: 21 31 19`"));
    }
    let numbers = SolNumbers::new(problem)?;
    if problem.graphs.len() > 1 && numbers.vehicles.is_none() {
        let message = format!("{} does not say to which of the model's graphs each route belongs", source.name());
        return Err(Diagnostic::error(message).with_help(USE_JSON));
    }
    let reader = RouteReader { problem, source, numbers, finder: ArcFinder::new(problem) };
    let mut solution = ir::Solution::default();
    let mut claims = Claims::default();
    for line in lines() {
        if starts_with(line, "route") {
            solution.paths.extend(reader.route(line)?);
        } else if starts_with(line, "cost") {
            let word = line["cost".len()..].trim_start_matches([':', ' ', '\t']);
            let cost = word.parse().map_err(|_| reader.error(line, "the cost is not a number".into()))?;
            let decimals = word.split_once('.').map_or(0, |(_, decimals)| decimals.len());
            claims.objective = Some(cost);
            claims.objective_rounding = 0.5 / 10f64.powf(decimals as f64);
        } else if line.starts_with(|first: char| first.is_ascii_digit()) {
            return Err(reader.error(line, "a route must be on one line, after `Route #1:`".into()));
        }
    }
    Ok((solution, claims))
}

struct RouteReader<'a> {
    problem: &'a Problem,
    source: &'a Source,
    numbers: SolNumbers,
    finder: ArcFinder<'a>,
}

impl RouteReader<'_> {
    /// An empty route is an idle vehicle, and no path.
    fn route(&self, line: &str) -> Result<Option<ir::Path>, Diagnostic> {
        let (label, stops) = line.split_once(':').ok_or_else(|| self.error(line, "expected `Route #1:`".into()))?;
        if stops.trim().is_empty() {
            return Ok(None);
        }
        let id = self.graph_of(label)?;
        let graph = self.problem.graph(id);
        let mut here = graph.source;
        let mut arcs = Vec::new();
        for word in stops.split_whitespace() {
            let number = word.parse().map_err(|_| self.error(word, format!("`{word}` is not a customer's number")))?;
            if !self.numbers.places.contains(&number) {
                let error = self.error(word, format!("the model has no customer {number}"));
                return Err(
                    error.with_help("a .sol file counts rows, not ids; the first customer after one depot is 1")
                );
            }
            let is_next = |head| head != graph.sink && self.numbers.of(graph, head) == Some(number);
            let arc = self.only_arc(id, here, is_next, word, &format!("number {number}"))?;
            arcs.push(arc);
            here = graph.arc(arc).head;
        }
        arcs.push(self.only_arc(id, here, |head| head == graph.sink, line, "the end of the route")?);
        Ok(Some(ir::Path::new(id, arcs, 1)))
    }

    /// `label` is `Route #3`.
    fn graph_of(&self, label: &str) -> Result<GraphId, Diagnostic> {
        let Some(vehicles) = &self.numbers.vehicles else { return Ok(GraphId(0)) };
        let number = label.trim_matches(|character: char| !character.is_ascii_digit()).parse().unwrap_or(0);
        vehicles.iter().position(|own| own.contains(&number)).map(GraphId::new).ok_or_else(|| {
            let error = self.error(label, format!("the model has no vehicle {number}"));
            error.with_help("with several depots a route has its vehicle's number, counted depot by depot")
        })
    }

    fn only_arc(
        &self,
        id: GraphId,
        tail: VertexId,
        is_head: impl Fn(VertexId) -> bool,
        text: &str,
        goal: &str,
    ) -> Result<ArcId, Diagnostic> {
        let graph = self.problem.graph(id);
        let from = &self.problem.names[graph.vertex(tail).name];
        let mut arcs = self.finder.out_of(id, tail).iter().filter(|&&arc| is_head(graph.arc(arc).head));
        match (arcs.next(), arcs.next()) {
            (Some(&arc), None) => Ok(arc),
            (None, _) => Err(self.error(text, format!("there is no arc from `{from}` to {goal}"))),
            _ => Err(self.error(text, format!("several arcs lead from `{from}` to {goal}")).with_help(USE_JSON)),
        }
    }

    /// `text` is a slice of the source.
    fn error(&self, text: &str, message: String) -> Diagnostic {
        let start = text.as_ptr().addr() - self.source.text().as_ptr().addr();
        Diagnostic::error(message).at(self.source, Span::new(start, start + text.len()), "here")
    }
}
