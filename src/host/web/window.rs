//! The window as a canvas that fills the page.

use std::cell::RefCell;

use egui::{Context, Key, Modifiers};
use js_sys::Array;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};

pub use super::page::{ask_before_leaving, may_block_downloads, set_address};
use super::{disk, page};
use crate::base::error::Result;
use crate::base::limits;
use crate::host::types::{Arrival, WindowOptions};

thread_local! {
    static ARRIVALS: RefCell<Vec<Arrival>> = RefCell::default();
}

/// Returns at once. The browser draws the frames from then on.
pub fn open<App: eframe::App + 'static>(
    _: WindowOptions,
    create: impl FnOnce(&Context) -> App + 'static,
) -> Result<()> {
    std::panic::set_hook(Box::new(|panic| page::failed(&panic.to_string())));
    spawn_local(async move {
        disk::restore_files(&JsFuture::from(page::load_left()).await.unwrap_or_default());
        let create: eframe::AppCreator<'_> = Box::new(|creation| {
            let ctx = creation.egui_ctx.clone();
            ctx.add_plugin(WidgetList);
            ctx.add_plugin(TabExit);
            let app = create(&ctx);
            spawn_local(listen(ctx.clone()));
            page::started(Closure::<dyn Fn()>::new(move || ctx.request_repaint()).into_js_value());
            Ok(Box::new(app))
        });
        if let Err(cause) = eframe::WebRunner::new().start(page::canvas().into(), Default::default(), create).await {
            page::failed(&cause.as_string().unwrap_or_default());
        }
    });
    Ok(())
}

async fn listen(ctx: Context) {
    while let Ok(given) = JsFuture::from(page::next_arrival(limits::DATA_FILE_BYTES as f64)).await {
        let arrival = given.as_string().map_or_else(|| Arrival::Files(disk::take_files(&given)), Arrival::Text);
        ARRIVALS.with_borrow_mut(|arrivals| arrivals.push(arrival));
        ctx.request_repaint();
    }
}

pub fn without_own_console(run: impl FnOnce() -> Result<()>) -> Result<()> {
    run()
}

pub fn arrivals(_: &Context) -> Vec<Arrival> {
    ARRIVALS.take()
}

pub fn address() -> Option<String> {
    Some(page::address())
}

pub fn set_title(_: &Context, title: &str) {
    page::set_title(title);
}

/// New window, quit, reload, the tabs and the zoom.
pub fn is_reserved(modifiers: Modifiers, key: Key) -> bool {
    use Key::*;
    modifiers.command && [N, Q, R, Num0, Num1, Num2, Num3, Plus, Equals, Minus].contains(&key)
}

pub fn takes_drops(_: &Context) -> bool {
    true
}

pub fn copy(_: &Context, text: &str) {
    page::copy(text);
}

/// egui's Tab goes round in a circle. This is one more stop in it, which hands the focus back to the browser.
struct TabExit;

impl egui::Plugin for TabExit {
    fn debug_name(&self) -> &'static str {
        "tab exit"
    }

    fn on_end_pass(&mut self, ui: &mut egui::Ui) {
        let (id, layer) = (ui.scope_id().with("tab exit"), ui.layer_id());
        ui.memory_mut(|memory| memory.interested_in_focus(id, layer));
        if ui.memory(|memory| memory.has_focus(id)) {
            ui.memory_mut(|memory| memory.surrender_focus(id));
            // Not during the frame, in which eframe cannot take the event of the lost focus.
            spawn_local(async { page::leave_canvas() });
        }
    }
}

/// A canvas has no elements, so a script that drives the page asks for the widgets' names and places.
struct WidgetList;

impl egui::Plugin for WidgetList {
    fn debug_name(&self) -> &'static str {
        "widget list"
    }

    fn output_hook(&mut self, ctx: &Context, output: &mut egui::FullOutput) {
        if !page::wants_widgets() {
            return ctx.disable_accesskit();
        }
        let Some(update) = &output.platform_output.accesskit_update else {
            ctx.enable_accesskit();
            return ctx.request_repaint();
        };
        let widgets = update.nodes.iter().filter_map(|(_, node)| {
            let (name, place) = (node.label().or(node.value())?, node.bounds()?);
            let edges = [place.x0, place.y0, place.x1, place.y1].map(|edge| edge * f64::from(ctx.zoom_factor()));
            Some(Array::from_iter([JsValue::from(name)].into_iter().chain(edges.map(JsValue::from))))
        });
        page::list_widgets(widgets.collect());
    }
}
