//! From RON text to a checked preset, with errors that name the line and the mend.

use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use super::syntax::{deserialise, explain};
use super::{BUILT_IN, FORMAT, Preset, source_map};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::host::{data_file, files};

/// Reads any of the program's RON files. `origin` names the text in errors.
pub fn parse_ron<T: DeserializeOwned>(text: &str, origin: &str) -> Result<T> {
    if let Some(format) = source_map::format_of(text).filter(|&format| format > FORMAT as u64) {
        let line = source_map::line_of(text, "format").unwrap_or(1);
        return Err(Error::input(format!(
            "{origin}:{line}: format {format} is newer than this phdlab, which reads format {FORMAT}. Update phdlab"
        )));
    }
    deserialise(text, PhantomData).map_err(|error| {
        let span = &error.span;
        let field = source_map::field_at(text, span.start.line, span.start.col)
            .map(|field| format!(" {field}:"))
            .unwrap_or_default();
        Error::input(format!("{origin}:{}:{}:{field} {}", span.start.line, span.start.col, explain(&error, text)))
    })
}

/// A preset and where it came from.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub preset: Preset,
    /// `None` for a built-in preset.
    pub path: Option<PathBuf>,
    pub notes: Vec<String>,
}

impl Loaded {
    pub fn without_file(preset: Preset) -> Self {
        Self { preset, path: None, notes: Vec::new() }
    }

    /// The files that results must never overwrite.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.path.iter().cloned().chain(self.preset.data_files().map(PathBuf::from)).collect()
    }
}

impl Preset {
    pub(crate) fn parse(text: &str, origin: &str) -> Result<Self> {
        let preset: Self = parse_ron(text, origin)?;
        preset.validate().map_err(|fault| match source_map::line_of(text, &fault.path) {
            Some(line) => Error::input(format!("{origin}:{line}: {fault}")),
            None => Error::input(format!("{origin}: {fault}")),
        })?;
        Ok(preset)
    }

    pub(crate) fn built_in(name: &str) -> Result<Self> {
        Self::parse(super::built_in::text(name)?, name)
    }

    pub(crate) fn built_in_text(name: &str) -> Result<&'static str> {
        super::built_in::text(name)
    }

    /// Opens a file, the preset of a result folder, or else a built-in preset.
    pub(crate) fn load(name: &Path) -> Result<Loaded> {
        let text = name.to_string_lossy();
        let is_built_in = BUILT_IN.iter().any(|preset| preset.name == text);
        let looks_like_a_name = name.components().count() == 1 && name.extension().is_none();
        // A result folder is often named after its preset, and must not hide it.
        if (is_built_in && !files::is_file(name)) || (looks_like_a_name && !files::exists(name)) {
            return Ok(Loaded::without_file(Self::built_in(&text)?));
        }
        let shown = if files::is_folder(name) { name.join("preset.ron") } else { name.to_owned() };
        let unless_data = |error| {
            let mend = format!("this is not a preset. To track data, use `own-data --detections {}`", shown.display());
            let is_data = data_file::is_named_as_data(&shown) && files::exists(&shown);
            if is_data { Error::input(mend).at(shown.display()) } else { error }
        };
        let text = files::read_text(&shown, limits::RON_FILE_BYTES).map_err(unless_data)?;
        let mut preset = Self::parse(&text.content, &shown.display().to_string()).map_err(unless_data)?;
        if preset.recording.as_ref().is_some_and(|recording| recording.fit) {
            preset.hold_spelled(&text.content);
        }
        let path = files::absolute(&shown);
        preset.map_paths(|file| files::beside(&path, file));
        let mut notes = Vec::from_iter(text.note);
        if path.ends_with("preset.ron") && files::exists(&path.with_file_name(files::UNFINISHED)) {
            notes.push(format!(
                "{} is unfinished, so its tables may be missing or older than its preset. To finish it, repeat the \
                 command that wrote it",
                name.display()
            ));
        }
        Ok(Loaded { preset, path: Some(path), notes })
    }
}
