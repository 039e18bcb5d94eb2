//! A data file that has been read, in metres, seconds and radians.

use std::sync::Arc;

use super::summary::ImportSummary;
use crate::base::error::{Error, Result};
use crate::engine::numeric::algebra::Point;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clock {
    Scans,
    Seconds,
}

/// What the two numbers of a place are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coordinates {
    Plane,
    /// Longitude and latitude, in degrees.
    Geographic,
    RangeBearing,
    Bearing,
    Line,
}

/// When a scan was made, by the clock of the user's own files.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RecordedStamp {
    pub frame: Option<f64>,
    /// In seconds.
    pub time: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DataRow {
    pub line: u64,
    /// A scan number or seconds, by the file's clock.
    pub when: f64,
    /// Seconds, in a file that has them beside its scan numbers.
    pub time: Option<f64>,
    /// What phdlab's own results keep of their recording.
    pub recorded: RecordedStamp,
    /// `None` for a row that only marks its scan: a blank place, or a report that is filtered out.
    pub place: Option<Point>,
    pub velocity: Option<Point>,
    pub id: Option<Arc<str>>,
    pub filter: Option<Arc<str>>,
    /// `None` also for a cell that is no number.
    pub weight: Option<f64>,
    /// Of the box around the place.
    pub size: Option<Point>,
}

/// The box of a row, whether or not the row counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BoundingBox {
    /// The top left one.
    pub corner: Point,
    pub size: Point,
    pub class: Option<u8>,
    /// In ground truth, a 0 in the seventh column means "ignore this box".
    pub is_flagged: bool,
}

/// A third coordinate that is the same in every row.
#[derive(Clone, Debug, PartialEq)]
pub struct Height {
    pub column: String,
    pub value: f64,
}

#[derive(Clone, Debug)]
pub struct DataFile {
    pub name: String,
    pub clock: Clock,
    pub coordinates: Coordinates,
    pub rows: Vec<DataRow>,
    /// One for each row of a MOTChallenge file.
    pub outlines: Vec<BoundingBox>,
    /// Whether its times lack a date.
    pub has_times_of_day: bool,
    /// Whether its positions are the centres of boxes in an image.
    pub has_image_boxes: bool,
    /// Whether its clock is a column named `scan`, as in phdlab's own results.
    pub has_scan_column: bool,
    pub height: Option<Height>,
    pub account: ImportSummary,
}

impl DataFile {
    pub fn is_mot(&self) -> bool {
        self.account.is_mot
    }

    pub fn has_times_beside_scans(&self) -> bool {
        self.rows.first().is_some_and(|row| row.time.is_some())
    }

    /// Beside a file that has only times, one that has both goes by its times. One without rows fits any other.
    pub fn share_clock(&mut self, other: &mut Self) {
        if self.rows.is_empty() {
            self.clock = other.clock;
        } else if other.rows.is_empty() {
            other.clock = self.clock;
        }
        self.share_day(other);
        other.share_day(self);
        let is_timed = self.clock == Clock::Seconds || other.clock == Clock::Seconds;
        for file in [self, other].into_iter().filter(|file| is_timed && file.has_times_beside_scans()) {
            file.clock = Clock::Seconds;
            for row in &mut file.rows {
                if row.recorded == RecordedStamp::default() {
                    row.recorded.frame = Some(row.when);
                }
                row.when = row.time.take().unwrap_or(row.when);
            }
            file.account.remarks.push("It goes by its times, since the other file has no scan numbers".to_owned());
        }
    }

    /// Moves the rows by the clock that they go by.
    pub fn shift(&mut self, offset: f64) -> Result<()> {
        if offset == 0.0 {
            return Ok(());
        }
        let what = if self.clock == Clock::Scans { "scan number" } else { "time" };
        for row in &mut self.rows {
            row.when += offset;
            if self.clock == Clock::Scans && (row.when.fract() != 0.0 || row.when < 0.0) {
                let fault =
                    format!("with the offset, this is scan {}. Give a whole offset that leaves none below 0", row.when);
                return Err(Error::input(fault).at(format!("{}:{}", self.name, row.line)));
            }
        }
        self.account.remarks.push(format!("The offset {offset} is added to each {what}"));
        Ok(())
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.account.warnings.iter().map(|warning| format!("{}: {warning}", self.name))
    }

    pub fn has_scan_zero(&self) -> bool {
        self.clock == Clock::Scans && self.rows.iter().any(|row| row.when == 0.0)
    }

    pub fn warning_of_no_targets(&self) -> String {
        format!(
            "{} has no true target, so a scan without estimates scores 0. Check that it is the right file",
            self.name
        )
    }

    pub fn has_ids(&self) -> bool {
        self.rows.iter().all(|row| row.id.is_some() || row.place.is_none())
    }
}
