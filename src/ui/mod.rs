//! The window. Every frame is derived from the [`workbench`]: a document, a stepper and what is on view.

mod action;
mod app;
mod capture;
mod dialogs;
mod document;
mod equation;
mod experiment;
mod figure;
mod files;
mod inspector;
mod launch;
mod layout;
mod lesson;
mod menu;
#[cfg(feature = "window-bench")]
pub mod offscreen;
mod perform;
mod plots;
mod preferences;
mod recovery;
mod scene;
mod setup;
#[cfg(test)]
mod tests;
mod theme;
mod timeline;
mod transport;
mod workbench;

pub use launch::{Start, open};
