//! The desktop's file dialogs.

use std::time::{Duration, Instant};

use crate::host::types::{PathRequest, Picked, Wanted};

/// rfd answers a desktop without a dialog as it answers Cancel, but sooner than a person could.
const QUICKEST_CANCEL: Duration = Duration::from_millis(500);

pub async fn ask(PathRequest { wanted, title, suggestion }: PathRequest) -> Picked {
    let mut dialog = rfd::AsyncFileDialog::new().set_title(title);
    // zenity does not start in a folder that is gone.
    if let Some(folder) = suggestion.ancestors().skip(1).find(|folder| folder.is_dir()) {
        dialog = dialog.set_directory(folder);
    }
    let (name, start) = (suggestion.file_name().unwrap_or_default().to_string_lossy(), Instant::now());
    let picked = match wanted {
        Wanted::ExistingFile => dialog.pick_file().await,
        Wanted::ExistingFolder => dialog.pick_folder().await,
        Wanted::NewFile { extension } => {
            dialog.set_file_name(name).add_filter(extension.to_uppercase(), &[extension]).save_file().await
        }
        // Picking a folder would spill the results into one that exists, such as Documents.
        Wanted::NewFolder => dialog.set_file_name(name).save_file().await,
    };
    let can_be_missing = cfg!(all(unix, not(target_vendor = "apple")));
    match picked {
        Some(file) => Picked::Path(file.into()),
        None if can_be_missing && start.elapsed() < QUICKEST_CANCEL => Picked::NoDialog,
        None => Picked::Cancelled,
    }
}
