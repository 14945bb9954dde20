//! The list of formats.

use std::str::FromStr;

use super::decode::quoted;
use super::scanner::Scanner;
use super::{Contents, Result, formats};
use crate::diagnostic::{Diagnostic, Source};

macro_rules! formats {
    ($($(#[$doc:meta])* $variant:ident $name:literal $module:ident,)*) => {
        /// A kind of data file.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $variant,)*
            /// A sheet whose cells are parted by commas, semicolons, tabs or bars.
            Csv,
            /// A sheet whose cells are parted by tabs.
            Tsv,
            /// An Excel workbook.
            Xlsx,
        }

        impl Format {
            /// Every format.
            pub const ALL: &[Format] = &[$(Format::$variant,)* Format::Csv, Format::Tsv, Format::Xlsx];

            /// The name that `--format` takes.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::Csv => "csv",
                    Self::Tsv => "tsv",
                    Self::Xlsx => "xlsx",
                }
            }

            /// For the formats whose text names what it holds, which a sheet does not.
            pub(super) fn read(self, source: &Source) -> Result<Contents> {
                match self {
                    $(Self::$variant => formats::$module::read(Scanner::new(source)),)*
                    Self::Csv | Self::Tsv | Self::Xlsx => unreachable!("sheets are read by the name of their file"),
                }
            }
        }
    };
}

formats! {
    /// One object with any names.
    Json "json" json,
    /// TSPLIB and its extensions for vehicle routing.
    Vrplib "vrplib" vrplib,
    /// Time windows, with or without release dates.
    Solomon "solomon" solomon,
    /// Several depots.
    Cordeau "cordeau" cordeau,
    /// Green routing, by Erdoğan and Miller-Hooks.
    GvrpEmh "gvrp-emh" gvrp_emh,
    /// Green routing, by Andelmin and Bartolini.
    GvrpAb "gvrp-ab" gvrp_ab,
    /// Electric routing with time windows.
    Evrptw "evrptw" evrptw,
    /// Electric routing with nonlinear charging, in the XML of Montoya and others.
    Evrpnl "evrpnl" evrpnl,
    /// Time-dependent routing, in the JSON of Lera-Romero and others.
    Tdvrptw "tdvrptw" tdvrptw,
    /// Periodic routing with intermediate facilities, in GeoJSON.
    Pvrpif "pvrpif" pvrpif,
    /// Arc routing with intermediate facilities.
    Clarpif "clarpif" clarpif,
    /// Capacitated arc routing.
    Carp "carp" carp,
    /// Multi-trip drone routing.
    Drones "drones" drones,
    /// Heterogeneous fleets.
    Hfvrp "hfvrp" hfvrp,
    /// Pickup and delivery, by Li and Lim.
    LiLim "li-lim" li_lim,
    /// Pickup and delivery, by Ropke and Cordeau.
    RopkeCordeau "ropke-cordeau" ropke_cordeau,
    /// Team orienteering.
    Top "top" top,
    /// Capacitated team orienteering.
    Ctop "ctop" ctop,
    /// Location routing.
    Lrp "lrp" lrp,
    /// Generalised assignment.
    Gap "gap" gap,
    /// Bin packing.
    Bpp "bpp" bpp,
    /// Vector packing with numbered items.
    Vpp "vpp" vpp,
    /// Vector packing with a count for each type of item.
    Vbp "vbp" vbp,
}

impl Format {
    /// The names of the formats, for a message.
    pub(super) fn list(formats: &[Format]) -> String {
        formats.iter().map(|format| format.name()).collect::<Vec<_>>().join(", ")
    }
}

impl FromStr for Format {
    type Err = Diagnostic;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|format| format.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            Diagnostic::error(format!("there is no format {}; the formats are {}", quoted(name), Self::list(Self::ALL)))
        })
    }
}
