//! A price on changes, against a brute force that gives each old route a vehicle of its own.

use vrpmc::{Data, Model, OldPlan, Options, Outcome, Status};

use crate::support::*;

fn solved(model: &Model, instance: &Instance, options: &Options) -> Outcome {
    let mut data = Data::default();
    model.read_data(&mut data, "data.json", instance.0.to_string().as_bytes(), None).unwrap();
    model.instantiate(&data).unwrap().solve(options).unwrap()
}

/// `old` has the ids on each old route. A customer with a penalty may be skipped, which is a change too.
fn optimum(data: &Instance, old: &[Vec<Json>], price: f64) -> f64 {
    let (distances, demand, customers, sites) =
        (data.distances(unrounded), data.sites("demand"), data.customers(), data.rows("sites"));
    let moving = |site: usize, own: Option<&Vec<Json>>| {
        let is_on = |route: &Vec<Json>| route.contains(&sites[site]["id"]);
        if old.iter().any(is_on) && !own.is_some_and(is_on) { price } else { 0.0 }
    };
    let routes = |own: Option<&Vec<Json>>| {
        Covers::of_orders(&customers, |order| {
            let cost = data.number("fixed_cost")
                + distances.tour(data.depot(), order)
                + order.iter().map(|&site| moving(site, own)).sum::<f64>();
            cost_if(total(&demand, order) <= data.number("capacity"), cost)
        })
    };
    let skip =
        |bit: usize| sites[customers[bit]]["penalty"].as_f64().unwrap_or(INFEASIBLE) + moving(customers[bit], None);
    let skips = Covers(
        (0..1 << customers.len())
            .map(|set| (0..customers.len()).filter(|bit| set >> bit & 1 == 1).map(skip).sum())
            .collect(),
    );
    let new = routes(None);
    let plans = choices(old.len(), 2).map(|is_used| {
        let used = is_used.iter().sum::<usize>() as f64;
        let own = old
            .iter()
            .zip(&is_used)
            .filter(|own| *own.1 == 1)
            .fold(skips.clone(), |all, own| all.and(&routes(Some(own.0))));
        let most = data.number("vehicles") - used;
        cost_if(most >= 0.0, own.and(&new.fleet(data.number("min_vehicles") - used, most)).all())
    });
    least(plans)
}

#[test]
fn changed_instances_agree_with_brute_force() {
    let model = Model::bundled("rich").unwrap();
    let [mut compared, mut with_moves, mut held_back] = [0; 3];
    for seed in 0..60 {
        let mut random = Random::new(seed);
        let mut sites = random.sites(7..=7);
        sites[1..]
            .iter_mut()
            .for_each(|site| site["penalty"] = if random.one_in(4) { random.int(5..=30).into() } else { Json::Null });
        let mut json = json!({"depot": 0, "sites": sites, "capacity": 9, "vehicles": 4, "min_vehicles": 0, "fixed_cost": random.int(0..=5)});
        let first = solved(&model, &Instance(json.clone()), &Options::default());
        let Some(plan) = &first.solution else { continue };
        let ids =
            |path: &vrpmc::Path| path.stops.iter().map(|stop| stop.at.as_ref().unwrap().parse().unwrap()).collect();
        let old: Vec<Vec<Json>> = plan.paths().iter().map(ids).collect();

        json["sites"][1]["id"] = 99.into();
        for row in 1..=3 {
            (json["sites"][row]["x"], json["sites"][row]["demand"]) =
                (random.int(0..=20).into(), random.int(1..=6).into());
        }
        (json["vehicles"], json["min_vehicles"]) = (random.int(2..=4).into(), random.int(0..=2).into());
        let (instance, mut options) = (Instance(json), Options::default());
        options.old_plan = Some(OldPlan::read("old.json", first.to_json().as_bytes()).unwrap());
        options.change_cost = f64::from(random.int(1..=12)) / 2.0;
        let (outcome, expected) = (solved(&model, &instance, &options), optimum(&instance, &old, options.change_cost));
        assert!(matches!(outcome.status, Status::Optimal | Status::Infeasible), "seed {seed}");
        assert!(agree(outcome.objective().unwrap_or(INFEASIBLE), expected), "seed {seed}: {outcome} for {expected}");
        if let Some(changes) = outcome.solution.as_ref().and_then(|own| own.changes()) {
            assert!(agree(changes.cost, options.change_cost * changes.moved.len() as f64), "seed {seed}: {changes:?}");
            compared += 1;
            with_moves += usize::from(changes.cost > 0.0);
            held_back += usize::from(expected - changes.cost > optimum(&instance, &old, 0.0) + 1e-6);
        }
    }
    assert!(compared >= 30 && with_moves >= 5 && held_back >= 5, "{compared}, {with_moves}, {held_back}");
}

/// Its own plan is the best at any price, and a repair keeps it.
#[test]
fn every_example_is_planned_again_with_no_change() {
    for bundled in vrpmc::BUNDLED {
        let (model, instance) = (Model::bundled(bundled.name).unwrap(), example(bundled.name));
        let (first, mut options) = (solved(&model, &instance, &Options::default()), Options::default());
        options.old_plan = Some(OldPlan::read("old.json", first.to_json().as_bytes()).unwrap());
        options.change_cost = 1.0;
        let again = solved(&model, &instance, &options);
        assert!(
            again.status == Status::Optimal && agree(again.objective().unwrap(), first.objective().unwrap()),
            "{}: {again}",
            bundled.name
        );
        let changes = again.solution.as_ref().unwrap().changes().unwrap();
        assert!(changes.moved.is_empty() && changes.gone.is_empty(), "{}: {changes:?}", bundled.name);
    }
}
