//! Typed indices, so that a vertex cannot be mistaken for an arc.

/// Declares a `u32` index that converts to and from a position.
#[macro_export]
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            #[inline]
            pub fn new(position: usize) -> Self {
                debug_assert!(u32::try_from(position).is_ok());
                Self(position as u32)
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type!(
    /// A position in `Problem::graphs`.
    GraphId
);
index_type!(
    /// A position in `Problem::variables`.
    VariableId
);
index_type!(
    /// A position in `Problem::packing_sets`.
    SetId
);
index_type!(
    /// A position in `Problem::places`.
    PlaceId
);
index_type!(
    /// A position in `Graph::vertices`.
    VertexId
);
index_type!(
    /// A position in `Graph::arcs`.
    ArcId
);
index_type!(
    /// A position in `Graph::resources`.
    ResourceId
);
index_type!(
    /// A position in `Graph::expressions`.
    ExprId
);
index_type!(
    /// A name in `Problem::names`.
    NameId
);
index_type!(
    /// A position in `Graph::curves`.
    CurveId
);
