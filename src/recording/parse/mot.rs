//! MOTChallenge files: frame, id, left, top, width, height, confidence, and up to four more columns.

use std::collections::BTreeSet;

use csv::StringRecord;

use super::data::DataFile;
use super::number;
use super::role::{ColumnRole, FileKind};
use super::summary::Skip;
use super::table::TextTable;
use crate::base::error::Error;
use crate::base::words::listed;
use crate::engine::scan::{Annotated, TrueBox};
use crate::preset::{DecimalMark, FileFormat};

pub const BOX_TITLES: [&str; 6] = ["frame", "id", "left", "top", "width", "height"];
pub const COLUMNS: [(ColumnRole, usize); 7] = [
    (ColumnRole::Scan, 0),
    (ColumnRole::Id, 1),
    (ColumnRole::Left, 2),
    (ColumnRole::Top, 3),
    (ColumnRole::BoxWidth, 4),
    (ColumnRole::BoxHeight, 5),
    (ColumnRole::Confidence, 6),
];
pub const CLASS_COLUMN: usize = 7;
const PEDESTRIAN: u8 = 1;
const CROWD: u8 = 13;
/// A person on a vehicle, a static person, a distractor and a reflection.
const DISTRACTORS: [u8; 4] = [2, 7, 8, 12];
/// A vehicle without a motor, which is a distractor in MOT20 alone.
const BICYCLE_OR_PRAM: u8 = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MotFormat {
    Plain,
    /// The ground truth of MOT16, MOT17 and MOT20, with a class and a visibility.
    WithClasses,
}

fn row_edition(row: &StringRecord) -> Result<MotFormat, String> {
    let number = |(index, cell): (usize, &str)| {
        let value = number::parse(cell, &DecimalMark::Point).or_else(|| number::parse(cell, &DecimalMark::Comma));
        value.ok_or_else(|| format!("column {} holds text", index + 1))
    };
    let values: Vec<f64> =
        row.iter().filter(|cell| !cell.is_empty()).enumerate().map(number).collect::<Result<_, _>>()?;
    let is_whole_in = |value: f64, low: f64, high: f64| value.fract() == 0.0 && (low..=high).contains(&value);
    match values[..] {
        [frame, ..] if !is_whole_in(frame, 0.0, 1e8) => Err("column 1 holds no frame numbers".to_owned()),
        [_, id, ..] if !is_whole_in(id, -1.0, f64::MAX) => Err("column 2 holds no ids".to_owned()),
        [_, _, _, _, width, height, ..] if width.min(height) <= 0.0 => {
            Err("columns 5 and 6 hold no sizes of boxes".to_owned())
        }
        // The official files have nine columns, and TrackEval takes a class from any with eight. A tenth that is not
        // −1 makes the last three a place in the world.
        [_, _, _, _, _, _, flag, class, ref rest @ ..]
            if is_whole_in(flag, 0.0, 1.0)
                && is_whole_in(class, 1.0, CROWD.into())
                && rest.first().is_none_or(|visibility| visibility.abs() <= 1.0)
                && rest.get(1).is_none_or(|&unused| unused == -1.0) =>
        {
            Ok(MotFormat::WithClasses)
        }
        // Two zeros are some other format's flags, unless MOTChallenge's −1 for "unused" follows.
        [_, _, _, _, _, _, confidence, class, last]
            if !is_whole_in(class, -1.0, 1000.0) || [confidence, class] == [0.0; 2] && last != -1.0 =>
        {
            Err("columns 7 and 8 hold no confidences and classes".to_owned())
        }
        _ => Ok(MotFormat::Plain),
    }
}

/// What a table without a header is, or why it is no MOTChallenge file. A few odd rows are damage, and do not decide.
pub fn edition(table: &TextTable<'_>) -> Result<MotFormat, String> {
    /// Enough rows to outvote some damaged ones.
    const JUDGED_ROWS: usize = 200;
    /// Fewer than one odd row in this many is damage.
    const ROWS_FOR_EACH_ODD_ONE: usize = 10;
    // The official files have up to 10 columns, and some benchmarks with drones add one.
    if !(7..=11).contains(&table.width) {
        return Err("it does not have 7 to 11 columns".to_owned());
    }
    let rows: Vec<_> = table.rows().take(JUDGED_ROWS).map(|row| row_edition(&row)).collect();
    let faults: Vec<&String> = rows.iter().filter_map(|row| row.as_ref().err()).collect();
    match faults.first() {
        Some(&fault) if ROWS_FOR_EACH_ODD_ONE * faults.len() >= rows.len() => Err(fault.clone()),
        _ if rows.contains(&Ok(MotFormat::Plain)) => Ok(MotFormat::Plain),
        _ => Ok(MotFormat::WithClasses),
    }
}

