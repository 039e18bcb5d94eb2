//! A copy of the work in hand, which outlives a crash or the reloading of a page.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::pending::UnsavedWork;
use crate::base::error::Result;
use crate::host::{Keep, Left, finish};
use crate::preset::{Loaded, Preset, compact_ron, parse_ron};
use crate::ui::state::bookmark::Bookmark;
use crate::ui::state::study_writer::{Location, StoredStudy};
use crate::ui::state::workbench::Workbench;

#[derive(Deserialize, Serialize)]
struct Copy {
    path: Option<PathBuf>,
    preset: String,
    #[serde(default)]
    view: Option<Bookmark>,
    #[serde(default)]
    is_saved: bool,
    #[serde(default)]
    study: Option<Location>,
    /// Releases up to 0.3.0 kept none, so the file of their copy counts as changed.
    #[serde(default)]
    file_checksum: Option<u32>,
}

/// What a copy was made of.
#[derive(PartialEq)]
struct CopySource {
    preset: Arc<Preset>,
    path: Option<PathBuf>,
    file_checksum: Option<u32>,
    is_saved: bool,
    study: Option<Location>,
    /// Only where a change of the view is worth a new copy.
    view: Option<Bookmark>,
}

pub struct Recovery {
    pub keep: Keep,
    written: Option<CopySource>,
}

impl Recovery {
    pub fn new(keep: Keep) -> Self {
        Self { keep, written: None }
    }

    pub fn find_left(&mut self) -> Option<Left<UnsavedWork>> {
        self.keep.find_left(|text| {
            let Copy { path, preset, view, is_saved, study, file_checksum } = parse_ron(text, "").ok()?;
            // Not validated: work in progress need not be valid to be worth having.
            let loaded = Loaded { preset: parse_ron(&preset, "").ok()?, path, notes: Vec::new() };
            Some(UnsavedWork {
                loaded,
                file_checksum,
                view: view.map(Bookmark::migrated),
                is_saved,
                study: study.map(|location| finish(StoredStudy::recover(location))),
            })
        })
    }

    pub fn update(&mut self, bench: &Workbench, view: Bookmark) -> Result<()> {
        let (document, study) = (&bench.document, bench.study.to_recover().cloned());
        let (preset, is_saved) = (document.own(), !document.is_modified());
        let path = document.path().map(Path::to_owned);
        let file_checksum = document.file_checksum();
        let source = CopySource {
            path: path.clone(),
            file_checksum,
            preset: preset.clone(),
            is_saved,
            study: study.clone(),
            view: Keep::RESUMES.then(|| view.clone()),
        };
        if self.written.replace(source) == self.written {
            return Ok(());
        }
        let copy = Copy { path, file_checksum, preset: preset.to_ron(), view: Some(view), is_saved, study };
        self.keep.store_work(&compact_ron(&copy)?, !is_saved || copy.study.is_some())
    }
}
