//! The preset being edited, its undo history, and its file.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::history::UndoHistory;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::words::listed;
use crate::host::{Wake, files};
use crate::preset::{Loaded, Preset, has_comments};

pub struct Document {
    own: UndoHistory,
    /// Another preset that is on view for a while. Edits and undo go to it, and saving never does.
    guest: Option<UndoHistory>,
    /// `None` for recovered work, which is unsaved whatever it holds.
    saved: Option<Arc<Preset>>,
    file: Option<OpenFile>,
    /// What the last edit has removed besides what the user asked for.
    pub notice: Option<String>,
    wake: Wake,
}

struct OpenFile {
    path: PathBuf,
    /// The checksum of the file's text when it was last read or written.
    checksum: Option<u32>,
    /// Set when another program touches it.
    touched: Arc<AtomicBool>,
    differs: bool,
}

fn text_of(path: &Path) -> Option<String> {
    files::read_text(path, limits::RON_FILE_BYTES).ok().map(|text| text.content)
}

fn checksum_of(path: &Path) -> Option<u32> {
    let mut checksum = flate2::Crc::new();
    checksum.update(text_of(path)?.as_bytes());
    Some(checksum.sum())
}

impl OpenFile {
    fn watch(path: PathBuf, wake: Wake) -> Self {
        let touched = files::watch(&path, wake);
        Self { checksum: checksum_of(&path), path, touched, differs: false }
    }
}

/// What a save to some path would destroy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SaveLoss {
    AnotherFile,
    OutsideChanges,
    Comments,
}

impl Document {
    pub fn new(loaded: Loaded, wake: Wake) -> Self {
        let preset = Arc::new(loaded.preset);
        let file = loaded.path.filter(|path| !files::is_zipped(path)).map(|path| OpenFile::watch(path, wake.clone()));
        Self { saved: Some(preset.clone()), own: UndoHistory::new(preset), guest: None, file, notice: None, wake }
    }

    fn on_view(&self) -> &UndoHistory {
        self.guest.as_ref().unwrap_or(&self.own)
    }

    fn on_view_mut(&mut self) -> &mut UndoHistory {
        self.guest.as_mut().unwrap_or(&mut self.own)
    }

    /// The one on view.
    pub fn preset(&self) -> &Arc<Preset> {
        self.on_view().preset()
    }

    /// The one that is saved, studied and mapped, whatever is on view.
    pub fn own(&self) -> &Arc<Preset> {
        self.own.preset()
    }

    pub(super) fn set_guest(&mut self, guest: Option<Preset>) {
        self.own.commit();
        self.guest = guest.map(Arc::new).map(UndoHistory::new);
        (self.wake)();
    }

    pub fn path(&self) -> Option<&Path> {
        self.file.as_ref().map(|file| file.path.as_path())
    }

    /// The checksum of the file as the window last read or wrote it.
    pub fn file_checksum(&self) -> Option<u32> {
        self.file.as_ref()?.checksum
    }

    /// Takes the checksum that a recovery copy kept, so that a change of the file since then is noticed.
    pub fn recall_file(&mut self, checksum: Option<u32>) {
        if let Some(file) = &mut self.file {
            file.checksum = checksum;
            file.touched.store(true, Ordering::Relaxed);
        }
    }

