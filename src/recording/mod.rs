//! The one reader of detection, truth and estimate files.
//!
//! [`table`] splits the text into cells, [`header`] says what each column is, [`scheme`] settles units and forms, and
//! [`rows`] turns cells into numbers in metres and radians. [`frame`] puts files on one map and one [`timeline`], which
//! [`cadence`] can choose from the data.

mod account;
mod cadence;
mod comparison;
mod data;
mod earth;
mod first_guess;
mod follow;
mod frame;
mod header;
mod heading;
mod mot;
mod number;
mod output;
mod preview;
mod recorded;
mod role;
mod rows;
mod scheme;
mod table;
#[cfg(test)]
mod tests;
mod time;
mod timeline;
mod unit;

use std::path::Path;

pub use comparison::{Comparison, NamedOutput, Scans};
pub use data::{Clock, DataFile};
pub use first_guess::FirstGuess;
use frame::Frame;
pub use output::{Given, Output, add_imported};
pub use preview::Preview;
pub use recorded::Recorded;
pub use role::{Content, Role};
use timeline::Spacing;
pub use timeline::Timeline;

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
            detections: read(&recording.detections, Content::Detections, &recording.detections_format)?,
            truth: read(&recording.truth, Content::Truth, &recording.truth_format)?,
        };
        files.detections.as_mut().zip(files.truth.as_mut()).into_iter().for_each(|(one, other)| one.share_clock(other));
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
