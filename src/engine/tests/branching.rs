//! The choice of what to branch on.

use super::paths::{all_paths, master_with};
use super::{TRIANGLE, with_search};
use crate::engine::branching::Brancher;
use crate::engine::node::Node;
use crate::engine::runtime::Switches;
use crate::engine::types::Side;
use crate::lp::coin::LpStatus;

/// Whether some candidate at the root has the value 1.5, as the number of paths has.
fn offers_the_fleet(model: &str) -> bool {
    let mut is_offered = false;
    with_search(&crate::testing::problem(model), Switches::empty(), |context, incumbent| {
        let root = Node::root(context);
        let mut master = master_with(context, Vec::new(), &all_paths(context.formulation, &root.warm.graphs).unwrap());
        assert_eq!(master.solve(), LpStatus::Optimal);
        let candidates = Brancher::default().candidates(&master, incumbent, &root, 1e3);
        assert!(!candidates.is_empty());
        let mut down = candidates.iter().map(|own| own.branches(context, &root.warm.graphs)[0].decision.side);
        is_offered = down.any(|side| side == Side::AtMost(1.0));
    });
    is_offered
}

#[test]
fn the_objective_itself_is_no_candidate_beside_others() {
    assert!(offers_the_fleet(TRIANGLE));
    for objective in [
        "minimize 7 * paths(route) then cost;",
        "var fleet: int in 0..3; minimize fleet then cost; constraint size: paths(route) <= fleet;",
    ] {
        assert!(!offers_the_fleet(&TRIANGLE.replace("minimize cost;", objective)), "{objective}");
    }
    assert!(offers_the_fleet(
        &TRIANGLE.replace("minimize cost;", "minimize paths(route) then cost; branch fleet: paths(route) priority 2;")
    ));
}
