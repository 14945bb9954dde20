//! Routing models with curves, recharges, waits and spans. Their numbers are small and whole, so that limits are often
//! met exactly, and a grid of whole levels and times often holds the optimum.

use super::dice::Dice;

/// What the vertices and arcs of a model get besides their travel time and cost.
struct Draft {
    dice: Dice,
    horizon: f64,
    declarations: String,
    source: String,
    customers: Vec<String>,
    stops: Vec<String>,
    /// The chance of a window at a customer.
    windows: u32,
    has_rush_hours: bool,
    has_battery: bool,
    /// Whether an arc may have a window.
    arcs_wait: bool,
}

/// The kind of model, and its text.
pub(crate) fn generate(seed: u64, customers: usize) -> (&'static str, String) {
    let mut dice = Dice::new(seed);
    let horizon = dice.number(14, 26) + 2.0 * customers.saturating_sub(4) as f64;
    let mut draft = Draft {
        windows: dice.pick(&[0, 50, 90]),
        arcs_wait: dice.percent(30),
        dice,
        horizon,
        declarations: String::new(),
        source: String::new(),
        customers: vec![String::new(); customers],
        stops: Vec::new(),
        has_rush_hours: false,
        has_battery: false,
    };
    let kind = match draft.dice.weighted(&[6, 3, 3, 4, 3, 1]) {
        0 => draft.recharges(),
        1 => draft.shift(),
        2 => draft.penalties(),
        3 => draft.rides(),
        4 => draft.trips(),
        _ => draft.curves(),
    };
    (kind, draft.text())
}

impl Draft {
    fn window(&mut self) -> String {
        let ready = self.dice.number(0, self.horizon as i32 - 6);
        format!("time in {ready}..{};", ready + self.dice.number(0, 10))
    }

    /// A curve from 0 to `end` with up to three bends.
    fn curve(&mut self, end: f64, slopes: &[f64]) -> String {
        let mut points = vec![[0.0, 0.0]];
        while let Some(&[x, y]) = points.last().filter(|last| last[0] < end) {
            let run = self.dice.number((end / 4.0).ceil() as i32, (end / 1.5) as i32);
            points.push([x + run, y + run * self.dice.pick(slopes)]);
        }
        format!("curve({})", points.iter().map(|[x, y]| format!("({x}, {y})")).collect::<Vec<_>>().join(", "))
    }

