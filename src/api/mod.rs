//! The way from a model's text to a verified solution.

mod checkpoint_files;
mod error;
mod instance;
mod model;
mod options;
mod progress;

pub use checkpoint_files::CheckpointFiles;
pub use error::{Error, ErrorKind};
pub use instance::Instance;
pub use model::Model;
pub use options::{CheckpointSink, Options, parse_size};
pub use progress::Progress;

#[cfg(test)]
mod tests {
    use std::num::NonZeroUsize;

    use super::*;
    use crate::control::default_memory_limit;
    use crate::ir::Problem;
    use crate::{Data, Status, engine};

    /// Without the dense method each LP is Clp's, and a model with no graph has its observer called from within Cbc.
    #[test]
    fn a_panic_in_the_observer_reaches_the_caller() {
        let cvrp = crate::BUNDLED.iter().find(|model| model.name == "cvrp").unwrap().text;
        let knapsack = "var take[1..9]: bool; maximize sum((i + 5) * take[i] for i in 1..9);
                        constraint weight: sum((2 * i + 3) * take[i] for i in 1..9) <= 40;";
        for (text, json) in [(cvrp, Some(include_bytes!("../../examples/cvrp.json"))), (knapsack, None)] {
            let model = Model::compile("model.vrpm", text).unwrap();
            let mut data = Data::default();
            json.into_iter().for_each(|json| model.read_data(&mut data, "data.json", json, None).unwrap());
            let instance = model.instantiate(&data).unwrap();
            for threads in [1, 2].map(NonZeroUsize::new) {
                let options =
                    Options { threads, switches: engine::Switch::NoDenseSimplex.into(), ..Options::default() };
                let solve = || instance.solve_with(&options, |progress| assert!(progress.solution.is_none(), "mine"));
                let panic = std::panic::catch_unwind(std::panic::AssertUnwindSafe(solve)).unwrap_err();
                assert_eq!(panic.downcast_ref::<&str>(), Some(&"mine"));
                assert_eq!(instance.solve(&options).unwrap().status, Status::Optimal);
            }
        }
    }

    #[test]
    fn a_run_has_the_default_memory_limit_unless_it_is_given_one() {
        let limit = |memory_limit| {
            Options { memory_limit, ..Options::default() }.settings(&Problem::default()).unwrap().memory_limit
        };
        assert_eq!(limit(None), Some(default_memory_limit(0).unwrap()));
        assert_eq!(limit(Some(u64::MAX)), Some(u64::MAX));
    }
}
