//! Open centres form a ring. Goods pass between a gate and the centre that serves their order, directly or round it.
//!
//! The brute force sends each order the cheapest way, whole. That is exact for the instances here: a link carries
//! nothing or everything, and the centres have ample room wherever a gate may use more than one.

use crate::support::*;

crate::test_problem!(Problem {
    model: "mrlrp",
    generate,
    optimum,
    rules: &[
        ("capacity", AMPLE),
        ("max_length", AMPLE),
        ("max_udcs", AMPLE),
        ("udcs_per_gate", 1.0),
        ("link_cost", 0.0),
        ("link_capacity", AMPLE),
        ("flow_cost", 0.0),
        ("sites.capacity", AMPLE),
        ("sites.opening_cost", 0.0),
        ("sites.surplus", AMPLE),
        ("sites.deficit", AMPLE),
    ],
});

fn generate(random: &mut Random) -> Json {
    let udcs_per_gate = random.int(1..=2);
    let mut sites = random.sites_of(&["gate", "gate", "udc", "udc", "udc", "udc", "spl"], 5..=5);
    for base in &mut sites[2..7] {
        base["capacity"] = if udcs_per_gate == 1 { random.int(5..=14).into() } else { AMPLE.into() };
        base["opening_cost"] = random.int(0..=4).into();
        (base["surplus"], base["deficit"]) = (random.int(0..=1).into(), random.int(0..=1).into());
    }
    // With a customer beside each centre, it often pays to open them all.
    for udc in 2..6 {
        sites[udc + 5]["x"] = sites[udc]["x"].clone();
        sites[udc + 5]["y"] = (sites[udc]["y"].as_i64().unwrap() + 1).into();
    }
    let mut orders = random.table(5, &[("gate", 0..=1), ("demand", 2..=5)]);
    for (site, order) in (7..).zip(&mut orders) {
        (order["site"], order["kind"]) = (site.into(), if random.one_in(4) { "pickup" } else { "delivery" }.into());
    }
    let link_capacity = [[(); 4]; 4].map(|row| row.map(|()| if random.one_in(4) { 0.0 } else { AMPLE }));
    let instance = json!({"sites": sites, "orders": orders, "capacity": random.int(5..=7), "max_length": random.int(16..=34),
        "max_udcs": 3 + i32::from(random.one_in(3)), "udcs_per_gate": udcs_per_gate, "link_capacity": link_capacity,
        "link_cost": random.matrix(4, 4, 0..=3), "flow_cost": random.matrix(12, 12, 0..=3)});
    random.with_odd_distances(instance)
}

struct City {
    capacity: f64,
    max_length: f64,
    udcs_per_gate: usize,
    gates: Vec<usize>,
    distances: Distances,
    udcs: Vec<usize>,
    /// Of each order.
    site: Vec<usize>,
    gate: Vec<usize>,
    demand: Vec<f64>,
    is_pickup: Vec<bool>,
    /// Of each site.
    surplus: Vec<f64>,
    deficit: Vec<f64>,
    room: Vec<f64>,
    flow_cost: Vec<Vec<f64>>,
    /// Of each pair of centres.
    link_cost: Vec<Vec<f64>>,
    link_capacity: Vec<Vec<f64>>,
}

fn optimum(data: &Instance) -> f64 {
    let city = City {
        capacity: data.number("capacity"),
        max_length: data.number("max_length"),
        udcs_per_gate: data.number("udcs_per_gate") as usize,
        gates: data.sites_where("kind", "gate"),
        distances: data.distances(unrounded),
        udcs: data.sites_where("kind", "udc"),
        site: data.sites_in("orders", "site"),
        gate: data.sites_in("orders", "gate"),
        demand: data.column("orders", "demand"),
        is_pickup: data.rows("orders").iter().map(|order| order["kind"] == "pickup").collect(),
        surplus: data.sites("surplus"),
        deficit: data.sites("deficit"),
        room: data.sites("capacity"),
        flow_cost: data.matrix("flow_cost"),
        link_cost: data.matrix("link_cost"),
        link_capacity: data.matrix("link_capacity"),
    };
    let (opening, lots) = (data.sites("opening_cost"), data.sites_where("kind", "spl"));
    let orders: Vec<usize> = (0..city.site.len()).collect();
    let mut best = INFEASIBLE;
    // Centres are numbered by their place in `udcs`. A centre is open if and only if it serves an order.
    for centre_of in choices(orders.len(), city.udcs.len()) {
        let open: Vec<usize> = (0..city.udcs.len()).filter(|centre| centre_of.contains(centre)).collect();
        if open.len() < 3 || open.len() as f64 > data.number("max_udcs") {
            continue;
        }
        let open_sites: Vec<usize> = open.iter().map(|&centre| city.udcs[centre]).collect();
        let bases = [&open_sites[..], &lots].concat();
        let rings = Covers::of_orders(&open[1..], |rest| {
            if rest.len() + 1 < open.len() { INFEASIBLE } else { city.ring(&centre_of, &[&open[..1], rest].concat()) }
        });
        let cost = total(&opening, &open_sites) + rings.all();
        if cost < best {
            best = best.min(cost + city.routing(&centre_of, &bases, &orders, &mut vec![0.0; opening.len()]));
        }
    }
    best
}

