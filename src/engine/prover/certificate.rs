//! Puts the claims of all stages into one file, as far as each follows from those before it.

use std::time::{Duration, Instant};

use serde::Serialize;
use vrpmc_check::format::{Header, Line, VERSION};
use vrpmc_check::tree::Tree;
use vrpmc_check::{Limits, Proof, claimed_values};

use super::Draft;
use super::mend::mend;
use crate::engine::runtime::{Certificate, Runtime, Task};
use crate::ir::{Problem, Solution, file};
use crate::verify;

/// How long mending may go on after the run has been stopped.
const GRACE: Duration = Duration::from_secs(1);

pub(crate) fn certificate(
    problem: &Problem,
    solution: Option<&Solution>,
    drafts: Vec<Draft>,
    runtime: &Runtime<'_>,
) -> Certificate {
    runtime.work.during(Task::Certifying, || {
        let mut text = Vec::new();
        write(&mut text, &Header { vrpmc_certificate: VERSION, problem: file::hash(problem) });
        solution.iter().for_each(|&solution| write(&mut text, &Line::Solution(solution.clone())));
        let totals = solution.and_then(|solution| verify::totals(problem, solution).ok());
        let values = claimed_values(problem, totals.as_ref());
        let mut proof = Proof::default();
        proof.values = totals.iter().flat_map(|totals| totals.objectives.clone()).collect();

        let stopped = std::cell::OnceCell::new();
        let is_late = || runtime.stop.should_stop() && stopped.get_or_init(Instant::now).elapsed() > GRACE;
        let poll = || (is_late() || runtime.memory.share() > 1.0).then_some("the run has ended");
        let (limits, unlimited) = (Limits::new(usize::MAX, &poll), Limits::new(Limits::MAX_LABELS, &|| None));
        for draft in drafts {
            let is_next = draft.claim.objective.unwrap_or(0) == proof.optimal_objectives;
            // The search has built it once, so it ends.
            let Some(mut tree) = is_next.then(|| Tree::new(problem, &draft.claim, &values, &unlimited).ok()).flatten()
            else {
                break;
            };
            tree.limits = &limits;
            let Some(Draft { claim, lines }) = mend(draft, &mut tree) else { break };
            proof.add(&claim, &tree.relaxation, totals.as_ref());
            [Line::Claim(claim)].into_iter().chain(lines).for_each(|line| write(&mut text, &line));
        }
        write(&mut text, &Line::End {});
        Certificate { text: String::from_utf8(text).expect("JSON is text").into(), proof }
    })
}

fn write(text: &mut Vec<u8>, line: &impl Serialize) {
    serde_json::to_writer(&mut *text, line).expect("a line has no map and no number that JSON lacks");
    text.push(b'\n');
}
