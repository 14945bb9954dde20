//! A compiled model.

use std::sync::Arc;

use pyo3::prelude::*;

use crate::errors::{Message, failure, messages};
use crate::run::on_large_stack;

#[pyclass(frozen)]
pub struct Model(pub Arc<vrpmc::Model>);

#[pymethods]
impl Model {
    /// The bundled model of that name, if there is no content.
    #[new]
    fn new(py: Python<'_>, name: &str, content: Option<&[u8]>) -> PyResult<Self> {
        let compile = || content.map_or_else(|| vrpmc::Model::bundled(name), |bytes| vrpmc::Model::read(name, bytes));
        let model = py.detach(|| {
            std::thread::scope(|scope| on_large_stack().spawn_scoped(scope, compile).map(|own| own.join()))
        })?;
        Ok(Self(Arc::new(model.unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map_err(failure)?)))
    }

    fn text(&self) -> &str {
        self.0.text()
    }

    fn warnings(&self) -> Vec<Message> {
        messages(self.0.warnings())
    }

    fn has_table(&self, name: &str) -> bool {
        self.0.has_table(name)
    }
}
