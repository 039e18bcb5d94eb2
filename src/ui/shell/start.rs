//! What the window opens with.

use std::path::PathBuf;

use crate::engine::snapshot::Phase;
use crate::experiment::Study;
use crate::lesson::Lesson;
use crate::preset::Loaded;
use crate::report::palette::Paper;

/// What the command line asked for.
pub struct Start {
    pub loaded: Loaded,
    pub study: Option<Study>,
    pub lesson: Option<Lesson>,
    pub scan: Option<usize>,
    pub phase: Option<Phase>,
    pub screenshot: Option<PathBuf>,
    pub size: Option<[u16; 2]>,
    pub theme: Option<Paper>,
    pub history_bytes: usize,
}

impl Start {
    #[cfg(any(test, feature = "window-bench"))]
    pub fn new(loaded: Loaded) -> Self {
        Self {
            loaded,
            study: None,
            lesson: None,
            scan: None,
            phase: None,
            screenshot: None,
            size: None,
            theme: None,
            history_bytes: 512 << 20,
        }
    }
}
