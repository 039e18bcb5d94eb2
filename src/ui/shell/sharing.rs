//! What goes to the clipboard: a link to this moment, an iframe's code, or a student's progress.

use egui::Context;

use super::app::App;
use super::dialogs::{Dialog, LinkField, Sharing};
use crate::base::error::{Error, Result};
use crate::base::packed::PROGRESS;
use crate::base::words::escaped;
use crate::host::{files, window};
use crate::lesson::Control;
use crate::ui::state::address::{Address, VIEW_KEYS};
use crate::ui::state::bookmark::LessonPlace;
use crate::ui::state::embed::Embed;
use crate::ui::state::link::SharedLink;

/// The heights of an iframe, in pixels. On a phone a step's text stands under its picture, and takes half of it.
const WINDOW_HEIGHT: u16 = 720;
const PICTURE_HEIGHT: u16 = 500;

/// A page knows its address, so it copies the link at once.
pub fn open_dialog(app: &mut App, ctx: &Context) {
    let mut page = LinkField::new(address(app));
    let copied = window::address().map(|_| copy_link(app, &page.text, ctx));
    let copied = copied.map(|news| news.map_err(|error| page.error = Some(error)).unwrap_or("Not copied".to_owned()));
    let has_lesson = app.panes.lesson.is_some();
    app.dialog = Some(Dialog::CopyLink(Box::new(Sharing { page, copied, embed: None, has_lesson })));
}

fn address(app: &App) -> String {
    window::address().unwrap_or_else(|| app.preferences.page_address.clone())
}

/// The link, and a sentence about each thing that it cannot hold.
fn link_to(app: &App, page: &str, part: Option<&Embed>) -> Result<(String, String)> {
    let mut link = SharedLink { preset: app.bench.preset().clone(), bookmark: app.bookmark() };
    let mut warning = String::new();
    if link.bookmark.were_results_outdated {
        warning += ". It will show other numbers than you see: it runs the whole study of the present setup";
    }
    if link.take_local_lesson().is_some() {
        warning += ". It cannot hold your lesson. Put the lesson on the page's site, and open it there with #lesson=";
    } else if link.preset.data_files().any(|file| !files::is_from_site(file)) {
        warning += ". It names the data files but does not hold them: send them too";
    }
    Ok((link.write(&Embed::address(part, page).to_string())?, warning))
}

/// The address of the lesson's step, if the page can load that lesson. It holds no copy of the lesson's numbers and
/// no answer, so it follows a correction of the lesson.
fn step_address(app: &App, page: &str, part: Option<&Embed>) -> Option<Address> {
    let place = app.bookmark().lesson.filter(LessonPlace::opens_on_the_page)?;
    let bare = VIEW_KEYS.into_iter().fold(Embed::address(part, page), Address::without);
    Some(bare.with("lesson", place.source.display()).with("step", place.step + 1))
}

/// Returns what to tell the user.
pub fn copy_link(app: &App, page: &str, ctx: &Context) -> Result<String> {
    let (link, warning) = link_to(app, page, None)?;
    window::set_address(&link);
    window::copy(ctx, &link);
    Ok(format!("Link copied{warning}"))
}

/// Returns what to tell the user.
pub fn copy_iframe(app: &App, Sharing { page, embed, .. }: &Sharing, ctx: &Context) -> Result<String> {
    if page.text.trim().is_empty() {
        return Err(Error::input("an iframe needs the address of the page. Give it first"));
    }
    if let Some(Embed::Picture(Some(slider))) = embed {
        Control::Slider(slider.clone()).validate(app.bench.preset())?;
    }
    let (link, warning) = match step_address(app, &page.text, embed.as_ref()) {
        Some(address) => (address.to_string(), String::new()),
        None => link_to(app, &page.text, embed.as_ref())?,
    };
    let (link, title) = (escaped(&link), escaped(&app.bench.document.name()));
    let height = if matches!(embed, Some(Embed::Picture(_))) { PICTURE_HEIGHT } else { WINDOW_HEIGHT };
    let size = format!(r#"width="100%" height="{height}""#);
    window::copy(
        ctx,
        &format!(r#"<iframe src="{link}" title="phdlab: {title}" {size} allow="clipboard-write"></iframe>"#),
    );
    Ok(format!("The iframe's code is copied{warning}"))
}

pub fn copy_progress(app: &mut App, ctx: &Context) {
    match app.saved_progress().packed() {
        Ok(packed) => {
            let page = Embed::address(None, &address(app)).without("step").without("scan").without("phase");
            let link = page.with_packed(PROGRESS, &packed).to_string();
            window::copy(ctx, &link);
            app.bench.announcement =
                Some("Link copied. Hand it in, or open it later to get your progress back".to_owned());
        }
        Err(error) => app.dialog = Some(Dialog::Error(error)),
    }
}
