//! The form in which the engine gets the user's separator.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::ir::VariableId;

/// `lower <= sum <= upper`, in which no variable comes twice.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Inequality {
    pub terms: FxHashMap<VariableId, f64>,
    pub lower: f64,
    pub upper: f64,
}

/// Given the values of all variables, it offers inequalities over the watched ones.
type CutCallback = dyn Fn(&[f64]) -> Vec<Inequality> + Send + Sync;

#[derive(Clone)]
pub(crate) struct UserCuts {
    pub watched: Vec<VariableId>,
    pub callback: Arc<CutCallback>,
}

impl fmt::Debug for UserCuts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Separation").field("watched", &self.watched).finish_non_exhaustive()
    }
}
