//! Each pane reads the state, and changes it or pushes an action. None knows another.

pub mod birth_map;
pub mod experiment;
pub mod inspector;
pub mod lesson;
pub mod plots;
pub mod scene;
pub mod setup;
pub mod timeline;
pub mod transport;
