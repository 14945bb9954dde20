//! A model, and the data for it.

use super::{Error, ErrorKind, Instance};
use crate::bind::{self, Data, File, Reading};
use crate::control::Stop;
use crate::data::{Format, Input};
use crate::diagnostic::{Diagnostic, Source};
use crate::models::BundledModel;
use crate::{check, lower, text};

/// A model that has passed the checks that need no data.
#[derive(Debug)]
pub struct Model {
    checked: check::Model,
    warnings: Vec<Diagnostic>,
}

impl Model {
    /// Compiles the text of a `.vrpm` file. Diagnostics call the file `name`.
    ///
    /// ```
    /// let error = vrpmc::Model::compile("typo.vrpm", "var trucks: int; minimize truks;").unwrap_err();
    /// assert!(error.to_string().contains("truks"));
    /// ```
    pub fn compile(name: &str, text: &str) -> Result<Self, Error> {
        match check::compile(&Source::new(name, text.to_owned())) {
            (Some(checked), warnings) => Ok(Self { checked, warnings }),
            (None, diagnostics) => Err(ErrorKind::Model.of_all(diagnostics)),
        }
    }

    /// The same for the bytes of a file, in any encoding that data may have.
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        Self::compile(name, &text::decode(name, bytes).map_err(|error| ErrorKind::Model.of(error))?)
    }

    /// Compiles the [bundled](crate::BUNDLED) model of this name.
    pub fn bundled(name: &str) -> Result<Self, Error> {
        let model = BundledModel::named(name, format!("`{name}` is neither a file nor a bundled model"));
        Self::compile(&format!("{name}.vrpm"), model.map_err(|error| ErrorKind::Model.of(error))?.text)
    }

    /// The text that it was compiled from.
    pub fn text(&self) -> &str {
        self.checked.source.text()
    }

    /// Whether data of this name, in any spelling, would fill a table.
    pub fn has_table(&self, name: &str) -> bool {
        bind::is_table(&self.checked, name)
    }

    /// What is legal in the model and probably wrong.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Adds a file to `data`, over the files before it. With no `format`, the content and the model's names settle it.
    /// A CSV file fills what its `name` says, as in `sites.csv`. A file that fills nothing is refused by
    /// [`instantiate`](Self::instantiate), unless [`Data::ignore`] names it.
    pub fn read_data(&self, data: &mut Data, name: &str, bytes: &[u8], format: Option<Format>) -> Result<(), Error> {
        self.read_file(data, name, bytes, None, Reading { format, ..Reading::default() })
    }

    /// The same, with all that the command line can say about a file. `fills` is the `NAME` of `NAME=FILE`.
    pub fn read_file(
        &self,
        data: &mut Data,
        name: &str,
        bytes: &[u8],
        fills: Option<&str>,
        reading: Reading,
    ) -> Result<(), Error> {
        Ok(data.read(&File { name, bytes, fills, choices: reading }, &bind::wanted(&self.checked))?)
    }

    /// Adds values from memory to `data`, as if they were one more file called `name`.
    ///
    /// ```
    /// use vrpmc::{Data, Input, Model, Options, Reading};
    ///
    /// let model = Model::compile("bag.vrpm", "param gain[1..2]: real; var take: bool; maximize sum(gain[_]) * take;")?;
    /// let mut data = Data::default();
    /// let gain = Input::Array { shape: vec![2], values: vec![1.5, 2.0] };
    /// model.read_values(&mut data, "data", vec![("gain".into(), gain)], Reading::default())?;
    /// assert_eq!(model.instantiate(&data)?.solve(&Options::default())?.objective(), Some(3.5));
    /// # Ok::<(), vrpmc::Error>(())
    /// ```
    pub fn read_values(
        &self,
        data: &mut Data,
        name: &str,
        values: Vec<(String, Input)>,
        reading: Reading,
    ) -> Result<(), Error> {
        Ok(data.read_values(
            &File { name, bytes: &[], fills: None, choices: reading },
            values,
            &bind::wanted(&self.checked),
        )?)
    }

    /// Fills the model with data.
    pub fn instantiate(&self, data: &Data) -> Result<Instance, Error> {
        self.instantiate_until(data, &Stop::default()).map(|instance| instance.expect("nothing can stop it"))
    }

    /// The same as [`instantiate`](Self::instantiate), but gives up with `None` if `stop` fires.
    pub fn instantiate_until(&self, data: &Data, stop: &Stop) -> Result<Option<Instance>, Error> {
        match lower::lower(&self.checked, data, stop) {
            Ok(lowered) => Ok(Some(Instance(lowered, Default::default()))),
            Err(diagnostics) if diagnostics.is_empty() => Ok(None),
            Err(diagnostics) => Err(ErrorKind::Data.of_all(diagnostics)),
        }
    }
}
