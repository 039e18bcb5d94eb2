//! The one reader of detection, truth and estimate files.
//!
//! [`table`] splits the text into cells, [`header`] says what each column is, [`rows`] turns cells into numbers in
//! metres and radians, and [`frame`] puts the files of a recording on one clock and one map.

mod account;
mod data;
mod earth;
mod first_guess;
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
mod unit;

use std::path::Path;

pub use data::{Clock, DataFile};
pub use first_guess::FirstGuess;
pub use frame::Frame;
pub use output::{Given, Output, add_imported};
pub use preview::Preview;
pub use recorded::Recorded;
pub use role::{Content, Role};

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
        Ok(Self {
            detections: read(&recording.detections, Content::Detections, &recording.detections_format)?,
            truth: read(&recording.truth, Content::Truth, &recording.truth_format)?,
        })
    }

    fn names(&self) -> String {
        self.both().map(|file| &*file.name).collect::<Vec<_>>().join(" and ")
    }

    fn both(&self) -> impl Iterator<Item = &DataFile> + Clone {
        self.detections.iter().chain(&self.truth)
    }
}

/// Carries out `recording.fit`, and says what it chose.
pub fn fit_if_asked(preset: &mut Preset) -> Result<Option<String>> {
    let Some(recording) =
        preset.recording.as_ref().filter(|recording| recording.fit && recording.files().next().is_some())
    else {
        return Ok(None);
    };
    let proposal = FirstGuess::new(&Files::read(recording)?, preset)?;
    proposal.apply(preset);
    Ok(Some(format!("fitted to the data: {proposal}")))
}
