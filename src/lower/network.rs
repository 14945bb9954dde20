//! Street networks and their shortest paths.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::Lowerer;
use super::budget::Lease;
use super::fault::Eval;
use super::value::{Atom, Key, Set, Value};
use crate::check::{Aggregate, Expr, ExprKind, Type};
use crate::number::Exact;

/// The nodes along a path; most need no allocation.
pub(super) type Way = SmallVec<[Atom; 32]>;

pub(super) struct Network {
    /// In ascending order, so that an earlier row has a lower number.
    nodes: Set,
    /// By node: the head and the length of each edge that leaves it.
    edges: Vec<Vec<(usize, f64)>>,
    edge_count: usize,
    /// By origin, from the first time that it is asked for.
    trees: Vec<OnceCell<(Vec<Reach>, Lease)>>,
    _lease: Lease,
}

/// How the best way from an origin reaches a node.
#[derive(Clone, Copy)]
struct Reach {
    length: f64,
    edges: u32,
    previous: u32,
}

impl Network {
    /// Dijkstra's algorithm. Ties go to the fewest edges, then to the earliest nodes.
    fn search(&self, origin: usize) -> Vec<Reach> {
        let mut tree = vec![Reach { length: f64::INFINITY, edges: 0, previous: 0 }; self.nodes.len()];
        tree[origin].length = 0.0;
        // Lengths are not negative, so their bits are in their order.
        let mut queue = BinaryHeap::from([Reverse((0_u64, 0_u32, origin))]);
        while let Some(Reverse((length, edges, node))) = queue.pop() {
            if (length, edges) != (tree[node].length.to_bits(), tree[node].edges) {
                continue;
            }
            for &(head, step) in &self.edges[node] {
                let offer = Reach { length: tree[node].length + step, edges: edges + 1, previous: node as u32 };
                let best = tree[head];
                if (offer.length, offer.edges) < (best.length, best.edges) {
                    tree[head] = offer;
                    queue.push(Reverse((offer.length.to_bits(), offer.edges, head)));
                } else if (offer.length, offer.edges) == (best.length, best.edges)
                    && is_earlier(&tree, offer.previous, best.previous)
                {
                    tree[head] = offer;
                }
            }
        }
        tree
    }
}

/// Whether the way to `a` has the earlier node where it parts from the way to `b`, which has as many edges.
fn is_earlier(tree: &[Reach], mut a: u32, mut b: u32) -> bool {
    while tree[a as usize].previous != tree[b as usize].previous {
        (a, b) = (tree[a as usize].previous, tree[b as usize].previous);
    }
    a < b
}

impl<'m> Lowerer<'m> {
    pub(super) fn network(&mut self, expr: &'m Expr) -> Eval<Rc<Network>> {
        let (ExprKind::Aggregate(Aggregate::Network { directed }, header, edge), Type::Network(node_type)) =
            (&expr.kind, &expr.ty)
        else {
            let Value::Network(network) = self.stored(expr)? else { unreachable!("the checker has found a network") };
            return Ok(network);
        };
        let mut listed = Vec::new();
        let mut nodes = Set::default();
        self.each(header, |this| {
            let mut values = Key::new();
            this.flatten(edge, &mut values)?;
            let length = values[2].number();
            if length < 0.0 {
                return Err(this.fail(edge.span, format!("an edge cannot have the negative length {}", Exact(length))));
            }
            listed.push((values[0], values[1], length));
            nodes.insert(values[0]);
            nodes.insert(values[1]);
            this.budget.steps += 40;
            this.check_size(listed.len(), expr.span)
        })?;

        let lease = self.lease(200 * nodes.len() + 32 * listed.len(), expr.span)?;
        let mut nodes = nodes.items().to_vec();
        nodes.sort_by(|&a, &b| self.order(a, b, node_type));
        let nodes = Set::from_distinct(nodes);
        let mut edges = vec![Vec::new(); nodes.len()];
        for &(tail, head, length) in &listed {
            let [tail, head] = [tail, head].map(|node| nodes.position(node).expect("every end is a node"));
            edges[tail].push((head, length));
            if !directed {
                edges[head].push((tail, length));
            }
        }
        let trees = (0..nodes.len()).map(|_| OnceCell::new()).collect();
        Ok(Rc::new(Network { nodes, edges, edge_count: listed.len(), trees, _lease: lease }))
    }

    /// Evaluates `(network, from, to)`, and gives `read` the network, the tree from `from` and the node `to`.
    /// `None` if there is no way, and `trivial` of the node if both are the same.
    fn with_way<T>(
        &mut self,
        arguments: &'m [Expr],
        trivial: impl FnOnce(Atom) -> T,
        read: impl FnOnce(&Network, &[Reach], usize) -> T,
    ) -> Eval<Option<T>> {
        let network = self.network(&arguments[0])?;
        let (from, to) = (self.atom(&arguments[1])?, self.atom(&arguments[2])?);
        if from == to {
            return Ok(Some(trivial(from)));
        }
        let (Some(from), Some(to)) = (network.nodes.position(from), network.nodes.position(to)) else {
            return Ok(None);
        };
        let (tree, _) = match network.trees[from].get() {
            Some(known) => known,
            None => {
                self.tick(10 * (network.nodes.len() + network.edge_count), arguments[0].span)?;
                let lease = self.lease(network.nodes.len() * size_of::<Reach>(), arguments[0].span)?;
                network.trees[from].get_or_init(|| (network.search(from), lease))
            }
        };
        Ok(tree[to].length.is_finite().then(|| read(&network, tree, to)))
    }

    pub(super) fn shortest(&mut self, arguments: &'m [Expr]) -> Eval<f64> {
        Ok(self.with_way(arguments, |_| 0.0, |_, tree, to| tree[to].length)?.unwrap_or(f64::INFINITY))
    }

    /// Empty if there is no way.
    pub(super) fn shortest_path(&mut self, arguments: &'m [Expr]) -> Eval<Way> {
        let trace = |network: &Network, tree: &[Reach], to: usize| {
            let backwards =
                std::iter::successors(Some(to), |&node| (tree[node].edges > 0).then(|| tree[node].previous as usize));
            let mut way: Way = backwards.map(|node| network.nodes.items()[node]).collect();
            way.reverse();
            way
        };
        let way = self.with_way(arguments, |node| smallvec![node], trace)?.unwrap_or_default();
        self.budget.steps += way.len() as u64;
        Ok(way)
    }
}
