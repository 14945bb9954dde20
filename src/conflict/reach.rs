//! Whether a graph has a path along a course, under one set of relaxed rules.

use std::collections::VecDeque;

use super::allowance::Undecided;
use super::label::Rules;
use super::labeling::{Course, Fronts, Labeling, Lessons, Passage};

/// The most passes over a graph that labeling it from the source may take.
const SOURCE_PASSES: usize = 8;

pub(super) struct Reach<'a> {
    rules: Rules<'a>,
    /// The first label that reaches each vertex. It may show a path, and never that there is none.
    first: Option<Fronts<'a>>,
    /// For each feasible path from the source, a label that is nowhere worse.
    all: Option<Result<Fronts<'a>, Undecided>>,
    lessons: Lessons<'a>,
}

impl<'a> Reach<'a> {
    pub fn new(rules: Rules<'a>) -> Self {
        Self { rules, first: None, all: None, lessons: Lessons::default() }
    }

    /// A cheap look, which finds a path for nearly every customer of a feasible problem.
    pub fn is_plainly_open(&mut self, course: Course, steps: usize) -> bool {
        let Self { rules, first, all, lessons } = self;
        if matches!(all, Some(Ok(_))) {
            return false;
        }
        let first = first.get_or_insert_with(|| first_labels(rules));
        matches!(search(rules, lessons, first, course, steps), Ok(Passage::Open))
    }

    /// `steps` bounds the work from the first stage on. The labels before it serve all courses.
    pub fn passage(&mut self, course: Course, steps: usize) -> Result<Passage, Undecided> {
        let Self { rules, all, lessons, .. } = self;
        let all = all.get_or_insert_with(|| all_labels(rules)).as_ref().map_err(|&undecided| undecided)?;
        search(rules, lessons, all, course, steps)
    }
}

fn search<'a>(
    rules: &Rules<'a>,
    lessons: &mut Lessons<'a>,
    from_source: &Fronts<'a>,
    course: Course,
    steps: usize,
) -> Result<Passage, Undecided> {
    let mut labeling = Labeling::new(rules, course, lessons);
    let passage = rules.allowance.within(steps, || labeling.run(from_source))?;
    if matches!(passage, Passage::Blocked(_)) && !rules.has_soft_limits() {
        // These had nothing left to pass, and all their extensions failed.
        for (vertex, labels) in labeling.into_fronts() {
            let known = lessons.dead_ends.entry(vertex).or_default();
            let before = known.len();
            known.retain(|old| !labels.iter().any(|new| rules.dominates(new, old)));
            known.extend(labels);
            rules.allowance.hold(known.len().saturating_sub(before) * rules.label_bytes());
        }
    }
    Ok(passage)
}

fn at_source<'a>(rules: &Rules<'a>) -> Fronts<'a> {
    rules.start().map(|label| (rules.network.graph.source, vec![label])).into_iter().collect()
}

fn first_labels<'a>(rules: &Rules<'a>) -> Fronts<'a> {
    let graph = rules.network.graph;
    let mut fronts = at_source(rules);
    let mut queue: VecDeque<_> = fronts.keys().copied().collect();
    let most = graph.vertices.len() - usize::from(graph.sink != graph.source);
    while let Some(tail) = queue.pop_front() {
        if fronts.len() == most || rules.allowance.check(fronts.len() * rules.label_bytes()).is_err() {
            break;
        }
        let arcs = &rules.network.onward[tail.index()];
        rules.allowance.spend(arcs.len() / 8);
        for &arc in arcs {
            let head = graph.arc(arc).head;
            if !fronts.contains_key(&head)
                && let Some((label, _)) = Course::default().extend(rules, &fronts[&tail][0], 0, arc)
            {
                fronts.insert(head, vec![label]);
                queue.push_back(head);
            }
        }
    }
    rules.allowance.hold(fronts.len() * rules.label_bytes());
    fronts
}

/// Fails unless the labeling runs to its end: a part of the labels would prove nothing.
fn all_labels<'a>(rules: &Rules<'a>) -> Result<Fronts<'a>, Undecided> {
    let mut lessons = Lessons::default();
    let mut labeling = Labeling::new(rules, Course::default(), &mut lessons);
    let steps = SOURCE_PASSES * rules.allowance.pass(rules.network.graph);
    rules.allowance.within(steps, || labeling.run(&at_source(rules)))?;
    let fronts: Fronts = labeling.into_fronts().collect();
    rules.allowance.hold(fronts.values().map(Vec::len).sum::<usize>() * rules.label_bytes());
    Ok(fronts)
}
