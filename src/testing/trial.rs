//! The options of one run of the engine, written as on the command line.

use std::fmt;
use std::str::FromStr;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::engine::{Settings, Switch, Switches};

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Trial {
    pub seed: u64,
    threads: usize,
    switches: Switches,
    pub relax: bool,
    pub certify: bool,
    /// Leave some constraints, chosen by the seed, to a separator. The command line has no such option.
    pub separator: bool,
}

impl Trial {
    /// The default run, and for most seeds one other.
    pub fn drawn(seed: u64) -> Vec<Self> {
        // The generator draws from the seed itself.
        let mut random = SmallRng::seed_from_u64(!seed);
        let other = match random.random_range(0..10) {
            0..3 => {
                let chance = [0.15, 0.5][random.random_range(0..2)];
                let mut switches: Switches =
                    (!Switch::EagerSpill).iter().filter(|_| random.random_bool(chance)).collect();
                let threads = [1, 1, 2, 8][random.random_range(0..4)];
                // It changes only where nodes wait, so half of all searches can have it.
                if random.random_bool(0.5) {
                    switches |= Switch::EagerSpill;
                }
                Self { seed, threads, switches, ..Self::default() }
            }
            3 => Self {
                threads: [2, 8][random.random_range(0..2)],
                switches: Switch::EagerThreads.into(),
                ..Self::default()
            },
            4 => Self { seed, separator: true, ..Self::default() },
            5 => Self { relax: true, ..Self::default() },
            _ => return vec![Self::default()],
        };
        vec![Self::default(), other]
    }

    /// The same runs, each with a certificate.
    pub fn certified(seed: u64) -> Vec<Self> {
        Self::drawn(seed)
            .into_iter()
            .filter(|trial| !trial.relax)
            .map(|trial| Self { certify: true, ..trial })
            .collect()
    }

    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub fn kind(&self) -> &'static str {
        match self {
            _ if self.is_default() => "default",
            _ if *self == Self { certify: true, ..Self::default() } => "certified",
            Self { certify: true, .. } => "certified, with other options",
            Self { relax: true, .. } => "relaxed",
            Self { separator: true, .. } => "with a separator",
            Self { threads: 2.., .. } => "switched, on threads",
            _ => "switched",
        }
    }

    pub fn settings(&self) -> Settings {
        let &Self { seed, threads, switches, relax, certify, .. } = self;
        Settings { seed, threads, switches, relax, certify, ..Settings::default() }
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut words = vec![format!("--threads {}", self.threads.max(1))];
        words.extend((self.seed != 0).then(|| format!("--seed {}", self.seed)));
        words.extend(self.switches.iter().map(|switch| format!("--switch {}", switch.name())));
        words.extend(self.relax.then(|| "--relax".into()));
        words.extend(self.certify.then(|| "--certificate".into()));
        words.extend(self.separator.then(|| "--separator".into()));
        f.write_str(&words.join(" "))
    }
}

impl FromStr for Trial {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut trial = Self::default();
        let mut words = text.split_whitespace();
        while let Some(option) = words.next() {
            let wrong = || format!("`{option}` is unknown or has a wrong value in `{text}`");
            let mut value = || words.next().unwrap_or_default();
            match option {
                "--seed" => trial.seed = value().parse().map_err(|_| wrong())?,
                "--threads" => trial.threads = value().parse().map_err(|_| wrong())?,
                "--switch" => trial.switches |= value().parse::<Switch>().map_err(|_| wrong())?,
                "--relax" => trial.relax = true,
                "--certificate" => trial.certify = true,
                "--separator" => trial.separator = true,
                _ => return Err(wrong()),
            }
        }
        Ok(trial)
    }
}
