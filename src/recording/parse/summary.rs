//! How a file was taken, in one short note.

use std::collections::BTreeMap;
use std::fmt;

use crate::base::words::{listed, plural};

/// "a, b and c". Of a long list, the rest is only counted.
pub fn some_of(names: impl ExactSizeIterator<Item = String>) -> String {
    const MOST_NAMED: usize = 12;
    let more = names.len().saturating_sub(MOST_NAMED);
    listed(names.take(MOST_NAMED).chain((more > 0).then(|| format!("{more} more"))))
}

/// Why a row gave no report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Skip {
    Top,
    Footer,
    Aside,
    NotAsked,
    NoPosition,
    Unavailable,
    Impossible,
    Unconfident,
    Flagged,
    OtherClass,
}

impl Skip {
    fn reason(self) -> &'static str {
        match self {
            Self::Top => "of text above the data",
            Self::Footer => "of text below the data",
            Self::Aside => "of comments or repeated headers",
            Self::NotAsked => "that only_rows does not keep",
            Self::NoPosition => "without a position",
            Self::Unavailable => "at latitude 91, by which AIS says \"no position\"",
            Self::Impossible => "with an impossible position",
            Self::Unconfident => "below min_confidence",
            Self::Flagged => "flagged 0",
            Self::OtherClass => "of other classes",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct ImportSummary {
    pub is_mot: bool,
    /// Such as "separated by tabs".
    pub form: Vec<String>,
    /// The rows that gave a report.
    pub reports: usize,
    /// Each with its meaning and its unit.
    pub used: Vec<String>,
    pub left: Vec<String>,
    pub skipped: BTreeMap<Skip, usize>,
    /// Whole sentences, without their full stops.
    pub remarks: Vec<String>,
    /// Signs of a misread. Each is shown apart from the note, after the file's name.
    pub warnings: Vec<String>,
    /// The warning that explains why a scan has an id or a position twice, if there is one.
    pub cause_of_repeats: Option<String>,
}

impl ImportSummary {
    pub fn skip(&mut self, why: Skip, rows: usize) {
        if rows > 0 {
            *self.skipped.entry(why).or_default() += rows;
        }
    }
}

impl fmt::Display for ImportSummary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}, {}. Used: {}.", plural(self.reports, "report"), self.form.join(", "), self.used.join(", "))?;
        if !self.left.is_empty() {
            write!(out, " Left: {}.", some_of(self.left.iter().cloned()))?;
        }
        if !self.skipped.is_empty() {
            let skipped = self.skipped.iter().map(|(why, &rows)| format!("{} {}", plural(rows, "row"), why.reason()));
            write!(out, " Skipped: {}.", listed(skipped))?;
        }
        self.remarks.iter().try_for_each(|remark| write!(out, " {remark}."))
    }
}
