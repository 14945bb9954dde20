//! What a formatter and a language server need from the front end.

use super::{diagnose, in_body, in_graph, messages, source};
use crate::check::{Type, analyze, compile};
use crate::syntax::{self, StatementKind};

#[test]
fn broken_text_gives_a_tree_and_its_comments() {
    let text = "# one\nlet a = ;\nassert true, \"# not one\";  # two\ngraph g {\n  vertex v";
    let (tree, errors) = syntax::parse(&source(text));
    let comments: Vec<_> = tree.comments.iter().map(|span| &text[span.range()]).collect();
    assert_eq!(comments, ["# one", "# two"]);
    let kinds: Vec<_> = tree.statements.iter().map(|statement| &statement.kind).collect();
    assert!(matches!(kinds[..], [StatementKind::Broken, StatementKind::Assert { .. }, StatementKind::Graph(_)]));
    assert_eq!(&text[tree.statements[0].span().range()], "let a = ;");
    assert_eq!(errors.len(), 2);
}

#[test]
fn symbols_have_their_definition_uses_and_type_despite_errors() {
    let text =
        "table t { w: real; }\nlet heavy = {r for r in t if r.w > 1};\nlet = ;\nminimize sum(r.w for r in heavy);";
    let source = source(text);
    let (tree, errors) = syntax::parse(&source);
    let (model, _) = analyze(&source, &tree, errors);
    let find = |name| model.symbols.iter().find(|symbol| symbol.name == name).unwrap();

    let column = find("w");
    assert_eq!((column.definition.start, &column.ty), (10, &Type::Real));
    let uses: Vec<_> = column.uses.iter().map(|span| span.start as usize).collect();
    assert_eq!(uses, text.match_indices(".w").map(|(start, _)| start + 1).collect::<Vec<_>>());
    assert_eq!(find("heavy").ty.describe(&model.symbols), "a set of rows of `t`");
    assert_eq!(find("r").uses.len(), 2);
}

#[test]
fn fixes_mend_the_model() {
    for broken in [
        in_body("load += 1"),
        in_body("lod += 1;"),
        in_body("load += v.demand;"),
        in_body("load += flor(1.5);"),
        in_body("packs customer[v];"),
        in_graph("").replace("graph", "grpah"),
        in_graph("").replace("==", "="),
        in_graph("").replace("stock", "resource"),
        in_graph("").replace("visits(customer[i])", "customer[i]"),
    ] {
        let (span, replacement) = diagnose(&broken)[0].0.fix.clone().unwrap();
        let mut mended = broken;
        mended.replace_range(span.range(), &replacement);
        assert_eq!(messages(&diagnose(&mended)), [""; 0], "{mended}");
    }
}

#[test]
fn a_model_names_its_data_and_crosses_threads() {
    let model = compile(&source(&in_graph(""))).0.unwrap();
    let names = std::thread::scope(|scope| {
        scope
            .spawn(|| Vec::from_iter(model.symbols.iter().filter_map(|symbol| model.data_name(symbol))))
            .join()
            .unwrap()
    });
    assert_eq!(names, ["sites", "sites.demand", "depot"]);
}