    /// The files that results must never overwrite.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.preset().data_files().map(PathBuf::from).chain(self.path().map(Path::to_owned)).collect()
    }

    pub fn name(&self) -> String {
        let title = Some(self.own().title.clone()).filter(|title| !title.is_empty());
        self.path().and_then(short_name).or(title).unwrap_or_else(|| "Untitled".to_owned())
    }

    pub fn is_modified(&self) -> bool {
        self.saved.as_ref() != Some(self.own())
    }

    pub fn mark_saved(&mut self) {
        self.saved = Some(self.own().clone());
    }

    pub fn mark_unsaved(&mut self) {
        self.saved = None;
    }

    /// Edits gather into one undo step until [`Self::commit`]. The sweeps follow the fields that an edit moves.
    pub fn edit(&mut self, change: impl FnOnce(&mut Preset)) {
        let before = self.preset();
        let mut preset = Preset::clone(before);
        change(&mut preset);
        if preset == **before {
            return;
        }
        let removed = preset.follow_fields(before);
        if !removed.is_empty() {
            self.notice = Some(format!("This also removed {}", listed(&removed)));
        }
        self.replace(preset);
    }

    /// An undo step like an edit, for a preset that was not made from the present one.
    pub fn replace(&mut self, preset: Preset) {
        if preset != **self.preset() {
            self.on_view_mut().replace(preset);
            (self.wake)();
        }
    }

    /// An edit that a lesson invites, which is not worth a question about saving.
    pub fn try_out(&mut self, preset: Preset) {
        let was_saved = !self.is_modified() && self.file.is_none();
        self.replace(preset);
        if was_saved {
            self.mark_saved();
        }
    }

    pub fn commit(&mut self) {
        self.on_view_mut().commit();
    }

    /// Goes on with another preset that has no file, while undo can still bring the present one back.
    pub fn continue_with(&mut self, preset: Preset) {
        self.set_guest(None);
        self.replace(preset);
        self.commit();
        (self.saved, self.file) = (Some(self.own().clone()), None);
    }

    pub fn has_guest(&self) -> bool {
        self.guest.is_some()
    }

    pub fn can_undo(&self) -> bool {
        self.on_view().can_undo()
    }

    pub fn can_redo(&self) -> bool {
        self.on_view().can_redo()
    }

    pub fn undo(&mut self) {
        self.on_view_mut().undo();
    }

    pub fn redo(&mut self) {
        self.on_view_mut().redo();
    }

    pub fn loss_from_saving(&self, path: &Path) -> Option<SaveLoss> {
        match self.file.as_ref().filter(|file| files::same_file(&file.path, path)) {
            None => files::exists(path).then_some(SaveLoss::AnotherFile),
            Some(file) if file.checksum != checksum_of(path) => Some(SaveLoss::OutsideChanges),
            Some(_) => text_of(path).as_deref().is_some_and(has_comments).then_some(SaveLoss::Comments),
        }
    }

    /// The work counts as unsaved until [`Self::mark_saved`], since a download may be blocked.
    pub fn write(&mut self, path: &Path) -> Result<()> {
        self.own().validate().map_err(|fault| {
            Error::input(format!("the file would not open again, so nothing was saved. Mend this first: {fault}"))
        })?;
        files::write_atomically(path, self.own().to_ron_at(path).as_bytes())?;
        crate::host::finish(files::deliver(path)).map_err(|cause| Error::writing(path, cause))?;
        self.file = Some(OpenFile::watch(files::absolute(path), self.wake.clone()));
        Ok(())
    }

    pub fn is_changed_outside(&mut self) -> bool {
        self.file.as_mut().is_some_and(|file| {
            if file.touched.swap(false, Ordering::Relaxed) {
                file.differs = checksum_of(&file.path).is_some_and(|checksum| Some(checksum) != file.checksum);
            }
            file.differs
        })
    }

    /// What is in the window no longer equals the file, so it counts as unsaved.
    pub fn ignore_outside_change(&mut self) {
        self.file.iter_mut().for_each(|file| file.differs = false);
        self.mark_unsaved();
    }
}

/// Every result folder has a `preset.ron`, so that one is named with its folder.
fn short_name(path: &Path) -> Option<String> {
    let name = path.file_name()?;
    Some(match path.parent().and_then(Path::file_name).filter(|_| name == "preset.ron") {
        Some(folder) => format!("{}/{}", folder.display(), name.display()),
        None => name.display().to_string(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_folder_lends_its_name_to_its_preset() {
        let names =
            ["runs/monday/preset.ron", "runs/mine.ron", "preset.ron"].map(|path| short_name(path.as_ref()).unwrap());
        assert_eq!(names, ["monday/preset.ron", "mine.ron", "preset.ron"]);
    }
}
