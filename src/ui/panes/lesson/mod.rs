//! The text of a lesson's step.

mod body;
mod column;
mod controls;
mod course;
mod introduction;
mod known_terms;
mod navigation;
mod prose;
mod question;
mod request;
mod step_list;
mod task;
mod trace;
mod tried;
mod typeset;

pub use self::column::{Card, start_tabbing_at_the_text, ui};
pub use self::controls::row as controls;
pub use self::course::Course;
