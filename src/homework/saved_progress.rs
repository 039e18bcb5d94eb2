//! A student's progress as a file or a link: to hand in, and because a browser may forget what a page has stored.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::earlier_releases::mend_from_0_3_0;
use super::progress::Progress;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::packed::{PROGRESS, after_key, pack, unpack};
use crate::base::words::on_one_line;
use crate::host::files;
use crate::preset::{FORMAT, compact_ron, line_of, parse_ron};

#[derive(Deserialize, Serialize)]
pub struct SavedProgress {
    format: usize,
    /// As the student typed it. It is empty if they gave none.
    #[serde(default)]
    pub name: String,
    /// By a built-in name, or by file.
    pub progress: BTreeMap<PathBuf, Progress>,
}

impl SavedProgress {
    pub fn of(name: &str, progress: &BTreeMap<PathBuf, Progress>) -> Self {
        Self { format: FORMAT, name: on_one_line(name), progress: progress.clone() }
    }

    pub(super) fn parse(text: &str, origin: &str) -> Result<Self> {
        let mut saved: Self = parse_ron(text, origin)?;
        mend_from_0_3_0(&mut saved.progress);
        saved.progress.values_mut().for_each(Progress::drop_impossible_answers);
        saved.name = on_one_line(&saved.name).chars().take(limits::NAME_CHARACTERS).collect();
        Ok(saved)
    }

    pub fn is_link(text: &str) -> bool {
        after_key(text, PROGRESS).is_some()
    }

    /// `None` if the text is no such link.
    pub fn from_link(text: &str) -> Option<Result<Self>> {
        after_key(text, PROGRESS).map(|rest| Self::parse(&unpack(rest)?, "the link"))
    }

    /// `None` if the file holds something else.
    pub fn from_file(path: &Path) -> Option<Result<Self>> {
        let text = files::read_text(path, limits::RON_FILE_BYTES).ok()?.content;
        line_of(&text, "progress").map(|_| Self::parse(&text, &path.display().to_string()))
    }

    /// The value of a link's key [`PROGRESS`].
    pub fn packed(&self) -> Result<String> {
        pack(&self.to_ron()?)
    }

    pub fn to_ron(&self) -> Result<String> {
        compact_ron(self)
    }
}
