//! A graph of the IR, cut up so that only nodes pack sets.
//!
//! Node 0 is where paths start, node 1 is where they end, and vertex `v` is node `2 + v`. An arc that packs a set of its
//! own leads to a further node, its *gate*. Link `a` is arc `a`; the others follow.

use rustc_hash::FxHashMap;
use vrpmc_ir::{Body, Graph, SetId, Statement, VertexId};

pub const START: usize = 0;
pub const END: usize = 1;

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub tail: usize,
    pub head: usize,
    pub bodies: [Body; 3],
}

pub struct Links {
    /// By node: the set that it packs.
    pub sets: Vec<Option<SetId>>,
    pub links: Vec<Link>,
}

impl Links {
    pub fn new(graph: &Graph) -> Self {
        let packed = |body| {
            graph.body(body).iter().find_map(|&own| if let Statement::Packs(set) = own { Some(set) } else { None })
        };
        let body = |vertex| graph.vertex(vertex).body;
        let node = |vertex: VertexId| 2 + vertex.index();

        // A vertex that packs nothing takes over the set that all arcs into it pack.
        let mut shared = vec![None; graph.vertices.len()];
        for arc in graph.arcs.iter().filter(|arc| arc.head != graph.sink && arc.head != graph.source) {
            let set = packed(arc.body);
            let known = &mut shared[arc.head.index()];
            *known = Some(set.filter(|_| known.is_none_or(|known| known == set)));
        }
        let own = graph.vertices.iter().zip(&shared).map(|(vertex, shared)| packed(vertex.body).or(shared.flatten()));
        let mut sets: Vec<_> = [None, None].into_iter().chain(own).collect();

        let none = Body::default();
        let mut others = Vec::new();
        let (mut start, mut start_body, mut end) = (START, body(graph.source), END);
        if sets[node(graph.source)].is_some() {
            others.push(Link { tail: START, head: node(graph.source), bodies: [start_body, none, none] });
            (start, start_body) = (node(graph.source), none);
        }
        if sets[node(graph.sink)].is_some() {
            others.push(Link { tail: node(graph.sink), head: END, bodies: [none; 3] });
            end = node(graph.sink);
        }
        let mut gates = FxHashMap::default();
        let mut links = Vec::new();
        for arc in &graph.arcs {
            let (tail, first) = if arc.tail == graph.source { (start, start_body) } else { (node(arc.tail), none) };
            let head = if arc.head == graph.sink { end } else { node(arc.head) };
            let is_taken_over = packed(body(arc.head)).is_none() && sets[node(arc.head)].is_some();
            links.push(match packed(arc.body).filter(|_| !is_taken_over) {
                None => Link { tail, head, bodies: [first, arc.body, body(arc.head)] },
                Some(set) => {
                    let gate = *gates.entry((head, set)).or_insert_with(|| {
                        others.push(Link { tail: sets.len(), head, bodies: [none, none, body(arc.head)] });
                        sets.push(Some(set));
                        sets.len() - 1
                    });
                    Link { tail, head: gate, bodies: [first, arc.body, none] }
                }
            });
        }
        links.extend(others);
        Self { sets, links }
    }

    pub fn is_stop(&self, node: usize) -> bool {
        node > END && self.sets[node].is_none()
    }
}
