//! The one reader of detection, truth and estimate files.
//!
//! [`parse`] turns text into rows, and [`align`] turns rows into scans.

mod align;
pub mod births;
mod comparison;
mod first_guess;
mod misalignment;
mod output;
mod parse;
mod recorded;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use align::earth::place_on_earth;
use align::frame::Frame;
pub use align::recorded_clock::RecordedClock;
use align::timeline::Spacing;
pub use align::timeline::Timeline;
pub use comparison::{Comparison, NamedOutput, Scans};
pub use first_guess::FirstGuess;
pub use output::{GivenColumns, Output, add_imported, estimates_of};
pub use parse::components::{GAUSSIAN_COLUMNS, PHASES, PhaseMixtures, upper_triangle};
pub use parse::data::{Clock, DataFile};
pub use parse::doubt::Doubt;
pub use parse::mot::ground_truth_row;
pub use parse::preview::Preview;
pub use parse::role::{ColumnRole, FileKind};
pub use recorded::Recorded;

use crate::base::error::{Error, Result};
use crate::preset::{FileFormat, Preset, Recording};

/// The files of a recording, read but not yet cut into scans.
pub struct Files {
    pub detections: Option<DataFile>,
    pub truth: Option<DataFile>,
}

impl Files {
    pub fn read(recording: &Recording) -> Result<Self> {
        if recording.files().next().is_none() {
            return Err(Error::input(
                "this preset is for data that you bring. Give --detections FILE, --truth FILE or both; \
                 in the window, choose File, Import data or estimates",
            ));
        }
        let read = |path: &Option<String>, content, format: &FileFormat| {
            path.as_ref().map(|path| DataFile::read(Path::new(path), content, format)).transpose()
        };
        let mut files = Self {
            detections: read(&recording.detections, FileKind::Detections, &recording.detections_format)?,
            truth: read(&recording.truth, FileKind::Truth, &recording.truth_format)?,
        };
        files.detections.as_mut().zip(files.truth.as_mut()).into_iter().for_each(|(one, other)| one.share_clock(other));
        files.detections.iter_mut().try_for_each(|file| file.shift(recording.detections_format.offset))?;
        files.truth.iter_mut().try_for_each(|file| file.shift(recording.truth_format.offset))?;
        for file in files.detections.iter_mut().chain(&mut files.truth).filter(|_| recording.y_down) {
            file.account.used.iter_mut().for_each(|column| *column = column.replace("(taken as m", "(taken as px"));
        }
        Ok(files)
    }

    fn names(&self) -> String {
        self.both().map(|file| &*file.name).collect::<Vec<_>>().join(" and ")
    }

    fn frame(&self, preset: &Preset) -> Result<Frame> {
        let origin = preset.recording.as_ref().and_then(|recording| recording.origin);
        Frame::new(&self.both().collect::<Vec<_>>(), &Spacing::of(preset), origin)
    }

    fn both(&self) -> impl Iterator<Item = &DataFile> + Clone {
        self.detections.iter().chain(&self.truth)
    }
}
