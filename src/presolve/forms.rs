//! The value of a resource along an arc, as a max-plus form in the values at the arc's tail.
//!
//! A sum of two resources, or a multiple of one, is no such form. It becomes one if labels hold that sum as a further
//! resource. For a charging time that is linear in what was used, this gives the two-way labeling of Desaulniers, Errico,
//! Irnich and Schneider (2016).

use smallvec::SmallVec;

/// `max(floor, input + gain, ...)`. The inputs are the slots, and after them the `Sums`.
#[derive(Clone, Debug)]
pub(super) struct Form {
    pub floor: f64,
    pub terms: SmallVec<[(u32, f64); 2]>,
}

impl Form {
    pub fn constant(floor: f64) -> Self {
        Self { floor, terms: SmallVec::new() }
    }

    pub fn shifted(mut self, amount: f64) -> Self {
        self.floor += amount;
        self.terms.iter_mut().for_each(|term| term.1 += amount);
        self
    }

    pub fn gain(&self, input: u32) -> Option<f64> {
        self.terms.iter().find(|term| term.0 == input).map(|term| term.1)
    }

    pub fn max(mut self, other: Self) -> Self {
        self.floor = self.floor.max(other.floor);
        other.terms.into_iter().for_each(|(input, gain)| self.add_term(input, gain));
        self
    }

    fn add_term(&mut self, input: u32, gain: f64) {
        match self.terms.iter_mut().find(|term| term.0 == input) {
            Some(term) => term.1 = term.1.max(gain),
            None => self.terms.push((input, gain)),
        }
    }
}

/// Slots with positive factors, by ascending slot.
pub(super) type Sum = SmallVec<[(u32, f64); 2]>;

/// The sums of slots that forms have needed so far.
#[derive(Clone, Debug)]
pub(super) struct Sums {
    slots: u32,
    pub known: Vec<Sum>,
}

impl Sums {
    /// Each one makes labels larger, and a list that grows past this seldom ends.
    pub const MAX: usize = 3;

    pub fn new(slots: usize, known: Vec<Sum>) -> Self {
        Self { slots: slots as u32, known }
    }

    fn sum_of(&self, input: u32) -> Sum {
        input
            .checked_sub(self.slots)
            .map_or_else(|| [(input, 1.0)].into_iter().collect(), |at| self.known[at as usize].clone())
    }

    fn input_for(&mut self, sum: Sum) -> u32 {
        if let [(slot, 1.0)] = sum[..] {
            return slot;
        }
        // Past the limit the caller gives up, and the list need not grow.
        let at = self.known.iter().position(|known| *known == sum).unwrap_or_else(|| {
            self.known.truncate(Self::MAX);
            self.known.push(sum);
            self.known.len() - 1
        });
        self.slots + at as u32
    }

    pub fn scaled(&mut self, form: &Form, factor: f64) -> Form {
        let mut scaled = Form::constant(form.floor * factor);
        for &(input, gain) in &form.terms {
            let sum = self.sum_of(input).into_iter().map(|(slot, own)| (slot, own * factor)).collect();
            scaled.add_term(self.input_for(sum), gain * factor);
        }
        scaled
    }

    /// The terms of `a + b` that have an input of both. The others come from their floors.
    pub fn cross_terms(&mut self, a: &Form, b: &Form) -> Form {
        let mut form = Form::constant(a.floor + b.floor);
        for &(first, first_gain) in &a.terms {
            for &(second, second_gain) in &b.terms {
                let mut sum = self.sum_of(first);
                for (slot, factor) in self.sum_of(second) {
                    match sum.binary_search_by_key(&slot, |term| term.0) {
                        Ok(at) => sum[at].1 += factor,
                        Err(at) => sum.insert(at, (slot, factor)),
                    }
                }
                form.add_term(self.input_for(sum), first_gain + second_gain);
            }
        }
        form
    }
}
