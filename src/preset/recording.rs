//! The part of a preset that names data files and says how to read them.

use std::path::Path;

use super::schema::{Range, choice, group};
use super::{Fittable, Preset};
use crate::base::limits;
use crate::host::files;

group! {
    Recording {
        detections: Option<String> = None, "Detections file", "", Range::ANY, "The path, relative to the preset. Left out: detections are simulated from the truth";
        truth: Option<String> = None, "Truth file", "", Range::ANY, "The path, relative to the preset. Left out: nothing is scored";
        detections_format: FileFormat = FileFormat::default(), "Detections format", "", Range::ANY, "Settings for reading the file, if its header does not give them";
        truth_format: FileFormat = FileFormat::default(), "Truth format", "", Range::ANY, "Settings for reading the file, if its header does not give them";
        timing: Timing = Timing::Binned, "Times", "", Range::ANY, "How the times in the files become scans";
        scan_step: usize = 1, "Frames a scan", "", Range::whole(1, limits::SCANS), "For scan numbers that rise in steps, such as 10, 20, 30";
        one_report_each: bool = false, "One report each", "", Range::ANY, "If a scan has several timed detections with the same id, keeps only the one nearest to the scan's time";
        origin: Option<(f64, f64)> = None, "Origin on the globe", "°", Range::new(-180.0, 360.0), "The latitude and longitude of x = y = 0. Left out: the middle of the data";
        y_down: bool = false, "Image coordinates", "", Range::ANY, "Draws y downward and gives lengths in pixels. MOTChallenge files always use image coordinates";
        fit: bool = false, "Fit on opening", "", Range::ANY, "Fits the scans, the sensor, the motion and the births to the data. Values that the preset file gives are not changed";
        hold: Vec<Fittable> = Vec::new(), "Held in a fit", "", Range::ANY, "The values that a fit does not change. Values set with --set or edited in Setup are added to this list", if |_| false;
    }

    FileFormat {
        columns: Columns = Columns::default(), "Columns", "", Range::ANY, "By header name, or by number from 1. Left out: by their usual names";
        length_unit: Option<LengthUnit> = None, "Length unit", "", Range::ANY, "Left out: as the header says, or metres";
        time_unit: Option<TimeUnit> = None, "Time unit", "", Range::ANY, "For times that are numbers. Left out: as the header says, or seconds";
        bearing_unit: Option<BearingUnit> = None, "Bearing unit", "", Range::ANY, "Needed unless the header says it";
        bearing_from: Option<BearingFrom> = None, "Bearings from", "", Range::ANY, "Needed unless the header says it, or is bearing or azimuth";
        decimal_mark: Option<DecimalMark> = None, "Decimal mark", "", Range::ANY, "Needed only where the numbers could be read both ways";
        date_order: Option<DateOrder> = None, "Date order", "", Range::ANY, "Needed only for dates such as 01/02/2024";
        min_confidence: Option<f64> = None, "Least confidence", "", Range::ANY, "Rows with a lower confidence are dropped";
        only_rows: Option<OnlyRows> = None, "Only some rows", "", Range::ANY, "Keeps the rows of one class or one sensor";
        objects: Vec<String> = Vec::new(), "Objects in a row", "", Range::ANY, "Where a row has columns for several objects, keeps those with one of these words in their name. Left out: all";
        offset: f64 = 0.0, "Offset", "", Range::new(-1e11, 1e11), "Is added to each scan number, or to each time in seconds, where two files count differently";
        classes: Vec<usize> = Vec::new(), "MOTChallenge classes", "", Range::whole(0, 13), "The classes of the ground truth that are targets. Left out: class 1, the pedestrians";
        mot20: Option<bool> = None, "MOT20", "", Range::ANY, "Whether class 6 of MOTChallenge truth is a distractor. Left out: true if the path contains MOT20, or the file marks crowds";
        row_is_scan: bool = false, "Each row is a scan", "", Range::ANY, "No column gives the scan or the time";
        no_position: Option<f64> = None, "No position", "", Range::ANY, "A row has no position if both its coordinates are this number, such as 0 or −1";
        ignore: Vec<String> = Vec::new(), "Ignored columns", "", Range::ANY, "These columns are not used, and give no warning";
    }

    OnlyRows {
        column: String = "1".to_owned(), "Column", "", Range::ANY, "By header name, or by number from 1";
        values: Vec<String> = Vec::new(), "Values", "", Range::ANY, "A row is kept if the column has one of them, in any case";
    }

    Columns {
        scan: Option<String> = None, "Scan", "", Range::ANY, "Scan or frame numbers";
        time: Option<String> = None, "Time", "", Range::ANY, "Seconds, Unix time or dates";
        id: Option<String> = None, "Id", "", Range::ANY, "The target or track, kept as text";
        x: Option<String> = None, "x", "", Range::ANY, "East";
        y: Option<String> = None, "y", "", Range::ANY, "North";
        vx: Option<String> = None, "vx", "", Range::ANY, "Velocity east";
        vy: Option<String> = None, "vy", "", Range::ANY, "Velocity north";
        range: Option<String> = None, "Range", "", Range::ANY, "From the sensor";
        bearing: Option<String> = None, "Bearing", "", Range::ANY, "From the sensor";
        latitude: Option<String> = None, "Latitude", "", Range::ANY, "Degrees north";
        longitude: Option<String> = None, "Longitude", "", Range::ANY, "Degrees east";
        confidence: Option<String> = None, "Confidence", "", Range::ANY, "The detector's score";
        left: Option<String> = None, "Left", "", Range::ANY, "The least x of a box. The position is the box's centre";
        top: Option<String> = None, "Top", "", Range::ANY, "The least y of a box";
        right: Option<String> = None, "Right", "", Range::ANY, "The greatest x of a box";
        bottom: Option<String> = None, "Bottom", "", Range::ANY, "The greatest y of a box";
        box_width: Option<String> = None, "Box width", "", Range::ANY, "In place of right";
        box_height: Option<String> = None, "Box height", "", Range::ANY, "In place of bottom";
    }
}

