//! Python's values as the library's. The package has already turned frames into columns.

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use vrpmc::Input;

use crate::errors::refusal;

/// The library refuses less. This keeps a list that holds itself from overflowing the stack.
const MAX_DEPTH: usize = 64;

/// `plain` gives a built-in value for any other, or the tuple `("time", seconds)` or `("array", buffer)`.
pub fn input(value: &Bound<'_, PyAny>, plain: &Bound<'_, PyAny>, depth: usize) -> PyResult<Input> {
    if depth > MAX_DEPTH {
        return Err(refusal("data", "the data is nested too deeply, or holds itself".into()));
    }
    let inner = |value: &Bound<'_, PyAny>| input(value, plain, depth + 1);
    Ok(if let Ok(number) = value.cast::<PyFloat>() {
        Input::Number(number.value())
    } else if let Ok(truth) = value.cast::<PyBool>() {
        Input::Bool(truth.is_true())
    } else if value.is_exact_instance_of::<PyInt>() {
        // A long id must keep all its digits.
        let exact = value.extract::<i64>().ok().filter(|whole| whole.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS);
        exact.map_or_else(|| Input::Text(value.to_string()), |whole| Input::Number(whole as f64))
    } else if let Ok(text) = value.cast::<PyString>() {
        Input::Text(text.to_str().map_err(|_| refusal("data", format!("{text:?} is not valid Unicode")))?.to_owned())
    } else if value.is_none() {
        Input::Empty
    } else if let Ok(items) = value.cast::<PyList>() {
        Input::List(items.iter().map(|item| inner(&item)).collect::<PyResult<_>>()?)
    } else if let Ok(members) = value.cast::<PyDict>()
        && members.iter().all(|(key, _)| key.is_instance_of::<PyString>())
    {
        let member = |(key, item): (Bound<'_, PyAny>, Bound<'_, PyAny>)| Ok((key.extract()?, inner(&item)?));
        Input::Map(members.items().iter().map(|pair| member(pair.extract()?)).collect::<PyResult<_>>()?)
    } else {
        let value = plain.call1((value,))?;
        let Ok(tagged) = value.cast::<PyTuple>() else { return inner(&value) };
        let (tag, content): (String, Bound<'_, PyAny>) = tagged.extract()?;
        if tag == "time" {
            Input::Time(content.extract()?)
        } else {
            let buffer = PyBuffer::<f64>::get(&content)?;
            Input::Array { shape: buffer.shape().to_vec(), values: buffer.to_vec(value.py())? }
        }
    })
}
