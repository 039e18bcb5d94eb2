//! What the window remembers between starts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use egui::ThemePreference;
use serde::{Deserialize, Serialize};

use crate::figure::page::Page;
use crate::homework::Progress;
use crate::homework::earlier_releases::{mend_from_0_3_0, renumber_from_0_2_0};
use crate::host::Keep;
use crate::preset::parse_ron;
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
    /// By a built-in name, or by file.
    pub lessons: BTreeMap<PathBuf, Progress>,
    /// How often the progress was erased. By this, a window that was left open knows to drop its older copy.
    pub erasures: u32,
    /// The name under which the progress is handed in.
    pub student: String,
    /// Where the user's course has the page, for the links that a desktop copies.
    pub page_address: String,
    /// Of the last figure that was exported.
    pub figure: Page,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            theme: ThemePreference::System,
            zoom: 1.0,
            tiles: None,
            recent: Vec::new(),
            lessons_offered: false,
            lessons: BTreeMap::new(),
            erasures: 0,
            student: String::new(),
            page_address: String::new(),
            figure: Page::default(),
        }
    }
}

/// Preferences name no release. But 0.2.0 is the only one that stored a figure's settings without `has_titles`.
fn is_of_release_0_2_0(text: &str) -> bool {
    #[derive(Deserialize)]
    struct StoredOutline {
        figure: StoredFigure,
    }
    #[derive(Deserialize)]
    struct StoredFigure {
        has_titles: Option<bool>,
    }
    parse_ron(text, "").is_ok_and(|outline: StoredOutline| outline.figure.has_titles.is_none())
}

impl Preferences {
    /// Preferences that cannot be read are not worth a complaint: the defaults work.
    pub fn load(keep: &Keep) -> Option<Self> {
        let text = keep.settings()?;
        let mut stored: Self = ron::from_str(&text).ok()?;
        if is_of_release_0_2_0(&text) {
            renumber_from_0_2_0(&mut stored.lessons);
        }
        mend_from_0_3_0(&mut stored.lessons);
        (0.2..=5.0).contains(&stored.zoom).then_some(stored)
    }

    /// Stores only what has changed since `before`, since other windows store theirs in the same place.
    /// Returns all that is stored now.
    pub fn store_changes(&self, before: &Self, keep: &Keep) -> Self {
        let kept = self.added_to_kept(before, keep);
        ron::to_string(&kept).into_iter().for_each(|text| keep.store_settings(&text));
        kept
    }

    /// The stored preferences, with what has changed here since `before`.
    pub fn added_to_kept(&self, before: &Self, keep: &Keep) -> Self {
        fn change<T: Clone + PartialEq>(kept: &mut T, before: &T, after: &T) {
            if after != before {
                kept.clone_from(after);
            }
        }
        let mut kept = Self::load(keep).unwrap_or_else(|| before.clone());
        let Self { theme, zoom, tiles, recent, lessons_offered, lessons, erasures, student, page_address, figure } =
            self;
        change(&mut kept.theme, &before.theme, theme);
        change(&mut kept.zoom, &before.zoom, zoom);
        change(&mut kept.tiles, &before.tiles, tiles);
        change(&mut kept.lessons_offered, &before.lessons_offered, lessons_offered);
        change(&mut kept.student, &before.student, student);
        change(&mut kept.page_address, &before.page_address, page_address);
        change(&mut kept.figure, &before.figure, figure);
        if let Some(newest) = recent.first().filter(|_| *recent != before.recent) {
            kept.remember(newest);
        }
        if *erasures < kept.erasures {
            return kept;
        }
        if *erasures > kept.erasures {
            kept.lessons.clear();
            kept.erasures = *erasures;
        }
        for (source, progress) in lessons {
            let earlier = before.lessons.get(source).cloned().unwrap_or_default();
            kept.lessons.entry(source.clone()).or_default().apply_change(&earlier, progress);
        }
        kept
    }

    pub fn remember(&mut self, path: &Path) {
        self.recent.retain(|other| other != path);
        self.recent.insert(0, path.to_owned());
        self.recent.truncate(RECENT_FILES);
    }
}
