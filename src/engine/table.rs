//! Declares a table of constants, so that each stands once, beside its reason.

macro_rules! table {
    ($(#[$about:meta])* $table:ident: $kind:ident { $($(#[$reason:meta])* $name:ident: $type:ty = $value:expr,)* }) => {
        pub(super) struct $kind {
            $($(#[$reason])* pub $name: $type,)*
        }
        $(#[$about])*
        pub(super) const $table: $kind = $kind { $($name: $value,)* };
    };
}
pub(super) use table;
