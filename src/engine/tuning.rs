//! The engine's tuned constants. No verdict depends on one. Costs are scaled so that a typical arc costs about 200.

use super::effort::Work;
use super::table::table;

table! {
    /// Tuned on whole families of models, never on one instance.
    TUNING: Tuning {
        // Convergence. A tolerance is how far a bound may stay below the LP's value.
        /// The tolerance is this share of the gap, taken as between two shares of the value. Cuts move the value by
        /// more.
        tolerance: f64 = 0.06,
        least_gap: f64 = 0.0007,
        most_gap: f64 = 0.02,
        /// In the tree, the gap counts as at most this many gains of a branching.
        branchings: f64 = 6.0,
        /// The proximal phase ends within this many tolerances, and the simplex method, whose calls cost more, within
        /// this many.
        proximal_tolerances: f64 = 1.5,
        simplex_tolerances: f64 = 3.0,
        /// The artificials' first price, in costs of the dearest arc. A low one keeps early duals sane.
        artificial_price: f64 = 4.0,
        /// The LP keeps this many columns, and this many more for each row: a pivot's time grows with them.
        columns: usize = 300,
        columns_per_row: usize = 2,
        /// A slack cut stays if its dual at the centre is above this, as it would soon come back.
        slack_dual: f64 = 0.05,

        // Proximal steps.
        /// The step is this share of the mean dual, which counts as at least this share of a typical cost.
        step: f64 = 0.3,
        least_dual: f64 = 0.2,
        /// Steps before the first call of pricing.
        first_steps: usize = 3,
        /// The step grows while pricing finds little, and shrinks once it finds this many times what a step gains.
        boost_rise: f64 = 2.0,
        boost_fall: f64 = 1.5,
        overshoot: f64 = 10.0,
        most_boost: f64 = 8.0,
        /// A step that gains less than this share of the tolerance ends the descent.
        stationary: f64 = 0.05,
        /// Light pricing is left once steps gain less than this many tolerances.
        light_gain: f64 = 5.0,
        /// Coordinate descent is exact to these shares of the tolerance, and of what heuristic pricing still finds.
        precision: f64 = 0.2,
        heuristic_precision: f64 = 0.03,
        /// It works this many times as long as the last call of pricing took, and a little more.
        descent: f64 = 0.7,
        least_descent: Work = 70_000,
        /// Sweeps over the columns near use, for each sweep over all.
        active_sweeps: usize = 30,
        over_relaxation: f64 = 1.3,
        /// Exact pricing sees duals that fall short by this share of the tolerance.
        shrink: f64 = 0.5,
        /// The simplex method takes over after this many calls, converged or not.
        proximal_calls: usize = 1000,
        /// So it does after this many in a row that found nothing. The duals then only creep, as in an infeasible LP.
        barren_calls: usize = 12,

        // Smoothing, for the simplex method.
        /// The centre's first weight, that weight if the centre has a proven bound, and the highest.
        smoothing: f64 = 0.5,
        proven_smoothing: f64 = 0.8,
        most_smoothing: f64 = 0.95,
        /// After this many calls in vain, pricing gets the LP's own duals.
        misses: u32 = 2,
        /// A heuristic stage is dropped after this many calls that found fewer than `few_columns`.
        stage_failures: u32 = 2,
        few_columns: usize = 5,

        // Pricing.
        /// The sets that each remembers at first, and at most. The SIMD filter sees 32.
        ng_size: usize = 8,
        most_ng: u32 = 20,
        /// The columns from one call.
        heuristic_columns: usize = 100,
        exact_columns: usize = 150,
        /// The LP of a pool starts with this many of the paths that were cheapest at the last duals.
        pool_columns: usize = 400,
        /// The arcs that each vertex keeps in the heuristic stages.
        light_breadth: usize = 10,
        sparse_breadth: usize = 12,
        /// The arcs of this many of exact pricing's paths are kept as well, so that it need not find them twice.
        favoured_paths: usize = 30,
        /// The labels for each vertex and bucket in heuristic pricing. In an acyclic network a vertex has one bucket.
        sparse_beam: u32 = 10,
        light_acyclic_beam: u32 = 16,
        sparse_acyclic_beam: u32 = 100,
        /// How many labels may dominate another together. Those after the first few rarely help.
        rivals: usize = 8,
        /// Cuts are taken back if a call takes this many times the last round's, and over `least_rollback`
        /// milliseconds.
        rollback: Work = 10,
        least_rollback: Work = 300,
        /// So they are if it takes this many times what it did without them, however slowly it got there.
        most_hardening: Work = 100,
        /// With fewer sets, the cuts get less patience.
        few_sets: usize = 20,

        // Cuts.
        /// The cuts of one round. More of them slow the LP more than they save rounds.
        capacity_cuts: usize = 40,
        rank_one_cuts: usize = 80,
        pool_cuts: usize = 100,
        /// Violations are divided by these powers of a cut's size and of its memory, which cost LP and pricing time.
        size_power: f64 = 0.25,
        memory_power: f64 = 0.5,
        /// Two capacity cuts that share more than this of their sets do the same.
        alike: f64 = 0.8,
        /// A set joins this many times its even share of a round's rank-1 cuts, were each on one set.
        uses_per_set: f64 = 10.0,
        /// Triples within this of violation seed the larger cuts, for this many tries for each set.
        seed_slack: f64 = 0.1,
        climbs_per_set: f64 = 8.0,
        /// With more visits to a path, memories of vertices would cover most of the graph.
        long_path: f64 = 20.0,
        /// No rank-1 cuts are separated while more than this share of the paths has cycles that cannot be forbidden.
        most_cyclic: f64 = 0.2,

        // Cuts against branching. Gains are shares of the gap unless they say otherwise.
        /// The gap counts as at most this share of the value.
        widest_gap: f64 = 0.1,
        /// With no incumbent it counts as one part in this many of the value.
        unknown_gap: f64 = 50.0,
        /// The root's first round of rank-1 cuts counts as gaining this much at least, and each later one as the one
        /// before divided by `steepest_fall`.
        first_gain: f64 = 0.1,
        steepest_fall: f64 = 10.0,
        /// Rank-1 cuts begin once a round gains less.
        robust_gain: f64 = 0.1,
        /// Branching is tried once a round gains less, or at once if the gap is above `wide_gap` of the value.
        weigh_gain: f64 = 0.08,
        wide_gap: f64 = 0.015,
        /// A branching that gains this much goes before all rank-1 cuts.
        decisive_gain: f64 = 0.3,
        /// Rounds go on while they gain this share of what a branching does, and `least_gain` of the gap.
        cut_share: f64 = 0.4,
        least_gain: f64 = 0.01,
        /// Both rise with this power of how much harder cuts have made pricing.
        hardening: f64 = 0.4,
        /// While a thread is idle a second node costs next to nothing, so cuts must gain this share.
        idle_cut_share: f64 = 0.7,

        // Strong branching.
        /// Candidates on the tableau, with these many pivots and non-basic columns.
        candidates: usize = 50,
        pivots: usize = 40,
        tableau_columns: usize = 700,
        /// Pricing would keep a dual from moving far. On the tableau it may move by this share of the mean dual at
        /// first, and then by what makes the estimates this many times the rises after pricing.
        leeway: f64 = 0.2,
        optimism: f64 = 1.5,
        /// The logarithms of how far that share may fall and rise. A low one hides the children that are infeasible.
        leeway_fall: f64 = 0.7,
        leeway_rise: f64 = 3.0,
        /// The groups of sets, grown along the flows, that are candidates.
        groups: usize = 16,
        /// What it counts for, in paths, that the incumbent serves a group by more runs than the LP.
        group_hope: f64 = 0.3,
        /// The most that get heuristic pricing. On a pool the tableau's estimate is good enough.
        priced_candidates: f64 = 6.0,
        pool_candidates: f64 = 1.0,

        // Fixing and enumeration.
        /// Each is tried again once the gap has shrunk by this factor.
        refix: f64 = 0.6,
        reenumerate: f64 = 0.85,
        /// Fixing may take this many calls of pricing, and enumeration this many rounds and milliseconds.
        fixing_calls: Work = 10,
        enumeration_rounds: f64 = 2.0,
        least_enumeration: Work = 10,
        /// The paths grow at least this much from 40% of the gap to all of it, and from 65%.
        first_growth: f64 = 40.0,
        second_growth: f64 = 6.0,
        /// Where those trials fail, the gap must shrink by these factors before the next.
        first_retry: f64 = 0.6,
        second_retry: f64 = 0.75,
        /// Fixing is skipped if a trial suggests that it would keep more than this share of the arcs.
        most_kept: f64 = 0.7,
        /// The work that a path of the pool is expected to cost, and the most paths.
        path_work: Work = 1000,
        most_paths: Work = 3_000_000,
        /// Cbc gets pools up to this size, for this many nodes. On larger ones our cuts and branching are faster.
        mip_paths: usize = 150,
        mip_nodes: usize = 200,

        // Heuristics.
        /// The routing search's work for each set before the proof begins.
        head_start: f64 = 100_000.0,
        /// It goes on for this many times the work that its last improvement took, but between two shares of the
        /// proof's.
        patience: f64 = 3.0,
        least_share: f64 = 0.08,
        most_share: f64 = 0.4,
        /// Where the gap is still this wide after this many milliseconds, a proof may be out of reach. The search
        /// then keeps step with it up to this work for each pair of sets, or this many times that while it improves.
        far_gap: f64 = 0.007,
        far_work: Work = 800,
        far_allowance: f64 = 120_000.0,
        most_far_share: f64 = 3.0,
        /// On a core that would else be idle it may do this many times its share.
        spare_allowances: Work = 3,
        /// Its paths among the root's first columns, for each set.
        seeds_per_set: usize = 3,
        /// The unit in which the other heuristics get their least budgets.
        least_heuristic: Work = 5_000_000,
        /// A dive gets this share of the work so far. It then rests for a multiple of what it took, which grows by
        /// `dive_rest` with each failure.
        dive_share: f64 = 0.5,
        dive_rest: Work = 3,
        most_dive_rest: Work = 12,
        /// Cbc's nodes on the restricted master, which is given up after this many failures.
        restricted_nodes: usize = 50,
        restricted_failures: u64 = 2,
        /// A false gap gets this share of the work so far, and a pool with one path for each `trial_path_work` of that.
        trial_share: f64 = 0.2,
        trial_path_work: Work = 20_000,
        /// Beside the routing search, it begins after this many milliseconds.
        first_trial: Work = 2000,
        /// It starts at this share of the gap and widens by a factor. After a failure the work must grow by another.
        first_false_gap: f64 = 0.0625,
        false_gap_growth: f64 = 1.6,
        trial_spacing: Work = 3,

        // Threads.
        /// Labeling is shared out on graphs of this many edges, and within one direction after this much work.
        shared_edges: usize = 400,
        shared_work: Work = 300_000,
        /// What it takes to extend a label.
        work_of_label: Work = 200,
        /// The parts of one direction exchange their labels after this many buckets. Few arcs gain less.
        epoch: usize = 4,
        /// Each part holds a copy of all labels, and looks at each.
        most_parts: usize = 4,

        /// Above this share of the memory limit, fixing, enumeration and new cuts give up.
        short_of_memory: f64 = 0.7,
    }
}
