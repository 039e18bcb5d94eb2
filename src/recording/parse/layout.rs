//! What each column holds, and in which unit. A column is used only if its name or a setting says what it is.

use std::collections::BTreeMap;

use super::column_name::ColumnName;
use super::doubt::{Doubt, ron_list};
use super::mot::MotFormat;
use super::objects::ObjectColumns;
use super::role::{ColumnRole, FileKind, PositionForm};
use super::table::TextTable;
use super::unit::{ANGLES, DEGREE, DURATIONS, LENGTHS, PIXEL, RADIAN, SPEEDS, Unit};
use crate::base::error::{Error, Result, suggest};
use crate::preset::{BearingFrom, BearingUnit, FileFormat, LengthUnit, TimeUnit};

/// The values of at most this many columns are read to settle one role, which bounds the work on a wide file.
pub const MOST_CANDIDATES: usize = 6;

/// The roles of each kind of position. To choose a column of one kind by hand rules out the other kinds.
const POSITION_KINDS: [&[ColumnRole]; 4] = [
    &[ColumnRole::X, ColumnRole::Y],
    &[ColumnRole::Range, ColumnRole::Bearing],
    &[ColumnRole::Latitude, ColumnRole::Longitude],
    &[ColumnRole::Left, ColumnRole::Top, ColumnRole::Right, ColumnRole::Bottom],
];

#[derive(Default)]
pub struct ColumnLayout {
    pub column_names: Vec<ColumnName>,
    columns: [Option<usize>; ColumnRole::ALL.len()],
    /// The roles whose columns a setting names.
    chosen: Vec<ColumnRole>,
    /// For each role, a column whose name fits it as well as that of the column in `columns`.
    rivals: [Option<usize>; ColumnRole::ALL.len()],
    pub position: Option<PositionForm>,
    /// Empty unless the rows have columns for each object. `columns` then has those of one of them.
    pub objects: Vec<ObjectColumns>,
    /// The columns that the setting `ignore` names.
    pub ignored: Vec<usize>,
    pub mot: Option<MotFormat>,
    /// Why the columns of a file without a header were not taken for MOTChallenge's.
    pub not_mot: Option<String>,
    /// What the values have decided, in sentences without their full stops.
    pub remarks: Vec<String>,
}

fn column_name(table: &TextTable<'_>, column: usize) -> ColumnName {
    let text = table.header.get(column).filter(|text| !text.is_empty());
    let mut column_name = text.map_or_else(|| ColumnName::plain(column + 1), |text| ColumnName::new(text));
    if let Some(unit) = table.units.get(column).filter(|_| column_name.qualifiers.is_empty()) {
        let below = ColumnName::new(&format!("({unit})"));
        // Under a column of dates stands their pattern.
        if ColumnRole::Time.rank(&column_name).is_none() || below.stated(DURATIONS).is_some() {
            column_name.qualifiers = below.qualifiers;
        }
    }
    column_name
}

impl ColumnLayout {
    /// Reads the names of the columns. No column has a role yet.
    pub fn new(table: &TextTable<'_>) -> Self {
        Self { column_names: (0..table.width).map(|column| column_name(table, column)).collect(), ..Self::default() }
    }

    pub fn assign(&mut self, columns: &[(ColumnRole, usize)]) {
        for &(role, column) in columns {
            self.set(role, Some(column));
        }
    }

    pub fn set(&mut self, role: ColumnRole, column: Option<usize>) {
        self.columns[role as usize] = column;
        self.rivals[role as usize] = None;
    }

    pub fn assign_by_settings(&mut self, format: &FileFormat) -> Result<()> {
        let mut settings = format.columns.clone();
        for role in ColumnRole::ALL {
            if let Some(Some(wanted)) = role.setting(&mut settings) {
                self.set(role, Some(self.named(wanted)?));
                self.chosen.push(role);
            }
        }
        self.ignored = format.ignore.iter().map(|name| self.named(name)).collect::<Result<_>>()?;
        Ok(())
    }

    pub fn is_chosen(&self, role: ColumnRole) -> bool {
        self.chosen.contains(&role)
    }

    pub fn has_chosen_position(&self) -> bool {
        POSITION_KINDS.concat().into_iter().any(|role| self.is_chosen(role))
    }

    pub fn forget_positions(&mut self) {
        POSITION_KINDS.concat().into_iter().for_each(|role| self.set(role, None));
    }

