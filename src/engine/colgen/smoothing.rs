//! Prices at a point between the LP's duals and the best ones so far, with a weight that adapts itself
//! (Wentges 1997; Pessoa, Sadykov, Uchoa and Vanderbeck 2018).

/// The first weight of the stability centre, and that of a centre whose value is a proven bound.
const WEIGHT: f64 = 0.5;
const PROVEN_WEIGHT: f64 = 0.8;
const MAX_WEIGHT: f64 = 0.95;

/// After this many misprices in a row, pricing gets the LP's own duals.
const MAX_MISPRICES: u32 = 2;

pub(crate) struct Smoothing {
    /// Empty until the first call.
    centre: Vec<f64>,
    /// The estimated Lagrangian value of the centre.
    value: f64,
    is_proven: bool,
    weight: f64,
    /// Calls in a row that found nothing for the LP.
    misprices: u32,
}

impl Smoothing {
    pub fn new(is_on: bool) -> Self {
        Self {
            centre: Vec::new(),
            value: f64::NEG_INFINITY,
            is_proven: false,
            weight: if is_on { WEIGHT } else { 0.0 },
            misprices: 0,
        }
    }

    pub fn centre_on(&mut self, duals: Vec<f64>, value: f64) {
        self.centre = duals;
        self.value = value;
        self.is_proven = true;
        self.weight = if self.weight > 0.0 { PROVEN_WEIGHT } else { 0.0 };
    }

    /// The centre's value came from a weaker kind of pricing, so the next point replaces it.
    pub fn distrust_centre(&mut self) {
        if !self.is_proven {
            self.value = f64::NEG_INFINITY;
        }
    }

    /// The point to price at, or `None` for the LP's own duals.
    pub fn point(&self, duals: &[f64]) -> Option<Vec<f64>> {
        let weight = 1.0 - f64::from(self.misprices + 1) * (1.0 - self.weight);
        let weight = if self.misprices >= MAX_MISPRICES { 0.0 } else { weight };
        (weight > 0.01 && !self.centre.is_empty()).then(|| {
            self.centre.iter().zip(duals).map(|(centre, dual)| weight * centre + (1.0 - weight) * dual).collect()
        })
    }

    /// Takes note of a call: the point's estimated value, and by how much it rises towards the LP's duals.
    pub fn update(&mut self, point: &[f64], value: f64, slope: Option<f64>, has_helped: bool) {
        if value > self.value {
            self.centre = point.to_vec();
            self.value = value;
            self.is_proven = false;
        }
        if let Some(slope) = slope.filter(|_| self.misprices == 0) {
            self.weight = if slope > 0.0 {
                (self.weight - 0.1).max(0.1)
            } else {
                (self.weight + 0.1 * (1.0 - self.weight)).min(MAX_WEIGHT)
            };
        }
        self.misprices = if has_helped { 0 } else { self.misprices + 1 };
    }
}
