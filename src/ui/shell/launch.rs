//! Opens the native window, and explains it when that cannot be done.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::channel;

use super::app::App;
use super::start::Start;
use crate::base::error::{Error, Result};

const HEADLESS: &str = "`phdlab run` and `phdlab experiment` need no window";
const LIBRARIES: &str = "It needs OpenGL and the desktop's libraries; on Debian or Ubuntu, install \
                         libx11-6 libxcursor1 libx11-xcb1 libxi6 libxkbcommon-x11-0 libgl1";

pub fn open(start: Start) -> Result<()> {
    let has_display = ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"]
        .iter()
        .any(|name| std::env::var_os(name).is_some_and(|value| !value.is_empty()));
    if cfg!(all(unix, not(target_vendor = "apple"))) && !has_display {
        return Err(Error::other(format!(
            "there is no display to open the window on. Start it from a desktop, over ssh -X, or under xvfb-run. {HEADLESS}"
        )));
    }
    // A screenshot must look the same on every machine, and must leave the user's settings alone.
    let is_screenshot = start.screenshot.is_some();
    let scratch = is_screenshot.then(tempfile::tempdir).transpose().map_err(Error::other)?;
    let state_folder = eframe::storage_dir("phdlab").filter(|_| !is_screenshot);
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../../assets/icon.png")).map_err(Error::other)?;
    let size = start.size.unwrap_or([1280, 720]).map(f32::from);
    let options = eframe::NativeOptions {
        viewport: egui::ViewportBuilder::default()
            .with_app_id("phdlab")
            .with_icon(icon)
            .with_inner_size(size)
            .with_min_inner_size([400.0, 400.0]),
        persistence_path: scratch.as_ref().map(|folder| folder.path().join("window.ron")),
        persist_window: start.size.is_none(),
        ..Default::default()
    };
    let forced_size = start.size.map(|_| size);

    // The window libraries panic when a system library is missing. Until the window is up, that is no bug to report.
    let mut usual_hook = Some(std::panic::take_hook());
    std::panic::set_hook(Box::new(|_| {}));
    let (report, outcome) = channel();
    let result = catch_unwind(AssertUnwindSafe(|| {
        eframe::run_native(
            "phdlab",
            options,
            Box::new(|creation| {
                usual_hook.take().into_iter().for_each(std::panic::set_hook);
                if let Some(size) = forced_size {
                    creation.egui_ctx.send_viewport_cmd(egui::ViewportCommand::InnerSize(size.into()));
                }
                Ok(Box::new(App::new(&creation.egui_ctx, start, state_folder, is_screenshot.then_some(report))))
            }),
        )
    }));
    let opened = usual_hook.map(std::panic::set_hook).is_none();
    let cause = match result {
        Ok(Ok(())) if is_screenshot => {
            return outcome
                .try_recv()
                .unwrap_or_else(|_| Err(Error::other("the window was closed before the screenshot")));
        }
        Ok(Ok(())) => return Ok(()),
        Err(_) if opened => {
            return Err(Error::other("the window ran into a bug. Unsaved work will be offered back at the next start"));
        }
        Ok(Err(error)) => error.to_string(),
        Err(panic) => panic.downcast_ref::<String>().cloned().unwrap_or_default(),
    };
    // winit puts its own source path before the reason.
    let cause = cause
        .rsplit_once(".rs:")
        .and_then(|(_, rest)| rest.split_once(' '))
        .map_or(&*cause, |(_, reason)| reason)
        .trim_end_matches('.');
    Err(Error::other(format!(
        "cannot open the window: {cause}. Check that the display is reachable. {LIBRARIES}. {HEADLESS}"
    )))
}
