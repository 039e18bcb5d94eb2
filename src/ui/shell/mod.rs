//! What holds the panes together: the frame, menus, layout, dialogs, and carrying out actions.

pub mod app;
pub mod capture;
pub mod dialogs;
pub mod launch;
pub mod layout;
pub mod menu;
#[cfg(feature = "window-bench")]
pub mod offscreen;
pub mod opening;
pub mod perform;
pub mod preferences;
pub mod recovery;
