use super::{diagnose, in_graph, messages, snapshots};
use crate::models::BUNDLED;

const SERVE: &str = "visits(customer[i]) == 1";

snapshots! {
    resource_that_is_a_stock: in_graph("vertex refuel { fuel = 50; }\n  arc home -> refuel;").replace("stock", "resource");
    nothing_packs: "packing spare;\nconstraint once: visits(spare) == 1;\n".to_owned() + &in_graph("");
    doing_nothing_is_best: in_graph("").replace(SERVE, "visits(customer[i]) <= 1");
    unused_names: "table t { a: int; }\nparam p: t;\nlet l = 1;\nvar x: int;\nminimize 0;" => 4;
    unused_in_a_graph: in_graph("resource time in 0..9;\n  vertex stop;") => 2;
}

#[test]
fn sound_models_have_no_warnings() {
    let optional = in_graph("").replace(SERVE, "visits(customer[i]) <= 1");
    for model in [
        "let _spare = 1;".to_owned() + &in_graph(""),
        in_graph("arc home -> home { load -= 1; }"),
        in_graph("resource wait in 0..3;\n  arc home -> home { wait = 3; wait -= 1; require wait <= 2; }"),
        optional.replace("graph route {", "graph route { paths 1..2;"),
        optional.replace("cost += 1", "cost += 1 - v.at.demand"),
        optional.replace("minimize cost", "minimize cost - 5 * sum(visits(customer[_]))"),
        optional.replace("minimize cost", "maximize sum(visits(customer[_])) - cost"),
    ] {
        assert_eq!(messages(&diagnose(&model)), [""; 0], "{model}");
    }
}

#[test]
fn the_bundled_models_have_no_warnings() {
    for model in BUNDLED {
        assert_eq!(messages(&diagnose(model.text)), [""; 0], "{}", model.name);
    }
}
