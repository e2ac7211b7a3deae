//! Results as text, for pickling.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// RON, since JSON has no infinity.
pub fn written(value: &impl Serialize) -> String {
    ron::to_string(value).expect("a result is plain data")
}

pub fn read<T: DeserializeOwned>(text: &str) -> PyResult<T> {
    ron::from_str(text).map_err(|cause| {
        PyValueError::new_err(format!("the pickle is not from this version of ptopp: {cause}"))
    })
}
