//! How large a model may grow. Each limit is far above real use; past it comes a refusal, not a crash or a hang.

/// Bytes in a model's text.
pub(crate) const MAX_MODEL_BYTES: usize = 2_000_000;

/// Brackets and blocks inside each other. It also bounds runs of unary operators and of `.` and `[]`.
pub(crate) const MAX_NESTING: usize = 64;

/// Operations inside each other in a default, counted through the defaults that it reads.
pub(crate) const MAX_DEFAULT_DEPTH: usize = 500;

/// Indices of one header or generator, and values in one tuple, with tuples flattened.
pub(crate) const MAX_INDICES: usize = 16;

/// `vertex` statements in one graph. A vertex's type lists those that it may come from.
pub(crate) const MAX_VERTEX_STATEMENTS: usize = 1_000;

/// Errors that one run reports.
pub(crate) const MAX_ERRORS: usize = 100;

/// The largest `int`. Up to here a double holds every whole number, and the next one too.
pub(crate) const MAX_INT: f64 = 9_007_199_254_740_991.0;

/// Elements of one set.
pub(crate) const MAX_SET_SIZE: usize = 10_000_000;

/// Members of one family, and arcs of all graphs together: all pairs of 5,000 customers and some stops.
pub(crate) const MAX_MEMBERS: usize = 30_000_000;
pub(crate) const MAX_ARCS: usize = 30_000_000;

/// Evaluation steps of one lowering, and the bytes that its values and its IR hold.
pub(crate) const MAX_STEPS: u64 = 1_000_000_000;
pub(crate) const MAX_LOWERED_BYTES: usize = 800_000_000;

/// Each arc and each member adds this much to those two, up to `MAX_ARCS + MAX_MEMBERS` of them. So a large model fits,
/// and a loop that makes nothing is still refused soon.
pub(crate) const STEPS_PER_ELEMENT: u64 = 200;
pub(crate) const BYTES_PER_ELEMENT: usize = 80;
/// The operations in a `let` that reads resources, with those of the `let`s that it reads. Each use repeats them.
pub(crate) const MAX_READING_SIZE: usize = 1000;
