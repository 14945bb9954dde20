//! One reader for each format. `docs/data.md` gives their layouts.

pub mod bpp;
pub mod carp;
pub mod clarpif;
pub mod cordeau;
pub mod ctop;
pub mod drones;
pub mod evrpnl;
pub mod evrptw;
pub mod gap;
pub mod gvrp_ab;
pub mod gvrp_emh;
pub mod hfvrp;
pub mod json;
pub mod li_lim;
pub mod lrp;
pub mod pvrpif;
pub mod ropke_cordeau;
pub mod solomon;
pub mod tdvrptw;
pub mod top;
pub mod vbp;
pub mod vpp;
pub mod vrplib;

mod distances;
mod members;
mod requests;
pub mod stations;

/// What nearly every reader uses.
mod prelude {
    pub(in crate::data::formats) use crate::data::decode::quoted;
    pub(in crate::data::formats) use crate::data::keywords::{Keywords, Section, key_of};
    pub(in crate::data::formats) use crate::data::scanner::{Count, Scanner, is_number, width};
    pub(in crate::data::formats) use crate::data::tables::Field::{self, Id, Number, Rest, Text};
    pub(in crate::data::formats) use crate::data::tables::{contents, matrix};
    pub(in crate::data::formats) use crate::data::{Contents, Item, Place, Result, Table, Value};
}
