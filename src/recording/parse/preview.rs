//! The top of a data file, for the import form.

use std::path::Path;

use super::doubt::{Doubt, Obstacle};
use super::layout::ColumnLayout;
use super::role::{ColumnRole, FileKind};
use super::schema::TableSchema;
use super::table::TextTable;
use crate::base::error::Result;
use crate::host::data_file;
use crate::preset::FileFormat;

/// The top of a file as the reader sees it, even if it cannot make sense of it.
pub struct Preview {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// What each column is taken for.
    pub roles: Vec<Option<ColumnRole>>,
    /// Whether the rows have columns for each object.
    pub has_objects: bool,
    pub is_mot: bool,
    /// What the reader must be told before it can read the rows.
    pub doubt: Option<Doubt>,
}

impl Preview {
    /// A MOTChallenge file has no header, but its columns have known meanings.
    pub fn title(&self, column: usize) -> String {
        let known = crate::recording::parse::mot::BOX_TITLES.get(column).filter(|_| self.is_mot);
        known.map_or_else(|| self.header[column].clone(), |known| format!("{} {known}", column + 1))
    }

    pub fn read(path: &Path, content: FileKind, format: &FileFormat) -> Result<Self> {
        let text = data_file::read_text(path)?;
        let mut table = TextTable::new(&text.content).map_err(|error| error.at(path.display()))?;
        let doubt = match TableSchema::new(&mut table, content, format) {
            Err(Obstacle::Doubt(doubt)) => Some(doubt),
            Ok(_) | Err(Obstacle::Fault(_)) => None,
        };
        let mut layout = ColumnLayout::new(&table);
        // The roles that were found before an obstacle are still worth showing.
        _ = layout.settle(&mut table, content, format);
        let of_objects = layout.roles_of_objects();
        Ok(Self {
            header: layout.column_names.iter().map(|column_name| column_name.text.clone()).collect(),
            rows: table.rows().take(4).map(|row| row.iter().map(str::to_owned).collect()).collect(),
            roles: (0..table.width).map(|column| layout.role_of(column).or(of_objects.get(&column).copied())).collect(),
            has_objects: !layout.objects.is_empty(),
            is_mot: layout.mot.is_some(),
            doubt,
        })
    }
}
