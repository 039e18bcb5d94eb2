//! What long work tells its caller, while it goes on and at its end.

use std::io::{self, Write};

use crate::base::error::{Error, Result};

/// How far a run, a study or a birth map has got.
///
/// The work passes this to its `go_on` before each scan, from any of its threads. It stops once `go_on` says no.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PublicProgress {
    /// The filters of a run, the runs of a study, or the probes of a birth map.
    pub done: usize,
    /// How many there are in all.
    pub total: usize,
}

/// What the command of the same name would print.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PublicOutcome {
    /// The table for reading.
    pub summary: String,
    /// How each data file was taken.
    pub notes: Vec<String>,
    /// What is doubtful, or was left out.
    pub warnings: Vec<String>,
}

pub fn printed(print: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<String> {
    let mut bytes = Vec::new();
    print(&mut bytes).map_err(Error::other)?;
    String::from_utf8(bytes).map_err(Error::other)
}
