//! What waits for a question to be answered, or for a file to be read.

use crate::experiment::Study;
use crate::lesson::Lesson;
use crate::preset::Loaded;

/// Something that replaces the document. It has been read already, so it can no longer fail.
pub enum Pending {
    Preset(Box<Loaded>),
    /// Work that no file holds yet.
    Unsaved(Box<Loaded>),
    Study(Box<Loaded>, Study),
    Lesson(Lesson),
    Quit,
}
