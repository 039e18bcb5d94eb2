//! What the window opens with.

use std::path::PathBuf;

use super::site::names_a_file;
use crate::base::error::{Error, Result, suggest};
use crate::engine::output::Phase;
use crate::figure::palette::Paper;
use crate::homework::SavedProgress;
use crate::host::files;
use crate::host::picker::Picker;
use crate::lesson::Lesson;
use crate::load::PresetSource;
use crate::preset::{Loaded, Preset};
use crate::ui::state::address::{Address, VIEW_KEYS};
use crate::ui::state::embed::Embed;
use crate::ui::state::link::SharedLink;
use crate::ui::state::study_writer::StoredStudy;

/// A tab has less memory than a program.
const PAGE_HISTORY_BYTES: usize = 256 << 20;

/// What the command line, or the page's address, asked for.
pub struct Start {
    pub loaded: Loaded,
    pub study: Option<StoredStudy>,
    pub lesson: Option<Lesson>,
    /// Of the lesson, from 1.
    pub step: Option<usize>,
    pub is_answered: bool,
    pub is_presenting: bool,
    pub link: Option<SharedLink>,
    pub progress: Option<SavedProgress>,
    pub embed: Option<Embed>,
    pub scan: Option<usize>,
    pub phase: Option<Phase>,
    pub screenshot: Option<PathBuf>,
    pub size: Option<[u16; 2]>,
    pub theme: Option<Paper>,
    pub history_bytes: usize,
    pub picker: Picker,
    /// What was wrong with the address. A page has nowhere to say it but in the window.
    pub complaint: Option<Error>,
}

impl Start {
    pub const FIRST_PRESET: &str = "adaptive-birth";

    pub fn of(loaded: Loaded) -> Self {
        Self {
            loaded,
            study: None,
            lesson: None,
            step: None,
            is_answered: false,
            is_presenting: false,
            link: None,
            progress: None,
            embed: None,
            scan: None,
            phase: None,
            screenshot: None,
            size: None,
            theme: None,
            history_bytes: PAGE_HISTORY_BYTES,
            picker: Picker::System,
            complaint: None,
        }
    }

    /// On a desktop that has no file dialog.
    #[cfg(any(test, feature = "window-bench"))]
    pub fn new(loaded: Loaded) -> Self {
        let picker = Picker::Scripted(crate::host::picker::Picked::NoDialog);
        Self { picker, history_bytes: 512 << 20, ..Self::of(loaded) }
    }

    /// Whether nothing in particular was asked for.
    pub fn is_plain(&self) -> bool {
        let asks_for_more = self.lesson.is_some() || self.link.is_some() || self.scan.is_some() || self.phase.is_some();
        !asks_for_more && Preset::built_in(Self::FIRST_PRESET).is_ok_and(|first| first == self.loaded.preset)
    }

    pub fn is_address(text: &str) -> bool {
        SharedLink::is_link(text)
            || SavedProgress::is_link(text)
            || ["http://", "https://"].iter().any(|scheme| text.starts_with(scheme))
    }

    /// A link, or `?preset=NAME&scan=K&phase=P`, `?lesson=NAME&step=N`, `theme=T`, `embed=PART` and
    /// `slider=PATH,FROM,TO`, in the query or after `#`. The files that it names must have been fetched.
    pub fn at(address: &str) -> Result<Self> {
        let mut start = Self::of(Loaded::without_file(Preset::built_in(Self::FIRST_PRESET)?));
        start.link = SharedLink::is_link(address).then(|| SharedLink::read(address)).transpose()?;
        start.progress = SavedProgress::from_link(address).transpose()?;
        for (key, value) in Address::parse(address).settings() {
            // A link's settings are those of the page where it was copied, and the link itself says what is on view.
            let is_outranked_by_link = start.link.is_some() && VIEW_KEYS.contains(&key);
            // Release 0.3.0 left the step in a link to the progress, which has each lesson's step itself.
            let is_outranked_by_progress = start.progress.is_some() && key == "step";
            if !is_outranked_by_link && !is_outranked_by_progress {
                start.set(key, &value).map_err(|error| error.at(format!("{key}={value} in the address")))?;
            }
        }
        Ok(start)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let unknown = |choices: &[&str]| Error::input(format!("unknown. {}", suggest(value, choices.iter().copied())));
        let number = || {
            value.parse().ok().filter(|&number| number > 0).ok_or_else(|| Error::input("give a whole number, from 1"))
        };
        match key {
            "preset" | "lesson" if names_a_file(value) && !files::is_from_site(value.as_ref()) => {
                return Err(Error::input("only the page reads files of its site. Download the file, and open that"));
            }
            "preset" if names_a_file(value) => {
                self.loaded = PresetSource::new(value.as_ref()).load_with_first_guess()?
            }
            "lesson" if names_a_file(value) => self.lesson = Some(Lesson::load(value.as_ref())?),
            "preset" => self.loaded = Loaded::without_file(Preset::built_in(value)?),
            "lesson" => self.lesson = Some(Lesson::built_in_text(value).and_then(|_| Lesson::load(value.as_ref()))?),
            "scan" => self.scan = Some(number()?),
            "step" => self.step = Some(number()?),
            "phase" => self.phase = Some(Phase::named(value).ok_or_else(|| unknown(&Phase::ALL.map(Phase::name)))?),
            "embed" if value == "step" => self.embed = Some(Embed::Step),
            "embed" if value == "picture" => _ = self.embed.get_or_insert(Embed::Picture(None)),
            "embed" => return Err(unknown(&["step", "picture"])),
            "slider" => self.embed = Some(Embed::with_slider(value)?),
            "theme" if value == "light" => self.theme = Some(Paper::Light),
            "theme" if value == "dark" => self.theme = Some(Paper::Dark),
            "theme" => return Err(unknown(&["light", "dark"])),
            // Course sites and mail add keys of their own.
            _ => {}
        }
        Ok(())
    }
}
