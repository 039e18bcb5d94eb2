//! A column that splits the rows into groups which overlap in time: a second sensor, video or run.
//!
//! A class or an id splits the rows in that way too. So one more sign is needed, and there are four.

use std::collections::BTreeSet;

use super::Evidence;
use super::left::RowGroups;
use crate::base::quantile::Sorted;
use crate::engine::numeric::algebra::{Point, heading};
use crate::recording::parse::column_name::ColumnName;
use crate::recording::parse::data::{Coordinates, DataFile, DataRow};
use crate::recording::parse::doubt::Doubt;
use crate::recording::parse::role::FileKind;

/// The words that call a group a sensor, a video or a run, and those that may follow them.
const GROUP_WORDS: [&str; 18] = [
    "sensor",
    "radar",
    "receiver",
    "camera",
    "cam",
    "video",
    "clip",
    "sequence",
    "seq",
    "scene",
    "recording",
    "file",
    "filename",
    "run",
    "trial",
    "replicate",
    "episode",
    "filter",
];
const NUMBER_WORDS: [&str; 8] = ["id", "name", "number", "no", "nr", "num", "index", "idx"];
/// These two bound the work for each column.
const ROWS_OF_A_GROUP: usize = 20_000;
const COMPARED_REPORTS: usize = 300;
/// Two reports are of one target if they are this many times nearer than the next target. By chance, one report in 17
/// has such a neighbour.
const NEARER_BY: f64 = 4.0;
/// Two videos both count their ids from 1, so that at least one report in this many has the id and time of another.
const REPORTS_FOR_EACH_SHARED_ID: usize = 10;

/// The first reports of one group, in the order of the file.
struct GroupOfReports<'a> {
    value: &'a str,
    reports: Vec<&'a DataRow>,
    times: Sorted,
}

impl<'a> GroupOfReports<'a> {
    /// The two largest, with the one that comes first in the file first.
    fn largest(file: &'a DataFile, groups: &'a RowGroups) -> Option<[Self; 2]> {
        let reports = || file.rows.iter().zip(&groups.of_rows).filter(|(row, _)| row.place.is_some());
        let mut sizes = vec![0; groups.by_value.len()];
        reports().for_each(|(_, &group)| sizes[usize::from(group)] += 1);
        let mut by_size = Vec::from_iter(groups.by_value.iter().filter(|(value, _)| !value.is_empty()));
        by_size.sort_by_key(|&(_, &group)| (std::cmp::Reverse(sizes[usize::from(group)]), group));
        let mut largest = *by_size.first_chunk::<2>()?;
        largest.sort_by_key(|&(_, group)| group);
        Some(largest.map(|(value, wanted)| {
            let members = reports().filter(|(_, group)| *group == wanted).map(|(row, _)| row);
            let reports = Vec::from_iter(members.take(ROWS_OF_A_GROUP));
            let times = Sorted::from_iter(reports.iter().map(|row| row.when)).distinct();
            Self { value, reports, times }
        }))
    }

    /// Whether they share more than half of the shorter one's time.
    fn overlaps(&self, other: &Self) -> bool {
        let duration = |group: &Self| group.times.quantile(1.0) - group.times.quantile(0.0);
        let start = self.times.quantile(0.0).max(other.times.quantile(0.0));
        let end = self.times.quantile(1.0).min(other.times.quantile(1.0));
        self.times.len() > 1 && other.times.len() > 1 && 2.0 * (end - start) > duration(self).min(duration(other))
    }

    /// A group with one report at a time may simply be a target.
    fn has_several_targets(&self) -> bool {
        self.reports.len() > self.times.len()
    }

    fn shares_ids_with(&self, other: &Self) -> bool {
        let key = |row: &&'a DataRow| Some((row.id.as_deref()?, row.filter.as_deref(), row.when.to_bits()));
        let keys = BTreeSet::from_iter(self.reports.iter().filter_map(key));
        let shared = other.reports.iter().filter_map(key).filter(|key| keys.contains(key)).count();
        REPORTS_FOR_EACH_SHARED_ID * shared > self.reports.len().min(other.reports.len())
    }

