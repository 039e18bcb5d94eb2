//! What the window remembers between starts.

use std::path::{Path, PathBuf};

use egui::ThemePreference;
use serde::{Deserialize, Serialize};

use crate::ui::state::pane::Pane;

const RECENT_FILES: usize = 8;

#[derive(Clone, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub struct Preferences {
    pub theme: ThemePreference,
    pub zoom: f32,
    /// `None` until the user rearranges something: till then the layout follows the window's width.
    pub tiles: Option<egui_tiles::Tree<Pane>>,
    pub recent: Vec<PathBuf>,
    pub lessons_offered: bool,
}

impl Default for Preferences {
    fn default() -> Self {
        Self { theme: ThemePreference::System, zoom: 1.0, tiles: None, recent: Vec::new(), lessons_offered: false }
    }
}

impl Preferences {
    const FILE: &str = "preferences.ron";

    /// Preferences that cannot be read are not worth a complaint: the defaults work.
    pub fn load(folder: &Path) -> Self {
        let stored: Option<Self> =
            std::fs::read_to_string(folder.join(Self::FILE)).ok().and_then(|text| ron::from_str(&text).ok());
        stored.filter(|stored| (0.2..=5.0).contains(&stored.zoom)).unwrap_or_default()
    }

    pub fn store(&self, folder: &Path) {
        if let (Ok(()), Ok(text)) = (std::fs::create_dir_all(folder), ron::to_string(self)) {
            crate::host::files::write_atomically(&folder.join(Self::FILE), text.as_bytes()).ok();
        }
    }

    pub fn remember(&mut self, path: &Path) {
        self.recent.retain(|other| other != path);
        self.recent.insert(0, path.to_owned());
        self.recent.truncate(RECENT_FILES);
    }
}
