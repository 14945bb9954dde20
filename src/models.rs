//! The models that are compiled into the binary.

/// A model that can be named without a path.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BundledModel {
    pub name: &'static str,
    pub text: &'static str,
}

impl BundledModel {
    /// The model's first comment line.
    pub fn summary(&self) -> &'static str {
        self.text.lines().find_map(|line| line.strip_prefix('#')).unwrap_or_default().trim()
    }
}

macro_rules! bundle {
    ($($name:literal),* $(,)?) => {
        &[$(BundledModel { name: $name, text: include_str!(concat!("../models/", $name, ".vrpm")) }),*]
    };
}

/// Every bundled model, in alphabetical order.
#[rustfmt::skip]
pub const BUNDLED: &[BundledModel] = bundle![
    "bpp", "carp", "clarpif", "cmtvrptw", "cmtvrptw_ld", "cmtvrptw_lt", "cmtvrptw_r", "cptp", "ctop", "cumvrp",
    "cumvrp_arc_item", "cumvrp_arc_item_load", "cumvrp_arc_load", "cvrp", "darp", "evrpnl", "evrptw",
    "evrptw_partial", "gap", "gvrp", "hfvrp", "lrp", "mdvrp", "mdvrpi", "mrlrp", "ovrp", "pdptw", "pvrpif", "tdvrptw",
    "top", "vpp", "vrpb", "vrpirf", "vrpsl", "vrpspd", "vrptw", "vrptw_duration", "vrptw_soft",
];