    fn recharges(&mut self) -> &'static str {
        self.has_battery = true;
        let (takes, kind) = self.dice.pick(&[
            ("time", "recharges that take time"),
            ("time", "recharges that take time"),
            ("cost", "recharges that pay"),
            ("time, cost", "recharges that take time and pay"),
        ]);
        if takes == "time, cost" {
            (self.windows, self.arcs_wait) = (0, false);
        }
        let capacity = self.dice.number(4, 8);
        self.declarations = format!("stock battery in {}..{capacity};", self.dice.pick(&[0, 0, 1]));
        let shared = self.dice.percent(35).then(|| self.dice.pick(&[0.5, 1.0, 2.0]));
        for _ in 0..=self.dice.below(2) {
            let rate = match shared.or(self.dice.percent(25).then(|| self.dice.pick(&[0.0, 1.0, 2.0]))) {
                Some(rate) => format!("at {rate}"),
                None => format!("along {}", self.curve(capacity, &[0.0, 0.5, 0.5, 1.0, 1.0, 2.0])),
            };
            let window = if self.dice.percent(self.windows / 3) { self.window() } else { String::new() };
            let fee = self.dice.pick(&["", "", "time += 1;", "cost += 1;"]);
            self.stops.push(format!("{window} recharge battery taking {takes} {rate}; {fee}"));
        }
        for body in &mut self.customers {
            let others =
                ["require battery >= 2;", "battery += 1;", "battery in 0..3;", "battery = 4;", "battery -= 1;"];
            *body += if self.dice.percent(12) { self.dice.pick(&others) } else { "" };
        }
        kind
    }

    fn span(&mut self, name: &str, limit: u32, price: u32) {
        let range =
            if self.dice.percent(limit) { format!(" in 0..{}", self.dice.number(4, 14)) } else { String::new() };
        let price = if self.dice.percent(price) {
            format!(" costing {}", self.dice.pick(&[0.5, 1.0, 2.0]))
        } else {
            String::new()
        };
        self.declarations += &format!(" span {name} of time{range}{price};");
    }

    fn shift(&mut self) -> &'static str {
        self.has_rush_hours = self.dice.percent(60);
        self.windows = self.windows.max(50);
        self.span("shift", 60, 70);
        if self.dice.percent(20) {
            self.source = format!("time in 0..{};", self.dice.number(3, self.horizon as i32));
        }
        if self.has_rush_hours { "a shift with rush hours" } else { "a shift" }
    }

    fn penalties(&mut self) -> &'static str {
        self.has_rush_hours = self.dice.percent(25);
        self.windows /= 3;
        if self.dice.percent(40) {
            self.span("shift", 0, 100);
        }
        for customer in 0..self.customers.len() {
            let ready = self.dice.number(2, self.horizon as i32 - 6);
            let [due, early, late] = [ready + self.dice.number(0, 4), self.dice.number(0, 2), self.dice.number(0, 3)];
            let cost = match self.dice.below(5) {
                0 => format!("wait time; cost += {}(time);", self.named_curve(&[-1.0, -0.5, 0.0, 1.0, 2.0])),
                1 => format!("cost += {late} * max(0, time - {due});"),
                2 => format!(
                    "wait time; cost += {late} * max(0, time - {due}); time += 1; cost += {early} * max(0, {ready} - time);"
                ),
                _ => format!("wait time; cost += max({early} * ({ready} - time), 0, {late} * (time - {due}));"),
            };
            self.customers[customer] += &cost;
        }
        "costs on the clock"
    }

    fn named_curve(&mut self, slopes: &[f64]) -> String {
        let (name, curve) = (format!("f{}", self.declarations.len()), self.curve(self.horizon, slopes));
        self.declarations += &format!(" let {name} = {curve};");
        name
    }

    /// Spans from one customer to another, which overlap.
    fn rides(&mut self) -> &'static str {
        self.windows = 90;
        let count = self.customers.len();
        for ride in 0..(count / 2).max(2) {
            self.span(&format!("ride{ride}"), 100, 0);
            let [first, last] = if 2 * ride + 1 < count && self.dice.percent(70) {
                [2 * ride, 2 * ride + 1]
            } else {
                [self.dice.below(count), self.dice.below(count)]
            };
            let wait = if self.dice.percent(15) { "wait time;" } else { "" };
            self.customers[first] += &format!(" {wait} start ride{ride};");
            self.customers[last] += &match self.dice.percent(80) {
                true => format!(" stop ride{ride};"),
                false => format!(" ride{ride} in 0..{};", self.dice.number(2, 6)),
            };
            if last == first + 1 && self.dice.percent(70) {
                self.declarations += &format!(" exact resource aboard{ride} in 0..1;");
                self.source += &format!(" aboard{ride} in 0..0;");
                self.customers[first] += &format!(" aboard{ride} += 1;");
                self.customers[last] += &format!(" aboard{ride} -= 1;");
            }
        }
        if self.dice.percent(35) {
            self.span("shift", 50, 60);
        }
        "spans that overlap"
    }

    /// One span, which starts again at a reload.
    fn trips(&mut self) -> &'static str {
        self.windows = self.windows.max(50);
        self.span("trip", 50, 30);
        self.source =
            self.dice.pick(&["start trip;", "start trip;", "start trip;", "time in 1..inf; start trip;", ""]).into();
        let window = if self.dice.percent(30) { self.window() } else { String::new() };
        self.stops.push(format!("{window} load = 0; {}", self.dice.pick(&["start trip;", "time += 1; start trip;"])));
        let delays = self.dice.pick(&[0, 60]);
        for body in &mut self.customers {
            *body += if self.dice.percent(delays) {
                self.dice.pick(&[" delay trip by 1;", " delay trip by 2;"])
            } else {
                ""
            };
            *body += if self.dice.percent(40) { self.dice.pick(&[" trip in 0..4;", " trip in 0..7;"]) } else { "" };
            *body += if self.dice.percent(5) { " stop trip;" } else { "" };
        }
        "trips"
    }

    /// No choice at all.
    fn curves(&mut self) -> &'static str {
        self.has_rush_hours = true;
        for customer in 0..self.customers.len() {
            let curve = self.named_curve(&[0.0, 0.5, 1.0]);
            self.customers[customer] += &self.dice.pick(&[
                format!("cost += {curve}(time + load);"),
                format!("time += {curve}(load);"),
                format!("require {curve}(time) + load <= 14;"),
                "time += max(0, min(2, 0.5 * (12 - time)));".to_owned(),
            ]);
        }
        "curves without choices"
    }

    fn arc(&mut self, profiles: &[String]) -> String {
        let length = self.dice.number(0, 4).max(self.dice.number(0, 2));
        let mut body = match profiles {
            [_, ..] if self.dice.percent(80) => {
                format!("time = inverse({0})({0}(time) + {length});", self.dice.pick(profiles))
            }
            _ => format!("time += {length};"),
        };
        if self.has_battery {
            body += &format!(" battery -= {};", length + self.dice.number(0, 1));
        }
        if self.arcs_wait && self.dice.percent(15) {
            body += &self.window();
        }
        format!("{body} cost += {};", length + self.dice.number(0, 2))
    }

    fn text(mut self) -> String {
        let profiles: Vec<_> =
            (0..if self.has_rush_hours { 2 } else { 0 }).map(|_| self.named_curve(&[0.5, 1.0, 2.0])).collect();
        let count = self.customers.len();
        let mut lines = vec![format!("packing customer[0..{}];", count - 1), "graph route {".to_owned()];
        lines.extend(self.dice.percent(40).then(|| format!("paths 0..{};", 1 + self.dice.below(count))));
        let start = self.dice.pick(&[0, 0, 0, 1, -3]);
        lines.push(format!(
            "resource time in {start}..{}; resource load in 0..{};",
            self.horizon,
            self.dice.number(3, 9)
        ));
        lines.push(std::mem::take(&mut self.declarations));
        let sink = if self.source.contains("aboard") || self.dice.percent(60) {
            lines.push(format!("source sink vertex home {{ {} }}", self.source));
            "home"
        } else {
            let loading = self.dice.pick(&["", "time += 1;"]);
            lines.push(format!("source vertex home {{ {loading} {} }} sink vertex away;", self.source));
            "away"
        };
        let mut names = Vec::new();
        for (customer, body) in std::mem::take(&mut self.customers).into_iter().enumerate() {
            let window = if self.dice.percent(self.windows) { self.window() } else { String::new() };
            let service = format!("time += {};", self.dice.number(0, 1));
            let parts = if self.dice.percent(70) { [window, body, service] } else { [window, service, body] }.join(" ");
            lines.push(format!(
                "vertex c{customer} {{ {parts} load += {}; packs customer[{customer}]; }}",
                self.dice.number(1, 2)
            ));
            names.push(format!("c{customer}"));
        }
        for (stop, body) in self.stops.iter().enumerate() {
            lines.push(format!("vertex s{stop} {{ {body} }}"));
            names.push(format!("s{stop}"));
        }
        let inner = || names.iter().map(String::as_str);
        for (tail, head) in inner().chain(["home"]).flat_map(|tail| inner().chain([sink]).map(move |head| (tail, head)))
        {
            for _ in 0..if tail == head || (tail, head) == ("home", sink) { 0 } else { self.dice.weighted(&[1, 14, 1]) }
            {
                lines.push(format!("arc {tail} -> {head} {{ {} }}", self.arc(&profiles)));
            }
        }
        lines.push("}".into());
        let all = format!("i in 0..{}", count - 1);
        let serve = format!("constraint serve[{all}]: visits(customer[i]) == 1;");
        lines.push(match self.dice.weighted(&[5, 4, 1, 1]) {
            0 => format!("minimize cost; {serve}"),
            1 => format!("minimize cost + sum((8 + i) * (1 - visits(customer[i])) for {all});"),
            2 => format!("minimize paths(route) then cost; {serve}"),
            _ => format!("minimize cost then paths(route); {serve}"),
        });
        lines.join("\n") + "\n"
    }
}
