//! Each rule of the language, kept and broken.

use crate::ir::{ArcId, GraphId, Path, ResourceId, Solution, VariableId};
use crate::testing::problem;
use crate::verify::{check, totals, trace};

fn path(arcs: &[u32], count: u64) -> Path {
    Path::new(GraphId(0), arcs.iter().copied().map(ArcId).collect(), count)
}

/// The resources and the cost after one arc with this body, or the broken rule.
fn after(resources: &str, body: &str) -> Result<(Vec<f64>, f64), String> {
    let text =
        format!("graph g {{ {resources} source vertex s; sink vertex t; arc s -> t {{ {body} }} }} minimize cost;");
    let trace = trace(&problem(&text), &path(&[0], 1)).map_err(|violation| violation.to_string())?;
    Ok((trace.stops[1].resources.clone(), trace.cost))
}

#[test]
fn each_kind_of_resource_meets_its_limits_in_its_own_way() {
    let (resource, stock, exact) = ("resource r in 2..10;", "stock r in 2..10;", "exact resource r in 2..10;");
    for (declaration, body, expected) in [
        (resource, "r += 3;", Ok(5.0)),
        (resource, "r -= 5; r += 1;", Ok(3.0)),
        (resource, "r in 6..7; r += 1;", Ok(7.0)),
        (resource, "r += 8; r = 0;", Ok(2.0)),
        (resource, "r += 9; r = 0;", Err("`r` is 11, above its limit of 10,")),
        (resource, "r += 6; r in 0..7;", Err("`r` is 8, above its limit of 7,")),
        (resource, "r in 11..12;", Err("`r` is 11, above its limit of 10,")),
        (resource, "r += 3; require r <= 4;", Err("`r` is 5, above its limit of 4,")),
        (stock, "r += 5; r -= 1;", Ok(9.0)),
        (stock, "r in 3..6;", Ok(6.0)),
        (stock, "r -= 9;", Err("`r` is 1, below its limit of 2,")),
        (stock, "r -= 6; r in 5..6;", Err("`r` is 4, below its limit of 5,")),
        (stock, "r -= 6; require r >= 5;", Err("`r` is 4, below its limit of 5,")),
        (exact, "r += 4; r -= 1; r in 5..5;", Ok(5.0)),
        (exact, "r -= 1;", Err("`r` is 1, below its limit of 2,")),
        (exact, "r in 3..4;", Err("`r` is 2, below its limit of 3,")),
        (exact, "r += 9;", Err("`r` is 11, above its limit of 10,")),
    ] {
        let expected = expected.map_err(|rule| format!("{rule} on the way to `t` (stop 2)"));
        assert_eq!(after(declaration, body).map(|(values, _)| values[0]), expected, "{declaration} {body}");
    }
}

#[test]
fn a_limit_may_be_missed_by_the_rounding_on_the_way_and_no_more() {
    for (declaration, body, holds) in [
        ("resource r in 0..0.3;", "r += 0.1; r += 0.2;", true),
        ("stock r in 0..0.3;", "r -= 0.1; r -= 0.2;", true),
        ("exact resource r in 0..1;", "r += 0.3; r -= 0.1; r -= 0.2; r in 0..0;", true),
        ("resource r in 0..inf;", "r += 1e9; r += 0.1; r -= 1e9; require r <= 0.1;", true),
        ("resource r in 0..1000;", "r += 1000.000000001;", false),
        ("resource r in 0..1e12;", "r += 10.000000001; r in 0..10;", false),
        ("resource r in 0..9.2e18;", "r += 11; require r <= 10;", false),
        ("resource r in 0..inf;", "r += 1e9 + 0.1; r = 0; r += 1.000000001; r in 0..1;", false),
        ("resource r in 0..inf;", "r in 1790000000..inf; r += 0.0001; r in 0..1790000000;", false),
        ("resource r in 0..4e15;", "r += 4e15; r += 1;", false),
        ("stock r in 0..1e12;", "r in 0..10; r -= 10.000000001;", false),
    ] {
        assert_eq!(after(declaration, body).is_ok(), holds, "{declaration} {body}");
    }
    assert_eq!(after("resource r in 0..0.3;", "r += 0.1; r += 0.2;"), Ok((vec![0.1 + 0.2], 0.0)));
}

#[test]
fn dependent_statements_read_the_values_of_the_moment() {
    let resources = "resource time in 0..100; stock fuel in 0..10;";
    let body = "fuel -= 4; time += 2 * (10 - fuel); fuel = 10; cost += 3 * max(0, time - 5); time = min(time, 7);";
    assert_eq!(after(resources, body), Ok((vec![7.0, 10.0], 9.0)));
    let broken = after(resources, "time += 9; fuel -= 4; require time - fuel <= 1;").unwrap_err();
    assert!(broken.starts_with("the `require` on `time` and `fuel` misses by 2 "), "{broken}");
}

