//! Between Python's plain values and those of a preset's fields.

use phdlab::FieldValue;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};

/// Far deeper than any preset. A list that holds itself would overflow the stack.
const DEEPEST: usize = 32;

pub fn from_python(value: &Bound<'_, PyAny>) -> PyResult<FieldValue> {
    convert(value, 0)
}

fn convert(value: &Bound<'_, PyAny>, depth: usize) -> PyResult<FieldValue> {
    if depth > DEEPEST {
        return Err(PyValueError::new_err("the value is nested more deeply than any field of a preset"));
    }
    let inner = |item: &Bound<'_, PyAny>| convert(item, depth + 1);
    if value.is_none() {
        Ok(FieldValue::None)
    } else if value.is_instance_of::<PyBool>() {
        value.extract().map(FieldValue::Flag)
    } else if value.is_instance_of::<PyInt>() {
        value.extract().map(FieldValue::Whole).or_else(|_| value.extract().map(FieldValue::Number))
    } else if value.is_instance_of::<PyFloat>() {
        value.extract().map(FieldValue::Number)
    } else if value.is_instance_of::<PyString>() {
        value.extract().map(FieldValue::Text)
    } else if let Ok(list) = value.cast::<PyList>() {
        list.iter().map(|item| inner(&item)).collect::<PyResult<_>>().map(FieldValue::List)
    } else if let Ok(dict) = value.cast::<PyDict>() {
        let fields = dict.iter().map(|(name, item)| Ok((name.str()?.to_string(), inner(&item)?)));
        fields.collect::<PyResult<_>>().map(FieldValue::Fields)
    } else {
        Err(PyTypeError::new_err(format!("no field of a preset takes a value of type {}", value.get_type().name()?)))
    }
}

pub fn to_python<'py>(py: Python<'py>, value: &FieldValue) -> PyResult<Bound<'py, PyAny>> {
    match value {
        FieldValue::None => Ok(py.None().into_bound(py)),
        FieldValue::Flag(flag) => flag.into_bound_py_any(py),
        FieldValue::Whole(number) => number.into_bound_py_any(py),
        FieldValue::Number(number) => number.into_bound_py_any(py),
        FieldValue::Text(text) => text.into_bound_py_any(py),
        FieldValue::List(items) => {
            items.iter().map(|item| to_python(py, item)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        FieldValue::Fields(fields) => {
            let dict = PyDict::new(py);
            for (name, item) in fields {
                dict.set_item(name, to_python(py, item)?)?;
            }
            Ok(dict.into_any())
        }
    }
}
