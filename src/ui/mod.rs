//! The window, in floors: [`state`], [`widgets`], [`panes`] and [`shell`] each import only from those before them.

mod panes;
mod shell;
mod state;
#[cfg(test)]
mod tests;
mod widgets;

pub use shell::headless::{FigureRequest, Plotted, write_chart};
pub use shell::launch::{open, open_page};
#[cfg(feature = "window-bench")]
pub use shell::offscreen::Offscreen;
pub use shell::start::Start;
pub use shell::text_course::{TextCourse, typeset};
pub use state::study_writer::StoredStudy;

/// Opens a link and writes it again.
#[cfg(fuzzing)]
pub fn copy_link(text: &str) -> crate::base::error::Result<String> {
    state::link::SharedLink::read(text)?.write("")
}
