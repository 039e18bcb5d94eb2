//! Result folders: CSV tables, figures and the HTML report.

pub mod axis;
pub mod birth_drawing;
mod birth_folder;
pub mod birth_picture;
pub mod chart;
pub mod drawing;
pub mod figure;
mod folder;
mod html;
pub mod look;
pub mod page;
pub mod palette;
pub mod parting;
pub mod plots;
mod run_folder;
mod study_folder;
pub mod summary_table;
pub mod svg;
pub mod table;

pub use birth_folder::{BirthMapFolder, print_birth_summary};
pub use folder::holds_study;
pub use run_folder::RunFolder;
pub use study_folder::{StudyFolder, merge, read_study};

/// Three significant digits, for reading.
pub fn rounded(value: f64) -> String {
    let size = value.abs();
    let text = match size {
        0.0 => return "0".to_owned(),
        _ if !(1e-3..1e7).contains(&size) => format!("{value:.2e}"),
        _ => format!("{value:.*}", (2 - libm::log10(size * 1.0005).floor() as i32).max(0) as usize),
    };
    // A number that is exact with fewer digits, as a setting is, needs no zeros after them.
    let exact = if text.contains('e') { format!("{value:e}") } else { value.to_string() };
    if exact.len() < text.len() { exact } else { text }
}
