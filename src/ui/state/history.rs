//! A preset with its undo and redo.

use std::sync::Arc;

use crate::preset::Preset;

pub struct UndoHistory {
    preset: Arc<Preset>,
    /// The state at the end of the last undo step.
    committed: Arc<Preset>,
    undo: Vec<Arc<Preset>>,
    redo: Vec<Arc<Preset>>,
}

impl UndoHistory {
    pub fn new(preset: Arc<Preset>) -> Self {
        Self { committed: preset.clone(), preset, undo: Vec::new(), redo: Vec::new() }
    }

    pub fn preset(&self) -> &Arc<Preset> {
        &self.preset
    }

    /// Changes gather into one undo step until [`Self::commit`].
    pub fn replace(&mut self, preset: Preset) {
        self.preset = Arc::new(preset);
    }

    pub fn commit(&mut self) {
        if self.preset != self.committed {
            self.undo.push(std::mem::replace(&mut self.committed, self.preset.clone()));
            self.redo.clear();
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty() || self.preset != self.committed
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    pub fn undo(&mut self) {
        self.commit();
        if let Some(earlier) = self.undo.pop() {
            self.redo.push(std::mem::replace(&mut self.preset, earlier));
            self.committed = self.preset.clone();
        }
    }

    pub fn redo(&mut self) {
        self.commit();
        if let Some(later) = self.redo.pop() {
            self.undo.push(std::mem::replace(&mut self.preset, later));
            self.committed = self.preset.clone();
        }
    }
}
