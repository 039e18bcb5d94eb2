//! Result folders: CSV tables, figures and the HTML report.

mod birth_folder;
pub mod components;
mod folder;
pub mod handout;
pub mod histogram;
mod html;
pub mod mismatches;
pub mod paired;
pub mod plots;
mod run_folder;
pub mod study_figures;
mod study_folder;
pub mod summary_table;
pub mod table;
mod verdict;

pub use birth_folder::{BirthMapFolder, print_birth_summary};
pub use folder::{Folder, FolderKind, folder_name, holds_study};
pub use run_folder::RunFolder;
pub use study_folder::{StudyFolder, merge, read_study};
