//! Plain data: the document and its undo, what is on view, the selection, and the actions. Nothing here draws.

pub mod action;
pub mod address;
pub mod birth_map;
pub mod bookmark;
pub mod document;
pub mod edit;
pub mod embed;
mod exportable;
pub mod handle;
mod history;
pub mod layer;
pub mod link;
pub mod pane;
pub mod purpose;
pub mod result_choices;
mod reveal;
pub mod reviews;
pub mod selection;
pub mod study;
pub mod study_writer;
pub mod subject;
pub mod tool;
pub mod visit;
pub mod workbench;