/// Arcs: 0 home-a, 1 a-home, 2 a-fill, 3 fill-a, 4 home-fill, 5 fill-home.
fn town(packing: &str, home: &str) -> String {
    format!(
        "packing customer {packing};
         mapped var trips: int in 0..5;
         var spare: int in 0..3;
         graph g {{
           paths 1..3;
           resource load in 0..10;
           source sink vertex home {{ {home} }}
           vertex a {{ load += 4; packs customer; }}
           vertex fill {{ load -= 10; maps 2 * trips; }}
           arc home -> a {{ cost += 5; }} arc a -> home {{ cost += 6; }}
           arc a -> fill {{ cost += 1; }} arc fill -> a; arc home -> fill; arc fill -> home;
         }}
         minimize paths(g) then 2 * cost + trips - spare + 100;
         constraint enough: 1000 * spare + visits(customer) >= 1;"
    )
}

#[test]
fn objectives_count_every_copy() {
    let problem = problem(&town("per path", ""));
    let solution =
        Solution { paths: vec![path(&[0, 2, 5], 2), path(&[0, 1], 1)], free_values: vec![(VariableId(1), 3.0)] };
    let totals = totals(&problem, &solution).unwrap();
    assert_eq!((totals.objectives, totals.variables), (vec![3.0, 147.0], vec![4.0, 3.0]));
}

#[test]
fn only_a_stop_that_gives_something_back_refills() {
    let trace = trace(&problem(&town("", "")), &path(&[4, 3, 2, 5], 1)).unwrap();
    let stops: Vec<_> = trace.stops.iter().map(|stop| (stop.resources[0], stop.refilled.clone())).collect();
    assert_eq!(stops, [(0.0, vec![]), (0.0, vec![]), (4.0, vec![]), (0.0, vec![ResourceId(0)]), (0.0, vec![])]);
}

#[test]
fn each_broken_rule_is_named() {
    let rule = |packing, home, paths, spare| {
        let solution = Solution { paths, free_values: vec![(VariableId(1), spare)] };
        check(&problem(&town(packing, home)), &solution).unwrap_err().to_string()
    };
    let served = || path(&[0, 1], 1);
    for (paths, spare, expected) in [
        (vec![path(&[], 1)], 0.0, "path 1: it has no arc"),
        (vec![served(), path(&[5], 1)], 0.0, "path 2: it starts at `fill`, but the source is `home`"),
        (vec![path(&[0, 5], 1)], 0.0, "path 1: it arrives at `a` but goes on from `fill`"),
        (vec![path(&[0], 1)], 0.0, "path 1: it ends at `a`, but the sink is `home`"),
        (vec![path(&[0, 9], 1)], 0.0, "path 1: the arc after `a` is not in the graph"),
        (vec![path(&[0, 1, 4, 5], 1)], 0.0, "path 1: it passes through `home`, where a path can only start or end"),
        (vec![path(&[0, 1], 2)], 0.0, "the packing set `customer` is visited 2 times"),
        (vec![], 1.0, "the graph `g` has 0 paths, but needs at least 1"),
        (vec![served(), path(&[4, 5], 3)], 0.0, "the graph `g` has 4 paths, but may have at most 3"),
        (vec![path(&[4, 5], 3)], 1.0, "`trips` is 6, but must be at most 5"),
        (vec![served()], 0.5, "`spare` is 0.5, but must be a whole number"),
        (vec![served()], -1.0, "`spare` is -1, but must be at least 0"),
        (vec![served()], f64::NAN, "`spare` is NaN, but must be finite"),
        (
            vec![path(&[4, 5], 1)],
            0.0,
            "the constraint `enough` is broken: its terms add up to 0, but must be at least 1",
        ),
    ] {
        assert_eq!(rule("", "", paths, spare), expected);
    }
    let twice = rule("per path", "", vec![path(&[0, 2, 3, 1], 1)], 0.0);
    assert_eq!(twice, "path 1: it visits the packing set `customer` more than once");
    let loaded = rule("", "require load <= 0;", vec![served()], 0.0);
    assert_eq!(loaded, "path 1: `load` is 4, above its limit of 0, at `home` (stop 3)");
    let at_both_ends = rule("", "load in 7..10;", vec![served()], 0.0);
    assert_eq!(at_both_ends, "path 1: `load` is 11, above its limit of 10, at `a` (stop 2)");
}

#[test]
fn a_constraint_on_a_real_holds_to_a_millionth_of_its_smallest_coefficient() {
    let problem = problem("var x: real; minimize x; constraint k: 1000 * x >= 1000;");
    let with = |x| check(&problem, &Solution { paths: Vec::new(), free_values: vec![(VariableId(0), x)] });
    assert!(with(1.0 - 0.9e-6).is_ok() && with(1.0 - 1.1e-6).is_err());
}

#[test]
fn a_big_m_widens_no_constraint() {
    let problem = problem("var x: real; var open: bool; maximize x - open; constraint k: x <= 1e9 * open;");
    let holds = |x, open| {
        let free_values = vec![(VariableId(0), x), (VariableId(1), open)];
        check(&problem, &Solution { paths: Vec::new(), free_values }).is_ok()
    };
    assert!(holds(5.0, 1.0) && !holds(5.0, 0.0) && !holds(5.0, 1e-7));
}
