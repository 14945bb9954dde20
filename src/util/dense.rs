//! Loops over dense vectors, in forms that the compiler vectorises. The results do not depend on the instructions used.

#![allow(unsafe_code)]

use std::iter::Sum;
use std::ops::{Add, Mul};

pub(crate) const WIDTH: usize = 8;

pub(crate) trait Real: Copy + Default + PartialOrd + Add<Output = Self> + Mul<Output = Self> + Sum {}

impl Real for f32 {}
impl Real for f64 {}

/// Runs `job` with AVX2 where the processor has it. That holds only for what is inlined, the closure included.
#[inline(always)]
pub(crate) fn vectorised<R>(job: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<R>(job: impl FnOnce() -> R) -> R {
            job()
        }
        // SAFETY: this processor has AVX2.
        return unsafe { with_avx2(job) };
    }
    job()
}

#[inline(always)]
pub(crate) fn add_scaled<T: Real>(sum: &mut [T], factor: T, terms: &[T]) {
    if factor != T::default() {
        for (sum, &term) in sum.iter_mut().zip(terms) {
            *sum = *sum + factor * term;
        }
    }
}

/// Adds multiples of vectors, four to a pass over `sum`.
#[inline(always)]
pub(crate) fn add_combination<T: Real>(sum: &mut [T], terms: &[(T, &[T])]) {
    let (fours, rest) = terms.as_chunks();
    for &[a, b, c, d] in fours {
        for ((((sum, &w), &x), &y), &z) in sum.iter_mut().zip(a.1).zip(b.1).zip(c.1).zip(d.1) {
            *sum = *sum + ((a.0 * w + b.0 * x) + (c.0 * y + d.0 * z));
        }
    }
    for &(factor, terms) in rest {
        add_scaled(sum, factor, terms);
    }
}

#[inline(always)]
pub(crate) fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    let (a, a_rest) = a.as_chunks::<WIDTH>();
    let (b, b_rest) = b.as_chunks::<WIDTH>();
    let mut sums = [T::default(); WIDTH];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..WIDTH {
            sums[lane] = sums[lane] + a[lane] * b[lane];
        }
    }
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(&a, &b)| a * b)).sum()
}

/// The first of the largest scores and its position, if that is positive.
#[inline(always)]
pub(crate) fn largest(scores: &[f32]) -> Option<(usize, f32)> {
    // Positive numbers are ordered as their bits are, and a maximum of integers is vectorised.
    let most = scores.iter().fold(0, |most: i32, score| most.max(score.to_bits() as i32));
    let holds = |part: &[f32]| part.iter().fold(false, |holds, score| holds | (score.to_bits() as i32 == most));
    let start = 4 * WIDTH * scores.chunks(4 * WIDTH).position(holds).filter(|_| most > 0)?;
    let position = start + scores[start..].iter().position(|score| score.to_bits() as i32 == most)?;
    Some((position, scores[position]))
}
