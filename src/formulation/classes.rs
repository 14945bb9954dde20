//! What the vertices of different networks have in common.

/// The classes of vertices, which mean the same in all networks: first the packing sets, then one class for all sources and
/// sinks, then the stops, which pack nothing. Memories and branching speak of classes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct VertexClasses {
    pub sets: usize,
    pub count: usize,
}

impl VertexClasses {
    #[inline]
    pub fn is_set(self, class: impl Into<u32>) -> bool {
        (class.into() as usize) < self.sets
    }

    #[inline]
    pub fn terminal(self) -> u32 {
        self.sets as u32
    }

    #[inline]
    pub fn is_stop(self, class: impl Into<u32>) -> bool {
        class.into() > self.terminal()
    }
}