    /// Whether a setting has chosen another kind of clock or of position.
    fn is_ruled_out(&self, role: ColumnRole, format: &FileFormat) -> bool {
        use ColumnRole::{Date, RecordedFrame, RecordedTime, Scan, Time};
        if let Some(kind) = POSITION_KINDS.iter().find(|kind| kind.contains(&role)) {
            return self.has_chosen_position() && !kind.iter().any(|&role| self.is_chosen(role));
        }
        match role {
            Scan => format.row_is_scan || self.is_chosen(Time),
            Time | Date => format.row_is_scan,
            RecordedFrame | RecordedTime => self.is_chosen(Scan) || self.is_chosen(Time),
            _ => false,
        }
    }

    pub fn assign_by_names(&mut self, table: &TextTable<'_>, kind: FileKind, format: &FileFormat) {
        let chosen_columns = self.chosen.iter().filter_map(|&role| self.column(role));
        let taken = Vec::from_iter(chosen_columns.chain(self.ignored.iter().copied()));
        for role in ColumnRole::ALL {
            if kind.may_have(role) && !self.is_chosen(role) && !self.is_ruled_out(role, format) {
                self.assign_by_name(role, table, &taken);
            }
        }
    }

    fn assign_by_name(&mut self, role: ColumnRole, table: &TextTable<'_>, taken: &[usize]) {
        let rank = |column: usize| role.rank(&self.column_names[column]);
        let mut candidates = Vec::from_iter((0..table.width).filter(|column| !taken.contains(column)));
        candidates.retain(|&column| rank(column).is_some());
        candidates.sort_by_key(|&column| rank(column));
        candidates.truncate(MOST_CANDIDATES);
        let row_names = self.row_names_of_r(role, &candidates, table);
        candidates.retain(|&column| Some(column) != row_names);
        if let [best, others @ ..] = &candidates[..] {
            let is_rival = |other: &usize| rank(*other) == rank(*best) && !table.are_equal(*best, *other);
            self.rivals[role as usize] = others.iter().copied().find(is_rival);
            self.columns[role as usize] = Some(*best);
        }
        row_names.into_iter().for_each(|column| self.note_row_numbers(column));
    }

    /// R calls its row numbers X. But a target may also move by 1 in each scan, so the only x beside a y is kept.
    fn row_names_of_r(&self, role: ColumnRole, candidates: &[usize], table: &TextTable<'_>) -> Option<usize> {
        let has_y = self.column_names.iter().any(|name| ColumnRole::Y.rank(name).is_some());
        if role != ColumnRole::X || table.width <= 2 || (candidates.len() == 1 && has_y) {
            return None;
        }
        candidates.iter().copied().find(|&column| self.name(column) == "X" && table.numbers_rows(column))
    }

    pub fn note_row_numbers(&mut self, column: usize) {
        self.remarks.push(format!("Column `{}` only numbers the rows", self.name(column)));
    }

    /// The columns that say when a row is.
    pub fn clock_columns(&self) -> Vec<usize> {
        let times = [ColumnRole::Time, ColumnRole::Date].into_iter().filter_map(|role| self.column(role));
        self.column(ColumnRole::Scan).map_or_else(|| times.collect(), |scan| vec![scan])
    }

    pub fn has_rival(&self, role: ColumnRole) -> bool {
        self.rivals[role as usize].is_some()
    }

    /// Refuses to choose between two columns that differ.
    pub fn require_one(&self, role: ColumnRole) -> std::result::Result<(), Doubt> {
        let Some((first, second)) = self.column(role).zip(self.rivals[role as usize]) else { return Ok(()) };
        let mut doubt = Doubt::new(format!("columns {} and {} could both be {}", first + 1, second + 1, role.name()));
        for (right, wrong) in [(first, second), (second, first)] {
            let meaning = format!("column {} is {}", right + 1, role.name());
            let setting = if role.has_setting() { self.setting(role, right) } else { self.setting_to_ignore(&[wrong]) };
            doubt = doubt.or(meaning, [setting]);
        }
        Err(doubt)
    }

    pub fn name(&self, column: usize) -> &str {
        &self.column_names[column].text
    }

    /// What a setting calls the column: its name, or its number if the name would find another.
    pub fn reference(&self, column: usize) -> String {
        let is_first_so_named = self.named(self.name(column)).is_ok_and(|found| found == column);
        if is_first_so_named { self.name(column).to_owned() } else { (column + 1).to_string() }
    }

    /// The setting that gives the column this role.
    pub fn setting(&self, role: ColumnRole, column: usize) -> String {
        format!("columns.{}={:?}", role.name(), self.reference(column))
    }

