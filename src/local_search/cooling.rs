//! The temperatures of the annealing runs.

use super::tuning::TUNING;

/// One fall of the temperature.
#[derive(Default)]
pub(super) struct Cooling {
    pub temperature: f64,
    factor: f64,
    steps_left: u64,
    /// The steps and the accepted worsenings while the temperature was near the thermostat's scale.
    watched: f64,
    worsenings: f64,
}

/// Finds the temperature at which a set share of the steps make the solution worse, and scales all runs by it.
/// The costs of legs alone say little of that: windows, prizes and service costs all shift it.
pub(super) struct TemperatureControl {
    unit: f64,
    scale: f64,
}

impl TemperatureControl {
    pub fn new(unit: f64) -> Self {
        Self { unit, scale: TUNING.first_scale * unit }
    }

    /// `heat` is the first temperature, in multiples of the scale.
    pub fn cooling(&self, steps: f64, heat: f64) -> Cooling {
        let factor = (TUNING.last_heat / heat).powf(1.0 / steps.ceil());
        Cooling { temperature: heat * self.scale, factor, steps_left: steps.ceil() as u64, ..Cooling::default() }
    }

    #[inline]
    pub fn observe(&self, cooling: &mut Cooling, is_worsening: bool) {
        if (0.5 * self.scale..2.0 * self.scale).contains(&cooling.temperature) {
            cooling.watched += 1.0;
            cooling.worsenings += f64::from(is_worsening);
        }
        cooling.temperature *= cooling.factor;
        cooling.steps_left -= 1;
    }

    pub fn learn(&mut self, cooling: &Cooling) {
        let ratio = (TUNING.worsening_share * cooling.watched + TUNING.prior) / (cooling.worsenings + TUNING.prior);
        let scale = self.scale * ratio.powf(TUNING.learning);
        self.scale = scale.clamp(TUNING.min_scale * self.unit, TUNING.max_scale * self.unit);
    }
}

impl Cooling {
    /// A default one only stands between two runs.
    pub fn has_run(&self) -> bool {
        self.temperature > 0.0
    }

    pub fn is_over(&self) -> bool {
        self.steps_left == 0
    }
}
