//! What waits for a question to be answered, or for a file to be read.

use crate::base::error::Result;
use crate::lesson::Lesson;
use crate::preset::{Loaded, Preset};
use crate::ui::state::bookmark::Bookmark;
use crate::ui::state::link::SharedLink;
use crate::ui::state::study_writer::StoredStudy;
use crate::ui::state::workbench::Workbench;

/// Something that replaces the document or the study. It has been read already, so it can no longer fail.
pub enum Pending {
    Preset(Box<Loaded>),
    Work(Box<UnsavedWork>),
    Link(Box<SharedLink>),
    Study(Box<Loaded>, StoredStudy),
    Lesson(Lesson),
    /// Runs the study of the document as it is now.
    Rerun,
    Quit,
}

/// A preset that comes from elsewhere than its file: a link, an import, or a recovery copy.
pub struct UnsavedWork {
    pub loaded: Loaded,
    /// Of the preset's file, as the window that made the recovery copy knew it.
    pub file_checksum: Option<u32>,
    pub view: Option<Bookmark>,
    /// Whether it can be had again, so that closing it loses nothing.
    pub is_saved: bool,
    /// The study that was running or unsaved when a window ended.
    pub study: Option<Result<StoredStudy>>,
}

impl Pending {
    pub fn unsaved(preset: Preset) -> Self {
        Self::Work(Box::new(UnsavedWork {
            loaded: Loaded::without_file(preset),
            file_checksum: None,
            view: None,
            is_saved: false,
            study: None,
        }))
    }

    /// The finished runs that no folder holds, and that this would drop.
    pub fn runs_dropped(&self, bench: &Workbench) -> usize {
        match self {
            Self::Rerun => bench.study.runs_dropped_by(bench.document.own()),
            _ => bench.study.unsaved_runs(),
        }
    }
}
