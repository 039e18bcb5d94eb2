//! A desktop or a server: threads, and a disk.

#[cfg(feature = "gui")]
pub mod dialog;
pub mod disk;
#[cfg(feature = "gui")]
pub mod fonts;
#[cfg(feature = "gui")]
pub mod keep;
#[cfg(feature = "gui")]
pub mod window;
pub mod work;
