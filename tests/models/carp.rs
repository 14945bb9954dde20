//! Each street with a demand is served once, in either direction, on a tour within the capacity.

use crate::support::*;

use crate::clarpif::{ends, generate, required, shortest_ways};

crate::test_problem!(Problem {
    model: "carp",
    generate,
    optimum,
    rules: &[("capacity", AMPLE), ("vehicles", AMPLE), ("edges.demand", 1.0)]
});

fn optimum(data: &Instance) -> f64 {
    let (ways, ends, depot) = (shortest_ways(data), ends(data), data.depot());
    let (demand, length) = (data.column("edges", "demand"), data.column("edges", "length"));
    let routes = Covers::of_orders(&required(data), |order| {
        if total(&demand, order) > data.number("capacity") {
            return INFEASIBLE;
        }
        least(choices(order.len(), 2).map(|directions| {
            let (mut at, mut cost) = (depot, total(&length, order));
            for (&edge, entry) in order.iter().zip(directions) {
                cost += ways.between(at, ends[edge][entry]);
                at = ends[edge][1 - entry];
            }
            cost + ways.between(at, depot)
        }))
    });
    routes.up_to(data.number_or("vehicles", AMPLE)).all()
}
