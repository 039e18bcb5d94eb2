//! Arrays cross the border as the bytes of their doubles, row by row. So the binding does not depend on NumPy's version.

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

/// The bytes of an array of doubles, which NumPy wraps without a copy.
pub type Doubles<'py> = Bound<'py, PyByteArray>;

pub fn doubles(py: Python<'_>, numbers: impl IntoIterator<Item = f64>) -> Doubles<'_> {
    let bytes: Vec<[u8; 8]> = numbers.into_iter().map(f64::to_ne_bytes).collect();
    PyByteArray::new(py, bytes.as_flattened())
}

pub fn readings<'py>(py: Python<'py>, detections: &[Vec<f64>]) -> Doubles<'py> {
    doubles(py, detections.iter().flatten().copied())
}

pub fn numbers(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect()
}

pub fn rows<const N: usize>(bytes: &[u8]) -> Vec<[f64; N]> {
    numbers(bytes).as_chunks().0.to_vec()
}
