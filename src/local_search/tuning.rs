//! The search's constants. They are tuned on whole families of routing models, never on one instance.
//!
//! A unit is the cost of a leg between near sets.

use crate::control::Work;

/// Declares a table of constants, so that each stands once, beside its reason.
macro_rules! table {
    ($(#[$about:meta])* $table:ident: $kind:ident { $($(#[$reason:meta])* $name:ident: $type:ty = $value:expr,)* }) => {
        pub(super) struct $kind {
            $($(#[$reason])* pub $name: $type,)*
        }
        $(#[$about])*
        pub(super) const $table: $kind = $kind { $($name: $value,)* };
    };
}

table! {
    TUNING: Tuning {
        // What the search takes on.
        /// Tables over pairs of vertices may have this many entries for each arc, and `free_pairs` more.
        pairs_per_arc: usize = 16,
        free_pairs: usize = 4_000_000,
        /// Each path that a subproblem must drive is a route in memory. This many may be idle.
        idle_routes: usize = 1000,

        // Legs through stops that presolve has left in place.
        /// How many chains are kept between two vertices: with one stop, and with more. More expensive ones are rarely used.
        short_chains: usize = 5,
        long_chains: usize = 3,
        stops_in_a_row: usize = 4,
        /// Only the nearest stops are tried where all would take more steps than this.
        chain_steps: usize = 10_000_000,

        // Scales.
        /// Enough to reach a few routes from any set, even where routes are long.
        neighbours: usize = 64,
        /// The unit is the mean cost to this many nearest sets.
        unit_neighbours: usize = 10,
        /// A void leg costs this many times more than any solution of real ones.
        void: f64 = 1e4,
        /// Where arcs are free, using up a resource costs this many typical costs.
        steering: f64 = 1.0,
        /// With a next objective, its mean arc costs this many instead. That share of it then decides between equal solutions.
        ranked_steering: f64 = 0.1,
        tie_break: f64 = 1e-4,
        /// The least large prize counts as at most this many typical costs.
        kept_prize: f64 = 30.0,
        /// The random part in the cost of a visit when patterns are chosen. Above 2 it would change those that fit.
        pattern_noise: f64 = 1.0,
        /// The random part in the cost of a listed pattern, in typical costs.
        pattern_jitter: f64 = 0.5,
        /// The chance that a ruin also takes strings around another set of its seed's group.
        second_ruin: f64 = 0.5,

        // Ruin.
        /// The mean number of sets removed, and the longest string.
        removed: f64 = 10.0,
        longest_string: f64 = 10.0,
        /// The chance that a string has a gap, and that the gap grows by one more set.
        split_string: f64 = 0.5,
        longer_gap: f64 = 0.7,
        /// Up to this many optional sets near the seed get another try.
        unvisited: usize = 12,
        /// The chance that a step empties a route, if it is no longer than `longest_closed`: greed never would.
        close_route: f64 = 0.01,
        longest_closed: usize = 30,

        // Recreate.
        /// The chances of the orders, each given that none before it was drawn. What remains is farthest first.
        random_order: f64 = 0.36,
        narrowest_first: f64 = 0.55,
        nearest_first: f64 = 0.33,
        /// The chance that a step inserts all its sets, although the least that each has ever added rules it out.
        thorough: f64 = 0.03,
        /// The chance of overlooking a better place.
        blink: f64 = 0.01,
        /// Up to this many sets all routes are tried, first those of `first_neighbours` near sets. Beyond, only those
        /// of `scanned_neighbours`, unless the best place adds more than `expensive_insertion` units.
        full_scan: usize = 120,
        first_neighbours: usize = 3,
        scanned_neighbours: usize = 20,
        expensive_insertion: f64 = 3.0,
        /// The chance that a step starts a new route, which seldom pays for its first set alone.
        open_route: f64 = 0.03,
        /// The chance that optional sets may go in at a loss, and its mean in units: a cluster pays only as a whole.
        generous: f64 = 0.5,
        allowance: f64 = 0.5,

        // Moves of whole stretches.
        /// The chance that a step begins with one, at one of `splice_neighbours` near sets.
        splice: f64 = 0.5,
        splice_neighbours: usize = 10,
        splice_tries: usize = 3,
        /// The chance that it moves a trip, and that within one route it splits the route rather than reverse a part.
        trip_move: f64 = 0.3,
        split_route: f64 = 0.3,
        /// Ruin and recreate follow if, with this share of its penalties, it is within this many units of acceptance.
        splice_penalty: f64 = 0.3,
        splice_margin: f64 = 2.0,
        /// The chance that they are left out if it is accepted without them.
        bare_splice: f64 = 0.5,
        /// The same test decides whether vertices, legs and subproblems are chosen anew, which costs as much as a step.
        polish_penalty: f64 = 0.2,
        polish_margin: f64 = 1.0,
        /// Labels kept at each vertex when they are.
        labels: usize = 6,

        // Penalties, in units for a typical gain.
        first_penalty: f64 = 10.0,
        lowest_penalty: f64 = 1.0,
        /// The share of steps at which each limit should hold. Good solutions lie at the edge of feasibility.
        feasible_share: f64 = 0.4,
        /// After each period of steps a penalty rises by at most this factor, or the urgent one.
        penalty_period: usize = 50,
        penalty_rise: f64 = 1.1,
        urgent_rise: f64 = 1.5,
        /// It is urgent too when a limit has never held for more than this many periods.
        stuck_periods: usize = 4,

        // The scale of temperatures, in units.
        first_scale: f64 = 0.35,
        min_scale: f64 = 0.02,
        max_scale: f64 = 3.0,
        /// The share of steps that should make the solution worse at that temperature.
        worsening_share: f64 = 0.03,
        /// After a run the scale moves by this power of the miss, damped by `prior` made-up worsenings.
        learning: f64 = 0.4,
        prior: f64 = 10.0,

        // Runs. Their lengths are in steps for each set, and their temperatures in multiples of the scale.
        first_run: f64 = 8.0,
        /// Each run is longer by this factor, but by no more than `max_growth`.
        growth: f64 = 1.2,
        max_growth: f64 = 50.0,
        first_heat: f64 = 3.0,
        last_heat: f64 = 0.15,
        /// A run from a cross starts between this and `first_heat`.
        min_reheat: f64 = 0.8,
        /// The chance that a run starts from nothing, which pays only up to `restart_sets` sets.
        restart: f64 = 0.2,
        restart_sets: usize = 300,
        /// So many runs keep all limits after one that has found no solution, or none with as few costly routes.
        strict_runs: usize = 3,
        population: usize = 6,
        /// Members differ in the neighbours of more than this share of the sets.
        min_distance: f64 = 0.1,
        /// The most routes that a cross takes from its second parent.
        max_donated: usize = 10,
        /// A suggestion gets a short, cool run that keeps its structure. Only the newest few wait for one.
        suggested_run: f64 = 5.0,
        suggested_heat: f64 = 0.4,
        suggestions: usize = 4,

        // Doing with a route less.
        /// It is tried where a route costs this many units by itself, on this share of the annealing's work.
        costly_route: f64 = 10.0,
        fleet_share: f64 = 1.0,
        /// The price of a typical excess, in void legs.
        hard_limit: f64 = 1e12,
        /// The chance that a step ruins the routes near a set that has no place.
        near_absent: f64 = 0.5,
        /// The temperature, in units, that decides between solutions which lack the same sets.
        fleet_heat: f64 = 1.0,

        // Recombining the pool.
        /// It takes this many routes at 100 sets after a millisecond, and more with the root of the work: the time of
        /// its LP grows with the square. With fewer than `min_recombined` for each set it is not worth a try.
        recombined: f64 = 400.0,
        min_recombined: f64 = 2.0,
        /// The search among the routes may take this many times the work of the LP.
        partition_search: f64 = 2.0,
        /// The annealing then works this many times as long, and longer after each failure.
        min_backoff: f64 = 2.0,
        backoff_growth: f64 = 1.3,
        max_backoff: f64 = 15.0,

        // Results.
        /// The most routes in the pool. They come from solutions within `pool_margin` units per set of the best.
        pool: usize = 3000,
        pool_margin: f64 = 0.1,
        /// Solutions that miss acceptance by less than this many units count too.
        near_miss: f64 = 1.0,
        /// Between two reports the search works this many times as long as the first took.
        report_spacing: Work = 200,
        /// Limits for the MIP that sets the free variables.
        pivots: usize = 20_000,
        nodes: usize = 60,
    }
}

table! {
    /// Nanoseconds for each counted operation, fitted to a 3 GHz server core.
    WORK: Costs {
        step: Work = 360,
        string: Work = 144,
        insertion: Work = 120,
        neighbour: Work = 5,
        route: Work = 14,
        position: Work = 2,
        test: Work = 24,
        leg: Work = 10,
        slot: Work = 2,
        walk: Work = 14,
        walked_item: Work = 5,
        backup: Work = 72,
        copy: Work = 5,
        refresh: Work = 36,
        rebuild: Work = 10,
        label: Work = 24,
        layer: Work = 36,
        term: Work = 7,
        pool: Work = 144,
        replay: Work = 72,
        lp: Work = 200_000,
        pivot: Work = 1,
        mip_pivot: Work = 8,
        node_entry: Work = 500,
    }
}
