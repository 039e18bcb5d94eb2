//! All that differs between a desktop and a browser: background work, the clock, files, and what is kept between
//! starts. `native` and `web` each have the same modules, and nothing outside this folder asks which one it has.

mod archive;
mod background;
pub mod files;
#[cfg(not(target_family = "wasm"))]
mod native;

#[cfg(not(target_family = "wasm"))]
use native as platform;

pub use background::Background;
pub use platform::work::{finish, in_parallel, pause, spawn};
pub use web_time::Instant;

/// Tells the window that there is something new to collect.
pub type Wake = std::sync::Arc<dyn Fn() + Send + Sync>;
