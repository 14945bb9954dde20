//! Typed indices into the formulation. Presolve, the labeling loop and the local search work on flat arrays, and take
//! plain positions.

use std::ops::{Index, IndexMut};

use crate::ir::index_type;
use crate::util::lists::Lists;

index_type!(
    /// A position in `Formulation::subproblems`.
    SubproblemId
);
index_type!(
    /// A position in `Network::arcs`.
    NetworkArcId
);
index_type!(
    /// One of the `VertexClasses`. That of a packing set has the number of its `SetId`.
    ClassId
);
index_type!(
    /// A position in `Formulation::rows`.
    RowId
);

/// Lets the ids index the arrays that are said to be by them.
macro_rules! indexing {
    (@array $id:ty, $array:ty) => {
        impl<T> Index<$id> for $array {
            type Output = T;

            #[inline]
            fn index(&self, id: $id) -> &T {
                &self[id.index()]
            }
        }

        impl<T> IndexMut<$id> for $array {
            #[inline]
            fn index_mut(&mut self, id: $id) -> &mut T {
                &mut self[id.index()]
            }
        }
    };
    ($($id:ty),*) => {$(
        indexing!(@array $id, [T]);
        indexing!(@array $id, Vec<T>);

        impl<T: Copy> Index<$id> for Lists<T> {
            type Output = [T];

            #[inline]
            fn index(&self, id: $id) -> &[T] {
                &self[id.index()]
            }
        }

        impl From<$id> for u32 {
            #[inline]
            fn from(id: $id) -> u32 {
                id.0
            }
        }
    )*};
}

indexing!(SubproblemId, NetworkArcId, ClassId, RowId);