/// The classes that are targets.
fn chosen(classes: &[usize]) -> Vec<u8> {
    if classes.is_empty() { vec![PEDESTRIAN] } else { classes.iter().map(|&class| class as u8).collect() }
}

impl DataFile {
    fn classes(&self) -> BTreeSet<u8> {
        self.outlines.iter().filter_map(|outline| outline.class).collect()
    }

    /// Takes out the boxes of other classes, and those that are flagged.
    pub(super) fn keep_classes(&mut self, content: FileKind, classes: &[usize]) {
        let wanted = chosen(classes);
        let present = self.classes();
        if content == FileKind::Detections {
            return;
        }
        // MOT16 flags every box that is no pedestrian, so the flag says nothing within such a class.
        let unflagged = self.outlines.iter().filter(|outline| !outline.is_flagged).map(|outline| outline.class);
        let heeds_flag: BTreeSet<Option<u8>> = unflagged.chain([None, Some(PEDESTRIAN)]).collect();
        for (row, outline) in self.rows.iter_mut().zip(&self.outlines).filter(|(row, _)| row.place.is_some()) {
            let why = match outline.class {
                Some(class) if !wanted.contains(&class) => Skip::OtherClass,
                class if outline.is_flagged && heeds_flag.contains(&class) => Skip::Flagged,
                _ => continue,
            };
            row.place = None;
            self.account.skip(why, 1);
        }
        if self.account.skipped.contains_key(&Skip::OtherClass) {
            let present = listed(present);
            let wanted = listed(wanted);
            self.account.remarks.push(format!("Of the classes {present}, the setting classes keeps {wanted}"));
        } else if present.is_empty() && !classes.is_empty() && content == FileKind::Truth {
            self.account.remarks.push("It has no MOTChallenge classes, so the setting classes does nothing".to_owned());
        }
    }

    /// Truth that the reader has emptied would give a tracker that finds nothing a perfect score.
    pub(super) fn require_targets(&self) -> Result<(), Error> {
        let skipped = |why| self.account.reports == 0 && self.account.skipped.contains_key(&why);
        let mend = if skipped(Skip::Flagged) {
            "a 0 in column 7 means \"ignore this box\". Write 1 for the true targets".to_owned()
        } else if skipped(Skip::OtherClass) {
            let classes = Vec::from_iter(self.classes().iter().map(u8::to_string)).join(",");
            format!(
                "no box is of a class that counts. Choose from its own with --set recording.truth_format.classes=[{classes}]"
            )
        } else if skipped(Skip::Unconfident) {
            "every row is below min_confidence. Lower it".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::input(format!("no true target is left, since {mend}")))
    }

    /// The classes that this ground truth has, and that an estimate may follow without cost.
    pub(crate) fn distractor_classes(&self, format: &FileFormat) -> Vec<u8> {
        let present = self.classes();
        let wanted = chosen(&format.classes);
        let is_mot20 = format.mot20.unwrap_or(self.name.to_uppercase().contains("MOT20") || present.contains(&CROWD));
        let is_distractor = |class: &u8| DISTRACTORS.contains(class) || is_mot20 && *class == BICYCLE_OR_PRAM;
        present.into_iter().filter(|class| is_distractor(class) && !wanted.contains(class)).collect()
    }

    /// One for each row of a MOTChallenge file.
    pub(crate) fn true_boxes(&self, distractors: &[u8]) -> impl Iterator<Item = TrueBox> {
        self.rows.iter().zip(&self.outlines).map(|(row, outline)| TrueBox {
            corner: outline.corner,
            size: outline.size,
            holds: match outline.class {
                _ if row.place.is_some() => Annotated::Target(row.id.clone().unwrap_or_else(|| "-1".into())),
                Some(class) if distractors.contains(&class) => Annotated::Distractor,
                _ => Annotated::Other,
            },
        })
    }
}

/// A row of ground truth that reads back as this box.
pub fn ground_truth_row(scan: usize, TrueBox { corner, size, holds }: &TrueBox) -> String {
    let (id, flag, class) = match holds {
        Annotated::Target(id) => (&**id, 1, PEDESTRIAN),
        Annotated::Distractor => ("-1", 0, DISTRACTORS[2]),
        Annotated::Other => ("-1", 0, PEDESTRIAN),
    };
    format!("{scan},{id},{},{},{},{},{flag},{class},1", corner.x, corner.y, size.x, size.y)
}