choice! {
    Timing {
        Binned, "Binned", "Scans are one period apart, and each row goes to the nearest";
        EachTime, "A scan at each time", "Each distinct time is a scan. Survival, births and spawns are given for one scan period, and scaled to each interval";
    }

    LengthUnit {
        Metres, "Metres", "Or pixels";
        Kilometres, "Kilometres", "1000 m";
        Feet, "Feet", "0.3048 m";
        NauticalMiles, "Nautical miles", "1852 m";
        Centimetres, "Centimetres", "0.01 m";
        Millimetres, "Millimetres", "0.001 m";
        Micrometres, "Micrometres", "10⁻⁶ m";
        Nanometres, "Nanometres", "10⁻⁹ m";
    }

    TimeUnit {
        Seconds, "Seconds", "Or Unix time";
        Milliseconds, "Milliseconds", "0.001 s";
        Microseconds, "Microseconds", "10⁻⁶ s";
        Nanoseconds, "Nanoseconds", "10⁻⁹ s";
        Minutes, "Minutes", "60 s";
        Hours, "Hours", "3600 s";
        Days, "Days", "86,400 s, as spreadsheets and MATLAB count dates";
    }

    BearingUnit {
        Degrees, "Degrees", "360 to a turn";
        Radians, "Radians", "2π to a turn";
    }

    BearingFrom {
        North, "North, clockwise", "As on a compass";
        East, "East, anticlockwise", "As in mathematics";
    }

    DecimalMark {
        Point, "Point", "1,234.5";
        Comma, "Comma", "1.234,5";
    }

    DateOrder {
        DayFirst, "Day first", "31/12/2024";
        MonthFirst, "Month first", "12/31/2024";
    }
}

impl Recording {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.detections.iter().chain(&self.truth).map(Path::new)
    }
}

impl Preset {
    pub(crate) fn has_data(&self) -> bool {
        self.recording.as_ref().is_some_and(|recording| recording.files().next().is_some())
    }

    /// The files of the recording, of imported estimates, and of the births that a rule gave.
    pub(crate) fn data_files(&self) -> impl Iterator<Item = &Path> {
        let of_filters = self.filters.iter().filter_map(|filter| filter.file().map(Path::new));
        self.recording.iter().flat_map(Recording::files).chain(of_filters)
    }

    pub(crate) fn map_paths(&mut self, change: impl Fn(&Path) -> std::path::PathBuf) {
        let recorded =
            self.recording.iter_mut().flat_map(|recording| recording.detections.iter_mut().chain(&mut recording.truth));
        let of_filters = self.filters.iter_mut().filter_map(super::Filter::file_mut);
        for path in recorded.chain(of_filters) {
            *path = change(Path::new(path)).display().to_string();
        }
    }

    /// Shortens each path. Files that would then have the same path get a folder that says what they hold.
    pub(crate) fn shorten_paths(&mut self, shorten: impl Fn(&Path) -> std::path::PathBuf) {
        let before = self.clone();
        let recording = before.recording.clone().unwrap_or_default();
        self.map_paths(|file| {
            let short = shorten(file);
            if before.data_files().all(|other| other == file || shorten(other) != short) {
                return short;
            }
            let is_it = |path: &String| Path::new(path) == file;
            let folder = if recording.detections.as_ref().is_some_and(is_it) {
                "detections".to_owned()
            } else if recording.truth.as_ref().is_some_and(is_it) {
                "truth".to_owned()
            } else {
                let kind = if before.filters.iter().flat_map(|filter| &filter.imported).any(|of| is_it(&of.file)) {
                    "estimates"
                } else {
                    "births"
                };
                let mut of_filters = before.filters.iter().filter_map(super::Filter::file);
                format!("{kind}-{}", of_filters.position(is_it).unwrap_or(0) + 1)
            };
            format!("{folder}/{}", short.display()).into()
        });
    }

    /// Puts data files in the place of the simulated targets, or of the files that the preset had.
    pub(crate) fn use_files(&mut self, detections: Option<&Path>, truth: Option<&Path>) {
        if detections.is_none() && truth.is_none() {
            return;
        }
        if self.recording.is_none() {
            self.targets.clear();
            self.random_births.clear();
            self.what_if.clear();
            self.scans = None;
        }
        let recording = self.recording.get_or_insert_default();
        let text = |path: &Path| files::absolute(path).display().to_string();
        recording.detections = detections.map(text).or(recording.detections.take());
        recording.truth = truth.map(text).or(recording.truth.take());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_births_of_two_rules_keep_paths_of_their_own() {
        let filter = |name: &str| format!(r#"(name: "{name}", birth: Given(file: "{name}/births.csv"))"#);
        let mut preset = crate::tests::preset(&format!("(filters: [{}, {}])", filter("a"), filter("b")));
        preset.shorten_paths(|file| file.file_name().unwrap().into());
        assert_eq!(Vec::from_iter(preset.data_files()), ["births-1/births.csv", "births-2/births.csv"].map(Path::new));
    }
}
