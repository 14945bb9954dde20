//! Enumeration: all orders of customers, and all ways to share them among vehicles.

use super::*;

/// The least cost of serving exactly each set of customers. A set's bit `k` is the customer at position `k`.
#[derive(Clone)]
pub struct Covers(pub Vec<f64>);

impl Covers {
    /// No way to serve anything, not even nobody.
    pub fn none(customers: usize) -> Self {
        Self(vec![INFEASIBLE; 1 << customers])
    }

    /// What no vehicle at all can do.
    pub fn idle(customers: usize) -> Self {
        let mut covers = Self::none(customers);
        covers.0[0] = 0.0;
        covers
    }

    /// One route, from the cost of each order of one or more distinct customers.
    pub fn of_orders(customers: &[usize], cost: impl Fn(&[usize]) -> f64) -> Self {
        let mut covers = Self::none(customers.len());
        let mut open = vec![(0_usize, Vec::new())];
        while let Some((set, order)) = open.pop() {
            for (bit, &customer) in customers.iter().enumerate().filter(|(bit, _)| set >> bit & 1 == 0) {
                let longer = [order.as_slice(), &[customer]].concat();
                covers.offer(set | 1 << bit, cost(&longer));
                open.push((set | 1 << bit, longer));
            }
        }
        covers
    }

    pub fn offer(&mut self, set: usize, cost: f64) {
        self.0[set] = self.0[set].min(cost);
    }

    /// Both together, each with customers of its own.
    pub fn and(&self, other: &Self) -> Self {
        let parts = |set: usize| (0..=set).filter(move |part| part & set == *part);
        Self((0..self.0.len()).map(|set| least(parts(set).map(|part| self.0[part] + other.0[set ^ part]))).collect())
    }

    /// Whichever is cheaper.
    pub fn or(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| a.min(*b)).collect())
    }

    /// From `min` to `max` such routes.
    pub fn fleet(&self, min: f64, max: f64) -> Self {
        let customers = self.0.len().ilog2() as usize;
        let (mut best, mut exactly) = (Self::none(customers), Self::idle(customers));
        for vehicles in 0..=customers.min(max as usize) {
            if vehicles as f64 >= min {
                best = best.or(&exactly);
            }
            exactly = exactly.and(self);
        }
        best
    }

    pub fn up_to(&self, vehicles: f64) -> Self {
        self.fleet(0.0, vehicles)
    }

    /// The cost of serving everyone with at most `vehicles` in all. Each fleet says what so many of its own can do.
    pub fn of_fleets(customers: usize, fleets: impl Iterator<Item = impl Fn(f64) -> Self>, vehicles: f64) -> f64 {
        let most = customers.min(vehicles as usize);
        // By the most vehicles that they use.
        let mut best = vec![Self::idle(customers); most + 1];
        for fleet in fleets {
            let own: Vec<Self> = (0..=most).map(|count| fleet(count as f64)).collect();
            let with = |all: usize| (0..=all).map(|count| own[count].and(&best[all - count])).reduce(|a, b| a.or(&b));
            best = (0..=most).filter_map(with).collect();
        }
        best[most].all()
    }

    /// The cost of serving everyone.
    pub fn all(&self) -> f64 {
        self.0[self.0.len() - 1]
    }
}

/// Every list of `length` numbers below `options`.
pub fn choices(length: usize, options: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..options.pow(length as u32))
        .map(move |code| (0..length).map(|at| code / options.pow(at as u32) % options).collect())
}

/// Every way to cut an order into trips.
pub fn splits(order: &[usize]) -> impl Iterator<Item = Vec<&[usize]>> {
    choices(order.len() - 1, 2).map(move |cuts| {
        let ends = (1..order.len()).filter(|&end| cuts[end - 1] == 1).chain([order.len()]);
        ends.scan(0, |start, end| Some(&order[std::mem::replace(start, end)..end])).collect()
    })
}
