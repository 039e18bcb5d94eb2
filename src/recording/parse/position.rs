//! Which columns give the position: a point, a box, or a pair of columns for each of several objects.

use super::data::Coordinates;
use super::doubt::{Doubt, MOST_CHOICES, Obstacle, ron_list};
use super::layout::ColumnLayout;
use super::objects::{self, ObjectColumns};
use super::role::ColumnRole::{self, Bottom, Left, Right, Top, X, Y};
use super::role::{FileKind, PositionForm};
use super::table::TextTable;
use crate::base::error::Error;
use crate::base::words::listed;
use crate::preset::FileFormat;

/// The setting that keeps these objects.
fn keeping<'a>(objects: impl IntoIterator<Item = &'a ObjectColumns>) -> [String; 1] {
    [format!("objects={}", ron_list(objects.into_iter().map(|object| &object.name)))]
}

impl ColumnLayout {
    /// `None` if a column is missing.
    fn columns_of(&self, form: PositionForm) -> Option<Vec<usize>> {
        form.roles().iter().map(|&role| self.column(role)).collect()
    }

    /// Takes the first form that the names give. A position that never changes, such as the sensor's own or a filler,
    /// gives way to one that does.
    fn find_named_position(&mut self, table: &TextTable<'_>) {
        let mut named = PositionForm::ALL.into_iter().filter_map(|form| Some((form, self.columns_of(form)?)));
        let Some((first, columns)) = named.next() else { return };
        // A single column beside a whole position is more likely a heading.
        let mut others = named.filter(|(_, columns)| columns.len() > 1).peekable();
        let is_replaceable = others.peek().is_some() && table.is_constant(&columns);
        let moving = is_replaceable.then(|| others.find(|(_, columns)| !table.is_constant(columns))).flatten();
        if moving.is_some() {
            let names = listed(columns.iter().map(|&column| format!("`{}`", self.name(column))));
            self.remarks.push(format!("{names} are the same in every row, so they are not taken as the position"));
        }
        self.position = Some(moving.map_or(first, |(form, _)| form));
    }

    /// Where the usual names give no position, or two, it may be in pairs of columns such as `nose_x` and `nose_y`.
    pub(super) fn find_position(
        &mut self,
        table: &TextTable<'_>,
        kind: FileKind,
        format: &FileFormat,
    ) -> Result<(), Error> {
        self.find_named_position(table);
        let is_clear = self.position.is_some_and(|form| !form.roles().iter().any(|&role| self.has_rival(role)));
        if self.has_chosen_position() || is_clear && format.objects.is_empty() {
            return Ok(());
        }
        let mut pairs = objects::find(table, &self.column_names);
        pairs.retain(|pair| !pair.columns.iter().any(|(_, column)| self.ignored.contains(column)));
        pairs.iter_mut().for_each(|pair| pair.columns.retain(|&(role, _)| kind.may_have(role)));
        if !format.objects.is_empty() {
            self.objects = objects::chosen(&pairs, &format.objects)?;
        } else if pairs.len() > 1 {
            self.objects = pairs.clone();
        } else if self.position.is_some() {
            return Ok(());
        }
        if let Some(first) = self.objects.first().or(pairs.first()).cloned() {
            self.forget_positions();
            self.assign(&first.columns);
            let coordinates = if first.column(X).is_some() { Coordinates::Plane } else { Coordinates::Geographic };
            self.position = Some(PositionForm::Point(coordinates));
        }
        self.require_one_unit()
    }

    fn require_one_unit(&self) -> Result<(), Error> {
        for &(role, column) in self.objects.iter().flat_map(|object| &object.columns) {
            let name = &self.column_names[column];
            let first = &self.column_names[self.column(role).unwrap_or(column)];
            if name.qualifiers != first.qualifiers {
                let fault = format!("columns `{}` and `{}` differ in their units", first.text, name.text);
                return Err(Error::input(format!("{fault}. Give both the same")));
            }
        }
        Ok(())
    }

    /// The edges, if there are two pairs such as `x1, y1, x2, y2` and the second always has the larger numbers.
    fn pairs_as_box(&self, table: &TextTable<'_>) -> Option<[(ColumnRole, usize); 4]> {
        let [first, second] = &self.objects[..] else { return None };
        let left = first.column(X)?;
        let top = first.column(Y)?;
        let right = second.column(X)?;
        let bottom = second.column(Y)?;
        let is_box = first.kind() == second.kind() && table.are_ordered(&[(left, right), (top, bottom)]);
        is_box.then_some([(Left, left), (Top, top), (Right, right), (Bottom, bottom)])
    }

    /// Pairs of columns stay several objects only if nothing else explains them.
    pub(super) fn explain_pairs(&mut self, table: &TextTable<'_>) -> Result<(), Obstacle> {
        let [first, second, ..] = &self.objects[..] else { return Ok(()) };
        let pairs = format!("the positions `{}` and `{}` in each row", first.name, second.name);
        let clock = self.clock_columns();
        let has_several_rows_a_scan = !clock.is_empty() && table.repeats(&clock);
        let doubt = match self.pairs_as_box(table) {
            Some(edges) if has_several_rows_a_scan => {
                self.remarks.push("The two positions in a row are the corners of a box".to_owned());
                self.objects.clear();
                self.forget_positions();
                self.assign(&edges);
                self.position = Some(PositionForm::Corners);
                return Ok(());
            }
            Some(edges) => Doubt::new(format!("{pairs} could be the corners of a box"))
                .or("each row is a box", edges.map(|(role, column)| self.setting(role, column))),
            None if has_several_rows_a_scan => {
                let cause = format!("{pairs} could be points of one target, since a scan has several rows");
                self.objects.iter().take(MOST_CHOICES).fold(Doubt::new(cause), |doubt, object| {
                    doubt.or(format!("`{}` is the target's position", object.name), keeping([object]))
                })
            }
            None => match self.doubt_of_fixed_pair(table) {
                Some(doubt) => doubt,
                None => return Ok(()),
            },
        };
        Err(doubt.or("each position is a target", keeping(&self.objects)).into())
    }

    /// A pair that never moves, and is not numbered like the others, may be where the sensor stands.
    fn doubt_of_fixed_pair(&self, table: &TextTable<'_>) -> Option<Doubt> {
        let is_one_of_a_kind =
            |object: &ObjectColumns| self.objects.iter().filter(|other| other.kind() == object.kind()).count() == 1;
        let is_fixed = |object: &&ObjectColumns| is_one_of_a_kind(object) && table.is_constant(&object.position());
        let (fixed, moving): (Vec<_>, Vec<_>) = self.objects.iter().partition(is_fixed);
        let name = &fixed.first().filter(|_| !moving.is_empty())?.name;
        let doubt = Doubt::new(format!("the position `{name}` is the same in every row, as the sensor's own would be"));
        Some(doubt.or(format!("`{name}` is no target"), keeping(moving)))
    }
}
