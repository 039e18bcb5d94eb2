//! Opens the window.

use std::sync::mpsc::channel;

use super::app::App;
use super::start::Start;
use crate::base::error::{Error, Result};
use crate::host::{Keep, WindowOptions, window};

pub fn open(start: Start) -> Result<()> {
    // A screenshot must look the same on every machine, and must leave the user's settings alone.
    let is_screenshot = start.screenshot.is_some();
    let keep = Keep::of_user().filter(|_| !is_screenshot);
    let (report, outcome) = channel();
    let options = WindowOptions { size: start.size, remembers_its_place: !is_screenshot };
    window::open(options, move |ctx| App::new(ctx, start, keep, is_screenshot.then_some(report)))?;
    if is_screenshot {
        outcome.try_recv().unwrap_or_else(|_| Err(Error::other("the window was closed before the screenshot")))
    } else {
        Ok(())
    }
}

/// Opens what the page's address asks for. If that is unreadable, it says so over the first preset.
pub fn open_page() -> Result<()> {
    let asked = Start::at(&window::address().unwrap_or_default());
    open(asked.or_else(|error| Start::at("").map(|start| Start { complaint: Some(error), ..start }))?)
}