    /// The setting that ignores these columns too.
    pub fn setting_to_ignore(&self, columns: &[usize]) -> String {
        let references = self.ignored.iter().chain(columns).map(|&column| self.reference(column));
        format!("ignore={}", ron_list(references))
    }

    pub fn role_of(&self, column: usize) -> Option<ColumnRole> {
        ColumnRole::ALL.into_iter().find(|&role| self.column(role) == Some(column))
    }

    /// The role of each column that belongs to an object.
    pub fn roles_of_objects(&self) -> BTreeMap<usize, ColumnRole> {
        self.objects.iter().flat_map(|object| &object.columns).map(|&(role, column)| (column, role)).collect()
    }

    /// The columns that have no role, belong to no object, and are not ignored.
    pub fn free_columns(&self) -> Vec<usize> {
        let of_objects = self.roles_of_objects();
        let is_free = |column: &usize| {
            self.role_of(*column).is_none() && !of_objects.contains_key(column) && !self.ignored.contains(column)
        };
        (0..self.column_names.len()).filter(is_free).collect()
    }

    /// The column that a setting means, by its name or by its number from 1.
    pub fn named(&self, wanted: &str) -> Result<usize> {
        let names = || self.column_names.iter().map(|column_name| &*column_name.text);
        let by_name = names().position(|name| name.to_lowercase() == wanted.trim().to_lowercase());
        let number = wanted.parse::<usize>().ok().filter(|number| (1..=self.column_names.len()).contains(number));
        let column = by_name.or(number.map(|number| number - 1));
        column.ok_or_else(|| Error::input(format!("there is no column `{wanted}`. {}", suggest(wanted, names()))))
    }

    pub fn column(&self, role: ColumnRole) -> Option<usize> {
        self.columns[role as usize]
    }

    /// What a setting or the header says. `None` if neither does, or the role has no unit.
    pub fn unit(&self, role: ColumnRole, format: &FileFormat) -> Result<Option<Unit>> {
        use ColumnRole::*;
        let Some(column) = self.column(role) else { return Ok(None) };
        let column_name = &self.column_names[column];
        let length = format.length_unit.as_ref().map(LengthUnit::unit);
        let set_or_stated = |setting: Option<Unit>, units| match setting {
            Some(unit) => Ok(Some(unit)),
            None => column_name.unit(units),
        };
        match role {
            X | Y | Range => set_or_stated(length, LENGTHS),
            Left | Top | Right | Bottom => Ok(set_or_stated(length, LENGTHS)?.or(Some(PIXEL))),
            BoxWidth | BoxHeight => Ok(length.or(column_name.stated(LENGTHS))),
            Vx | Vy => set_or_stated(length.filter(|_| column_name.qualifiers.is_empty()), SPEEDS),
            Time => set_or_stated(format.time_unit.as_ref().map(TimeUnit::unit), DURATIONS),
            Latitude | Longitude | Elevation => Ok(column_name.stated(ANGLES)),
            _ => Ok(None),
        }
    }

    /// The unit of a bearing is never guessed.
    pub fn bearing_unit(&self, column: usize, format: &FileFormat) -> std::result::Result<BearingUnit, Doubt> {
        let stated = match self.column_names[column].stated(ANGLES) {
            Some(DEGREE) => Some(BearingUnit::Degrees),
            Some(RADIAN) => Some(BearingUnit::Radians),
            _ => None,
        };
        format.bearing_unit.clone().or(stated).ok_or_else(|| {
            Doubt::new(format!("column `{}` does not say whether it is in degrees or radians", self.name(column)))
                .or("the angles are in degrees", ["bearing_unit=Degrees"])
                .or("the angles are in radians", ["bearing_unit=Radians"])
        })
    }

    /// The zero of a bearing is never guessed.
    pub fn bearing_from(&self, column: usize, format: &FileFormat) -> std::result::Result<BearingFrom, Doubt> {
        let column_name = &self.column_names[column];
        let is_compass_word = ["bearing", "azimuth", "brg", "az"].contains(&column_name.name.as_str());
        let stated = if column_name.says(&["east"]) {
            Some(BearingFrom::East)
        } else {
            (is_compass_word || column_name.says(&["north"])).then_some(BearingFrom::North)
        };
        format.bearing_from.clone().or(stated).ok_or_else(|| {
            Doubt::new(format!("column `{}` does not say where its angles start", column_name.text))
                .or("the angles run clockwise from north", ["bearing_from=North"])
                .or("the angles run anticlockwise from east", ["bearing_from=East"])
        })
    }
}
