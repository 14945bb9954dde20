//! The models that are compiled into the binary.

use crate::diagnostic::Diagnostic;
use crate::suggest;

/// A model that can be named without a path.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BundledModel {
    pub name: &'static str,
    pub text: &'static str,
}

impl BundledModel {
    /// `error` is the error if there is no model of that name.
    pub(crate) fn named(name: &str, error: String) -> Result<&'static Self, Diagnostic> {
        BUNDLED.iter().find(|model| model.name == name).ok_or_else(|| {
            let nearest = suggest::nearest(name, BUNDLED.iter().map(|model| model.name));
            let help = nearest.map(|name| format!("did you mean `{name}`?"));
            Diagnostic::error(error).with_help(help.unwrap_or("`vrpmc models` lists the bundled models".into()))
        })
    }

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
    "evrptw_partial", "gap", "gvrp", "hfvrp", "lrp", "mdvrp", "mdvrpi", "mrlrp", "ovrp", "pdptw", "pvrpif", "rich",
    "tdvrptw", "top", "vpp", "vrpb", "vrpirf", "vrpsl", "vrpspd", "vrptw", "vrptw_duration", "vrptw_soft",
];
