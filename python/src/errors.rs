//! phdlab's errors as exceptions, and the way back for an exception that was raised below phdlab's own code.

use std::sync::{Arc, Mutex, PoisonError};

use phdlab::CodeResult;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(phdlab._native, BadOutput, PyValueError, "A rule or a tracker returned the wrong shape.");

pub fn raise(error: phdlab::Error) -> PyErr {
    if error.is_bad_input() {
        PyValueError::new_err(error.to_string())
    } else {
        PyRuntimeError::new_err(error.to_string())
    }
}

/// Keeps the exception of a rule or a tracker while phdlab's work unwinds.
#[derive(Clone, Default)]
pub struct Raised(Arc<Mutex<Option<PyErr>>>);

impl Raised {
    /// Calls into Python for phdlab.
    pub fn call<T>(&self, work: impl FnOnce(Python<'_>) -> PyResult<T>) -> CodeResult<T> {
        Python::attach(|py| {
            work(py).map_err(|exception| {
                if exception.is_instance_of::<BadOutput>(py) {
                    return exception.value(py).to_string().into();
                }
                let is_interrupt = exception.is_instance_of::<PyKeyboardInterrupt>(py);
                *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(exception);
                if is_interrupt { "it was interrupted".into() } else { "it raised this exception".into() }
            })
        })
    }

    /// The exception that caused the error, if one did, with the run and the scan as a note.
    pub fn raise(&self, py: Python<'_>, error: phdlab::Error) -> PyErr {
        let kept = self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        let Some(exception) = kept else { return raise(error) };
        // An exception that takes no note is still the one to raise.
        exception.value(py).call_method1("add_note", (format!("In {error}"),)).ok();
        exception
    }
}
