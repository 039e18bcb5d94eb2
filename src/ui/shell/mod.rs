//! What holds the panes together: the frame, menus, layout, dialogs, and carrying out actions.

pub mod answer;
pub mod app;
pub mod availability;
pub mod capture;
pub mod dialogs;
pub mod export;
pub mod frame;
pub mod headless;
pub mod launch;
pub mod layout;
pub mod logic;
pub mod menu;
#[cfg(feature = "window-bench")]
pub mod offscreen;
pub mod opening;
pub mod pending;
pub mod perform;
pub mod preferences;
pub mod preview;
mod progress;
pub mod recovery;
pub mod saving;
pub mod sharing;
pub mod sheet;
pub mod site;
pub mod stage;
pub mod start;
pub mod task;
pub mod text_course;
