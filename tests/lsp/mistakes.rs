//! Different mistakes of one token in the bundled models. The snapshot holds the words that each is met with.

use std::fmt::Write;

use crate::client::Client;

/// The model, the text, the same with the mistake, and what the one error must underline.
const MISTAKES: [(&str, &str, &str, &str); 36] = [
    ("cvrp", "param depot: sites;", "param depot: sites", "s"),
    ("cvrp", "graph route", "grpah route", "grpah"),
    ("cvrp", "0..capacity", "0..capacty", "capacty"),
    ("cvrp", "i.demand", "i.demnd", "demnd"),
    ("cvrp", "]) == 1", "]) = 1", "="),
    ("cvrp", "capacity: int", "capacity: integer", "integer"),
    ("cvrp", "u -> v", "u - v", "{"),
    ("cvrp", "packs customer", "packs customers", "customers"),
    ("cvrp", "round(", "rnd(", "rnd"),
    ("cvrp", "sites - {depot}", "sites - depot", "depot"),
    ("cvrp", "u != v", "u <> v", "<>"),
    ("cvrp", "minimize", "minimise", "minimise"),
    ("cvrp", "source sink", "source", "route"),
    ("cvrp", "visits(", "paths(", "customer"),
    ("cvrp", "load += i", "load == i", "=="),
    ("cvrp", "cost +=", "cost =", "cost = d;"),
    ("cvrp", "minimize", "maximize", "cost"),
    ("cvrp", "[u.at, v.at]", "[u, v.at]", "u"),
    ("cvrp", "at depot", "at capacity", "capacity"),
    ("cvrp", "]) == 1", "]) < 1", "visits(customer[i]) < 1"),
    ("gvrp", "stock fuel", "stok fuel", "stok"),
    ("gvrp", "s.kind == \"station\"", "s.kind == station", "station"),
    ("gvrp", "\"customer\" and", "\"customer\" &&", "&&"),
    ("gvrp", "bool = false", "bool = 0", "0"),
    ("gvrp", "vertex finish", "vertex start", "start"),
    ("gvrp", "let d =", "let d :=", ":="),
    ("cmtvrptw", "mapped var x", "var x", "x[u.at, v.at]"),
    ("cmtvrptw", "x[_, j]", "x[i, j]", "i"),
    ("cmtvrptw", "i.ready..i.due", "i.ready, i.due", ","),
    ("cmtvrptw", "priority 2", "priorty 2", "priorty"),
    ("cmtvrptw_r", "max(overdue, busy -", "max(overdue, -busy -", "busy"),
    ("clarpif", "load <= 0", "load >= 0", "load"),
    ("bpp", "paths(bin)", "paths(item)", "item"),
    ("lrp", "<= open[d]", "* open[d]", "served[i, d] * open[d]"),
    ("pdptw", "exact resource", "exact", "aboard"),
    ("top", "prize: real", "prize real", "real"),
];

#[test]
fn each_gives_one_error_at_its_place() {
    let (mut client, mut errors) = (Client::with(""), String::new());
    for (model, right, wrong, place) in MISTAKES {
        let text = vrpmc::BUNDLED.iter().find(|bundled| bundled.name == model).unwrap().text;
        assert!(text.contains(right), "{right}");
        client.open(&text.replacen(right, wrong, 1));
        let [error] = &client.diagnostics[..] else { panic!("{wrong}: {:?}", client.diagnostics) };
        let ((line, underlined), message) = (client.locate(error), error["message"].as_str().unwrap());
        assert_eq!((underlined, &error["severity"]), (place, &1.into()), "{wrong}");
        writeln!(errors, "{model}:{line}: {wrong}\n  {}", message.replace('\n', "\n  ")).unwrap();
    }
    insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(errors) });
}