impl City {
    /// The shortest routes for the orders that are left. `gain` counts the vehicles that each site has gained.
    fn routing(&self, centre_of: &[usize], bases: &[usize], left: &[usize], gain: &mut [f64]) -> f64 {
        let Some(&first) = left.first() else {
            return cost_if(bases.iter().all(|&at| (-self.deficit[at]..=self.surplus[at]).contains(&gain[at])), 0.0);
        };
        let class = |order: usize| (centre_of[order], self.is_pickup[order]);
        let alike: Vec<usize> = left.iter().copied().filter(|&order| class(order) == class(first)).collect();
        let (centre, mut best) = (self.udcs[centre_of[first]], INFEASIBLE);
        for &base in bases {
            let (from, to) = if self.is_pickup[first] { (base, centre) } else { (centre, base) };
            let routes = Covers::of_orders(&alike, |orders| {
                let stops: Vec<usize> = orders.iter().map(|&order| self.site[order]).collect();
                let length = self.distances.path(from, &stops, to);
                let has_room = total(&self.demand, orders) <= self.capacity;
                cost_if(has_room && fits(length, self.max_length), length)
            });
            gain[from] -= 1.0;
            gain[to] += 1.0;
            for (set, &length) in
                routes.0.iter().enumerate().filter(|&(set, &length)| set & 1 == 1 && length < INFEASIBLE)
            {
                let is_taken =
                    |order: &usize| alike.iter().position(|o| o == order).is_some_and(|bit| set >> bit & 1 == 1);
                let rest: Vec<usize> = left.iter().copied().filter(|order| !is_taken(order)).collect();
                best = best.min(length + self.routing(centre_of, bases, &rest, gain));
            }
            gain[from] += 1.0;
            gain[to] -= 1.0;
        }
        best
    }

    /// The cost of building this ring and of the cheapest flows on it.
    fn ring(&self, centre_of: &[usize], ring: &[usize]) -> f64 {
        let links = (0..ring.len()).map(|at| (ring[at], ring[(at + 1) % ring.len()]));
        let building: f64 = links.map(|(a, b)| self.link_cost[a.min(b)][a.max(b)]).sum();
        let (gates, per_gate) = (&self.gates, self.udcs_per_gate);
        building + least(choices(gates.len() * per_gate, ring.len()).map(|linked| self.flows(centre_of, ring, &linked)))
    }

    /// `linked` lists, gate by gate, the places on the ring that each is linked to.
    fn flows(&self, centre_of: &[usize], ring: &[usize], linked: &[usize]) -> f64 {
        let (mut cost, mut load) = (0.0, vec![0.0; self.udcs.len()]);
        for (order, &centre) in centre_of.iter().enumerate() {
            let (gate, end) = (self.gate[order], ring.iter().position(|&other| other == centre).unwrap());
            let price = |entry: usize| {
                let udc = self.udcs[ring[entry]];
                match self.is_pickup[order] {
                    true => self.round_ring(ring, end, entry) + self.flow_cost[udc][gate],
                    false => self.flow_cost[gate][udc] + self.round_ring(ring, entry, end),
                }
            };
            let (_, entries) =
                self.gates.iter().zip(linked.chunks(self.udcs_per_gate)).find(|(g, _)| **g == gate).unwrap();
            let entry = entries.iter().copied().min_by(|&a, &b| price(a).total_cmp(&price(b))).unwrap();
            cost += self.demand[order] * price(entry);
            load[centre] += self.demand[order];
            if entry != end {
                load[ring[entry]] += self.demand[order];
            }
        }
        cost_if(load.iter().zip(&self.udcs).all(|(&load, &udc)| load <= self.room[udc]), cost)
    }

    /// The price of one unit between two places on the ring, in the cheaper direction that is open.
    fn round_ring(&self, ring: &[usize], from: usize, to: usize) -> f64 {
        least([1, ring.len() - 1].map(|step| {
            let (mut at, mut price) = (from, 0.0);
            while at != to {
                let next = (at + step) % ring.len();
                let (a, b) = (ring[at], ring[next]);
                price += cost_if(self.link_capacity[a][b] > 0.0, self.flow_cost[self.udcs[a]][self.udcs[b]]);
                at = next;
            }
            price
        }))
    }
}
