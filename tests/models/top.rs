//! The most prize from paths of limited length between two given points.

use crate::support::*;

crate::test_problem!(Problem {
    model: "top",
    generate,
    optimum,
    rules: &[("vehicles", AMPLE), ("max_duration", AMPLE), ("sites.prize", 1.0)],
});

fn generate(random: &mut Random) -> Json {
    let instance = json!({"depot": 0, "end_depot": random.int(0..=1), "sites": sites_with_prizes(random),
        "vehicles": random.int(1..=2), "max_duration": random.int(15..=35)});
    random.with_odd_roads(instance)
}

pub fn sites_with_prizes(random: &mut Random) -> Vec<Json> {
    let mut sites = random.sites(6..=7);
    sites.iter_mut().for_each(|site| site["prize"] = random.int(0..=20).into());
    sites
}

/// The most that the fleet can gain, given what each route loses.
pub fn best_gain(data: &Instance, customers: &[usize], loss: impl Fn(&[usize]) -> f64) -> f64 {
    -least(Covers::of_orders(customers, loss).up_to(data.number("vehicles")).0)
}

fn optimum(data: &Instance) -> f64 {
    let (durations, prize) = (data.durations(&data.distances(unrounded)), data.sites("prize"));
    let (start, end) = (data.depot(), data.site(&data.0["end_depot"]));
    let customers: Vec<usize> = data.customers().into_iter().filter(|&site| site != end).collect();
    best_gain(data, &customers, |order| {
        cost_if(fits(durations.path(start, order, end), data.number("max_duration")), -total(&prize, order))
    })
}
