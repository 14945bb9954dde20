//! A rotation starts and ends at the depot, and refills only at facilities.

use crate::support::*;

crate::test_problem!(Problem {
    model: "vrpirf",
    generate,
    optimum,
    rules: &[("capacity", AMPLE), ("vehicles", AMPLE), ("max_duration", AMPLE), ("sites.service", 0.0)],
});

fn generate(random: &mut Random) -> Json {
    let instance = json!({"depot": 0, "sites": random.sites_of(&["depot", "station", "station"], 4..=5),
        "capacity": random.int(6..=10), "vehicles": random.int(1..=3), "max_duration": random.int(50..=90)});
    random.with_odd_roads(instance)
}

fn optimum(data: &Instance) -> f64 {
    let rotations = crate::mdvrpi::rotations(data, data.depot(), &data.sites_where("kind", "station"), 0.0);
    rotations.up_to(data.number("vehicles")).all()
}
