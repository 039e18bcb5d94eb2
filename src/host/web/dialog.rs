//! The browser's file picker. Saving needs no dialog, since it is a download.

use wasm_bindgen_futures::JsFuture;

use super::{disk, page};
use crate::base::limits;
use crate::host::types::{PathRequest, Picked, Wanted};

pub async fn ask(request: PathRequest) -> Picked {
    match request.wanted {
        Wanted::ExistingFile | Wanted::ExistingFolder => {
            let given = JsFuture::from(page::pick_file(limits::DATA_FILE_BYTES as f64)).await.unwrap_or_default();
            disk::take_files(&given).pop().map_or(Picked::Cancelled, Picked::Path)
        }
        Wanted::NewFile { .. } | Wanted::NewFolder => {
            let path = request.suggestion.file_name().unwrap_or_default().as_ref();
            // An export that failed halfway may have left some.
            disk::take_folder(path);
            Picked::Path(path.to_owned())
        }
    }
}
