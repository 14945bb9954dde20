//! Data structures and loops that know nothing of routing.

pub(crate) mod bits;
pub(crate) mod dense;
pub(crate) mod lists;
pub(crate) mod shared;
pub(crate) mod signature;
pub(crate) mod sparse;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic on another thread reaches the caller by itself, and needs no second one here.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
