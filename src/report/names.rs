//! Names as people typed them, and the places of packing sets.

use itertools::Itertools;

use crate::ir::{Body, Graph, PlaceId, Problem, SetId, VertexId};

/// `7` for `visit[7]`, and `Old Inn, 2` for `visit["Old Inn",2]`. A name with no indices stays.
pub(super) fn indices_of(name: &str) -> String {
    let Some(mut rest) = name.split_once('[').and_then(|own| own.1.strip_suffix(']')) else { return name.to_owned() };
    let indices = std::iter::from_fn(|| {
        let mut texts = serde_json::Deserializer::from_str(rest).into_iter::<String>();
        let (index, end) = match rest.starts_with('"') {
            true => (texts.next()?.ok()?, texts.byte_offset()),
            false => rest.split(',').next().filter(|own| !own.is_empty()).map(|own| (own.to_owned(), own.len()))?,
        };
        rest = rest[end..].strip_prefix(',').unwrap_or_default();
        Some(index)
    });
    { indices }.join(", ")
}

/// A text about members, without the quotes and the escapes of their indices.
pub(super) fn unquoted(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some((before, _)) = rest.split_once('"') {
        let mut texts = serde_json::Deserializer::from_str(&rest[before.len()..]).into_iter::<String>();
        let Some(Ok(index)) = texts.next() else { break };
        plain.extend([before, &index]);
        rest = &rest[before.len() + texts.byte_offset()..];
    }
    plain + rest
}

/// For each of `sets`, where the first vertex that packs it stands, or else the head of the first such arc.
pub(super) fn places_of(problem: &Problem, sets: &[SetId]) -> Vec<Option<PlaceId>> {
    let mut places = vec![None; problem.packing_sets.len()];
    let note = |places: &mut [Option<PlaceId>], graph: &Graph, body: Body, vertex: VertexId| {
        if let Some(set) = graph.packed_set(body) {
            places[set.index()] = places[set.index()].or(graph.vertex(vertex).at);
        }
    };
    for graph in problem.graphs.iter().filter(|_| !sets.is_empty()) {
        graph.vertices.iter().zip(0..).for_each(|(vertex, id)| note(&mut places, graph, vertex.body, VertexId(id)));
    }
    if !problem.places.is_empty() && sets.iter().any(|set| places[set.index()].is_none()) {
        for graph in &problem.graphs {
            graph.arcs.iter().for_each(|arc| note(&mut places, graph, arc.body, arc.head));
        }
    }
    sets.iter().map(|set| places[set.index()]).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn indices_lose_their_quotes() {
        let names = ["home", "visit[7]", r#"route["Van \"long\", 2",a]"#, r#"x["a]"]"#].map(super::indices_of);
        assert_eq!(names, ["home", "7", r#"Van "long", 2, a"#, "a]"]);
        assert_eq!(super::unquoted(r#"in route["Van \"long\"",2] at x["é"]"#), r#"in route[Van "long",2] at x[é]"#);
    }
}
