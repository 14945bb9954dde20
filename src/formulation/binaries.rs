//! Exact resources that are only ever off or on, each of which takes one bit of a label.

pub(crate) type Bits = u128;

/// Each binary resource has one value at the source and one at the sink, and arcs only flip it. So both directions of labeling
/// know its value everywhere.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BinaryResources {
    /// The binary resources stand for all resources from this position on.
    pub first: usize,
    pub count: usize,
    /// All are off at the source. These are on at the sink.
    pub last: Bits,
    pub arcs: Vec<Flip>,
    /// Forward and backward, by vertex and then binary resource: the highest main value with which the binary resource can still flip.
    pub deadlines: [Vec<f64>; 2],
    /// By binary resource, and the bits of those that have one.
    pub deliveries: Vec<Option<Delivery>>,
    pub requests: Bits,
}

/// The one vertex that turns a binary resource off, which every path must do.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Delivery {
    pub vertex: usize,
    /// By vertex: the least that the way from there consumes of the main resource.
    pub distances: Vec<f64>,
    /// Present if a path without the request can take any way on of one with it, but for a shortcut past the delivery.
    /// These are the arcs into the delivery from whose tails it does so.
    pub entries: Option<Vec<u32>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Flip {
    /// The binary resources that must be off at the tail, and those that must be on.
    pub off: Bits,
    pub on: Bits,
    pub flipped: Bits,
}

impl Flip {
    #[inline(always)]
    pub fn admits(&self, at_tail: Bits) -> bool {
        (at_tail & self.off) | (!at_tail & self.on) == 0
    }

    /// Whether the arc turns a binary resource off.
    pub fn clears(&self) -> bool {
        self.flipped & self.on != 0
    }
}
