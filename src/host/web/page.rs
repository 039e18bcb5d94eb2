//! What `page.js` offers.

use js_sys::{Array, Promise};
use wasm_bindgen::prelude::*;

// index.html maps this name to the file. A relative import would fail on a host that redirects to signed addresses.
#[wasm_bindgen(raw_module = "phdlab-page")]
extern "C" {
    /// A file that the user has given to the page.
    pub type GivenFile;
    #[wasm_bindgen(method, getter)]
    pub fn name(this: &GivenFile) -> String;
    #[wasm_bindgen(method, getter)]
    pub fn bytes(this: &GivenFile) -> Vec<u8>;

    pub fn next_turn() -> Promise;
    pub fn download(name: &str, bytes: &[u8]);
    pub fn may_block_downloads() -> bool;
    pub fn pick_file(limit: f64) -> Promise;
    pub fn keep_file(file: &GivenFile, path: &str);
    pub fn fetch_from_site(path: &str, limit: f64) -> Promise;
    pub fn next_arrival(limit: f64) -> Promise;

    pub fn settings() -> Option<String>;
    pub fn store_settings(text: &str);
    pub fn load_left() -> Promise;
    pub fn left_work() -> Option<String>;
    pub fn is_resumed() -> bool;
    pub fn adopt_left();
    pub fn forget_left();
    #[wasm_bindgen(catch)]
    pub fn store_work(text: &str, is_unsaved: bool) -> Result<(), JsValue>;

    pub fn canvas() -> JsValue;
    pub fn address() -> String;
    pub fn set_title(title: &str);
    pub fn set_address(link: &str);
    pub fn copy(text: &str);
    pub fn ask_before_leaving(is_needed: bool);
    pub fn started(repaint: JsValue);
    pub fn leave_canvas();
    pub fn failed(cause: &str);
    pub fn wants_widgets() -> bool;
    pub fn list_widgets(widgets: Array);
}
