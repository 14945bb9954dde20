//! Solves a routing problem from data built in memory, and prints the progress: `cargo run --example in_memory`.

use serde_json::json;
use vrpmc::{BUNDLED, Data, Error, Model, Options, Outcome};

fn solve() -> Result<Outcome, Error> {
    let cvrp = BUNDLED.iter().find(|model| model.name == "cvrp").expect("it is bundled");
    let model = Model::compile("cvrp.vrpm", cvrp.text)?;

    // Shops on a spiral around the depot, which is site 0.
    let site = |id: u32| {
        let (radius, angle) = (12.0 * f64::from(id).sqrt(), 2.4 * f64::from(id));
        json!({"id": id, "x": radius * angle.cos(), "y": radius * angle.sin(), "demand": id * 7 % 31})
    };
    let town = json!({"depot": 0, "capacity": 100, "sites": (0..31).map(site).collect::<Vec<_>>()});
    let mut data = Data::default();
    model.read_data(&mut data, "town.json", town.to_string().as_bytes(), None)?;

    let mut shown = None;
    model.instantiate(&data)?.solve_with(&Options::default(), |progress| {
        if let Some(solution) = progress.new_solution() {
            println!("{} routes for {}", solution.paths().len(), solution.objective());
        }
        if let Some(bound) = progress.bound.filter(|&bound| shown.replace(bound) != Some(bound)) {
            println!("none is below {bound}");
        }
    })
}

fn main() -> Result<(), Error> {
    solve().map(|outcome| print!("{outcome}"))
}

#[test]
fn it_is_proven() {
    assert_eq!(solve().unwrap().status, vrpmc::Status::Optimal);
}
