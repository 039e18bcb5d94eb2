//! All that differs between a desktop and a browser: background work, the clock, files, and what is kept between
//! starts. `native` and `web` each have the same modules, and nothing outside this folder asks which one it has.

mod archive;
mod background;
pub mod data_file;
pub mod files;
#[cfg(any(test, target_family = "wasm"))]
#[cfg_attr(test, expect(dead_code, reason = "only the page reads some fields"))]
mod memory;
#[cfg(not(target_family = "wasm"))]
mod native;
#[cfg(feature = "gui")]
pub mod picker;
#[cfg(feature = "gui")]
#[cfg_attr(target_family = "wasm", expect(dead_code, reason = "a page has no size or dialog titles of its own"))]
mod types;
#[cfg(target_family = "wasm")]
mod web;

pub use background::Background;
#[cfg(not(target_family = "wasm"))]
use native as platform;
pub use platform::work::{cores, finish, in_parallel, pause, spawn};
#[cfg(feature = "gui")]
pub use platform::{fonts, keep::Keep, window};
#[cfg(feature = "gui")]
pub use types::{Arrival, Left, WindowOptions};
#[cfg(target_family = "wasm")]
use web as platform;
pub use web_time::Instant;

/// For the few things that a page does not have: a command line, folders to pick, and a way to quit.
pub const IN_BROWSER: bool = cfg!(target_family = "wasm");

/// Tells the window that there is something new to collect.
pub type Wake = std::sync::Arc<dyn Fn() + Send + Sync>;
