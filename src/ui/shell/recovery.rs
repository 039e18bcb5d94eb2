//! A copy of unsaved work that outlives a crash.
//!
//! Each window holds a lock on a file of its own. The system releases it however the process ends, so a copy whose lock
//! is free was left by a crash, and one whose lock is taken belongs to another open window.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::host::files;
use crate::preset::{Loaded, Preset, parse_ron};
use crate::ui::state::document::Document;

#[derive(Deserialize, Serialize)]
struct Copy {
    path: Option<PathBuf>,
    preset: String,
}

/// One window's copy and lock.
struct Slot {
    copy: PathBuf,
    lock: File,
}

impl Slot {
    fn take(copy: PathBuf) -> Option<Self> {
        let lock = File::create(copy.with_extension("lock")).ok()?;
        lock.try_lock().ok().map(|()| Self { copy, lock })
    }

    fn remove(self) {
        fs::remove_file(&self.copy).ok();
        drop(self.lock);
        fs::remove_file(self.copy.with_extension("lock")).ok();
    }
}

/// Work that a crash left behind.
pub struct Orphan {
    slot: Slot,
    pub loaded: Loaded,
}

impl Orphan {
    pub fn discard(self) {
        self.slot.remove();
    }
}

pub struct Recovery {
    folder: PathBuf,
    slot: Option<Slot>,
    written: Option<Arc<Preset>>,
}

impl Recovery {
    pub fn new(state_folder: &Path) -> Self {
        Self { folder: state_folder.join("recovery"), slot: None, written: None }
    }

    /// The newest, if there are several. The others are offered at later starts.
    pub fn find_orphan(&self) -> Option<Orphan> {
        let mut copies: Vec<PathBuf> = fs::read_dir(&self.folder)
            .ok()?
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| path.extension() == Some("ron".as_ref()))
            .collect();
        copies.sort();
        copies.into_iter().rev().filter_map(Slot::take).find_map(|slot| {
            let copy: Copy = parse_ron(&files::read_text(&slot.copy, limits::RON_FILE_BYTES).ok()?.content, "").ok()?;
            // Not validated: work in progress need not be valid to be worth having.
            let preset = parse_ron(&copy.preset, "").ok()?;
            Some(Orphan { slot, loaded: Loaded { preset, path: copy.path, notes: Vec::new() } })
        })
    }

    /// Takes over the orphan's file, so that the work is never without a copy.
    pub fn adopt(&mut self, orphan: Orphan) -> Loaded {
        self.clear();
        self.slot = Some(orphan.slot);
        orphan.loaded
    }

    pub fn update(&mut self, document: &Document) -> Result<()> {
        if !document.is_modified() {
            self.clear();
        } else if self.written.replace(document.preset().clone()).as_ref() != Some(document.preset()) {
            fs::create_dir_all(&self.folder).map_err(|cause| Error::writing(&self.folder, cause))?;
            let now = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
            let slot =
                self.slot.take().or_else(|| Slot::take(self.folder.join(format!("{now}-{}.ron", std::process::id()))));
            let slot = self
                .slot
                .insert(slot.ok_or_else(|| Error::writing(&self.folder, "no file can be created and locked there"))?);
            let copy = Copy { path: document.path().map(Path::to_owned), preset: document.preset().to_ron() };
            files::write_atomically(&slot.copy, ron::to_string(&copy).map_err(Error::other)?.as_bytes())?;
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.written = None;
        self.slot.take().into_iter().for_each(Slot::remove);
    }
}