    /// Whether the other group follows this one in the file, and its clock starts again.
    fn is_followed_by(&self, other: &Self) -> bool {
        let is_in_order = |group: &Self| group.reports.is_sorted_by_key(|row| row.when);
        let comes_before = self.reports.last().map(|row| row.line) < other.reports.first().map(|row| row.line);
        comes_before && is_in_order(self) && is_in_order(other)
    }

    /// Whether the other group has its own report of most of this group's targets.
    fn is_seen_again_by(&self, other: &Self, coordinates: Coordinates) -> bool {
        let place = |row: &DataRow| {
            let place = row.place.unwrap_or_default();
            if coordinates == Coordinates::RangeBearing { heading(place.y) * place.x } else { place }
        };
        let distance_to = |group: &Self, row: &DataRow| {
            let time = group.times[group.times.nearest(row.when)];
            let neighbours = group.reports.iter().filter(|other| other.when == time && !std::ptr::eq(**other, row));
            neighbours.map(|other| Point::norm(&(place(other) - place(row)))).reduce(f64::min)
        };
        let sample = self.reports.iter().step_by(self.reports.len().div_ceil(COMPARED_REPORTS));
        let is_seen_again = |row: &&DataRow| Some(NEARER_BY * distance_to(other, row)? < distance_to(self, row)?);
        let answers = Vec::from_iter(sample.filter_map(is_seen_again));
        2 * answers.iter().filter(|&&answer| answer).count() > answers.len()
    }
}

fn names_a_group(name: &ColumnName) -> bool {
    let words = name.words();
    let Some((first, rest)) = words.split_first() else { return false };
    GROUP_WORDS.contains(&first.as_str()) && rest.iter().all(|word| NUMBER_WORDS.contains(&word.as_str()))
}

pub fn overlap(file: &DataFile, Evidence { schema, left, kind, .. }: &Evidence<'_>) -> Option<Doubt> {
    let layout = &schema.layout;
    left.0.iter().find_map(|left| {
        let [first, second] = GroupOfReports::largest(file, left.groups.as_ref()?)?;
        if !first.overlaps(&second) {
            return None;
        }
        let have_several_targets = first.has_several_targets() && second.has_several_targets();
        let see_the_same_targets =
            || first.is_seen_again_by(&second, file.coordinates) && second.is_seen_again_by(&first, file.coordinates);
        let share_ids = first.shares_ids_with(&second);
        let is_second_source = names_a_group(&layout.column_names[left.column])
            || share_ids
            || have_several_targets && (first.is_followed_by(&second) || see_the_same_targets());
        let only_first = format!("only_rows=(column:{:?},values:[{:?}])", layout.reference(left.column), first.value);
        is_second_source.then(|| {
            let doubt = Doubt::new(format!(
                "column `{}` splits the rows into groups that overlap in time, such as `{}` and `{}`, and all are read \
                 as one sensor in one run",
                layout.name(left.column),
                first.value,
                second.value
            ))
            .or(format!("they are different sensors, videos or runs, and you want `{}`", first.value), [only_first]);
            // Only detections may have an id twice in a scan.
            if share_ids && *kind != FileKind::Detections {
                return doubt;
            }
            doubt.or("they belong together", [layout.setting_to_ignore(&[left.column])])
        })
    })
}

/// Without a column that tells runs apart, their only sign is a clock that starts again. Ids would explain that as a
/// file that is sorted by target.
pub fn restart(file: &DataFile) -> Option<String> {
    /// A clock that falls back more often than once in so many rows belongs to a file that is in no order.
    const FEWEST_ROWS_OF_A_RUN: usize = 10;
    if file.rows.iter().any(|row| row.id.is_some() || row.filter.is_some()) {
        return None;
    }
    let start = file.rows.first()?.when;
    let mut falls = file.rows.windows(2).filter(|pair| pair[1].when < pair[0].when).map(|pair| &pair[1]);
    let is_in_order = falls.clone().count() * FEWEST_ROWS_OF_A_RUN < file.rows.len();
    let again = falls.find(|row| row.when <= start).filter(|_| is_in_order)?;
    Some(format!(
        "The clock starts again on line {}, and all rows are taken as one run. If they are several runs, split the file there",
        again.line
    ))
}
