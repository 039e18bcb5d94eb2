//! Tables with several objects in a row, each in columns of its own.

use std::collections::{BTreeMap, BTreeSet};

use super::column_name::ColumnName;
use super::role::ColumnRole::{self, Confidence, Latitude, Longitude, Vx, Vy, X, Y};
use super::table::TextTable;
use crate::base::error::{Error, Result, suggest};

/// What each object may have a column for. All objects share the other columns, such as the time.
const OWN_ROLES: [ColumnRole; 7] = [X, Y, Longitude, Latitude, Vx, Vy, Confidence];

#[derive(Clone, Debug)]
pub struct ObjectColumns {
    pub name: String,
    pub columns: Vec<(ColumnRole, usize)>,
}

impl ObjectColumns {
    pub fn column(&self, role: ColumnRole) -> Option<usize> {
        self.columns.iter().find(|(other, _)| *other == role).map(|&(_, column)| column)
    }

    /// The columns of its two coordinates.
    pub fn position(&self) -> Vec<usize> {
        [X, Y, Longitude, Latitude].into_iter().filter_map(|role| self.column(role)).collect()
    }

    /// The name without its numbers: `Player` for `Player11`.
    pub fn kind(&self) -> String {
        self.name.replace(char::is_numeric, "")
    }

    /// Whether its name has all the words of this one.
    fn is_called(&self, wanted: &str) -> bool {
        let words = ColumnName::plain(&self.name).words();
        ColumnName::plain(wanted).words().iter().all(|word| words.contains(word))
    }
}

/// The role that one or two words of a name give it, and the other words: `nose_x` is the x of `nose`.
fn role_and_owner(column_name: &ColumnName) -> Option<(ColumnRole, String)> {
    let words = column_name.words();
    [2, 1].into_iter().find_map(|length| {
        words.windows(length).enumerate().rev().find_map(|(start, part)| {
            let role = OWN_ROLES.into_iter().find(|role| role.names().contains(&&*part.concat()))?;
            Some((role, [&words[..start], &words[start + length..]].concat().join(" ")))
        })
    })
}

/// By columns such as `X1` or `nose_x`, or by `x` and `y` that repeat under titles.
fn by_column_names(table: &TextTable<'_>, names: &[ColumnName]) -> Vec<ObjectColumns> {
    let parts: Vec<(usize, (ColumnRole, String))> =
        names.iter().enumerate().filter_map(|(column, name)| Some((column, role_and_owner(name)?))).collect();
    // A row of titles that is the same over all objects names none.
    let titles: Vec<_> = table
        .titles
        .iter()
        .filter(|row| parts.iter().any(|(column, _)| row.get(*column) != row.get(parts[0].0)))
        .filter(|row| parts.iter().all(|(column, _)| row.get(*column).is_some_and(|title| !title.is_empty())))
        .collect();
    let mut objects = Vec::new();
    let mut places = BTreeMap::new();
    let mut seen = BTreeMap::new();
    for (column, (role, mut name)) in parts {
        if name.is_empty() {
            name = titles.iter().map(|row| &row[column]).collect::<Vec<_>>().join(" ");
        }
        // Under one name, the second x goes with the second y.
        let turn = *seen.entry((name.clone(), role as usize)).and_modify(|turn| *turn += 1).or_insert(1);
        let place = *places.entry((name.clone(), turn)).or_insert_with(|| {
            objects.push(ObjectColumns { name, columns: Vec::new() });
            objects.len() - 1
        });
        objects[place].columns.push((role, column));
    }
    objects
}

/// By names that each stand over two columns, so that the second has none.
fn by_spanning_names(header: &[String]) -> Vec<ObjectColumns> {
    let starts = (1..header.len()).filter(|&y| header[y].is_empty() && !header[y - 1].is_empty());
    starts.map(|y| ObjectColumns { name: header[y - 1].clone(), columns: vec![(X, y - 1), (Y, y)] }).collect()
}

/// They have different names, and columns for the same roles.
pub fn find(table: &TextTable<'_>, names: &[ColumnName]) -> Vec<ObjectColumns> {
    let named = by_column_names(table, names);
    let with = |roles: [ColumnRole; 2]| -> Vec<ObjectColumns> {
        named.iter().filter(|object| roles.iter().all(|&role| object.column(role).is_some())).cloned().collect()
    };
    let ways = [with([X, Y]), with([Longitude, Latitude]), by_spanning_names(&table.header)];
    let several = ways.iter().find(|objects| objects.len() > 1);
    // One name beside a column without a name is too little to go by.
    let single = ways[..2].iter().find(|objects| objects.len() == 1);
    let mut objects = several.or(single).cloned().unwrap_or_default();
    for role in OWN_ROLES {
        if objects.iter().any(|object| object.column(role).is_none()) {
            objects.iter_mut().for_each(|object| object.columns.retain(|(other, _)| *other != role));
        }
    }
    let distinct: BTreeSet<&str> = objects.iter().map(|object| &*object.name).collect();
    if distinct.len() < objects.len() || distinct.contains("") {
        for (number, object) in (1..).zip(&mut objects) {
            object.name = format!("{} {number}", object.name).trim_start().to_owned();
        }
    }
    objects
}

/// Those that the setting `objects` asks for.
pub fn chosen(objects: &[ObjectColumns], wanted: &[String]) -> Result<Vec<ObjectColumns>> {
    if let Some(name) = wanted.iter().find(|name| !objects.iter().any(|object| object.is_called(name))) {
        let mend = match objects {
            [] => "Leave it out, since the rows do not have several objects".to_owned(),
            _ => suggest(name, objects.iter().map(|object| &*object.name)),
        };
        return Err(Error::input(format!("the setting objects asks for `{name}`, and there is none. {mend}")));
    }
    Ok(objects.iter().filter(|object| wanted.iter().any(|name| object.is_called(name))).cloned().collect())
}
