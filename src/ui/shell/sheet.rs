//! The scene drawn a second time, off the screen, at the size and on the paper of a figure.

use egui::epaint::ClippedShape;
use egui::{CentralPanel, Context, Frame, ImageData, Pos2, RawInput, Rect, Theme, Vec2, ViewportId};

use crate::figure::drawing::Drawing;
use crate::figure::page::Page;
use crate::figure::palette::Paper;
use crate::lesson::Space;
use crate::ui::panes::scene::Scene;
use crate::ui::state::tool::Tool;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::print::shapes::{self, Textures};
use crate::ui::widgets::theme;

/// egui rounds to pixels, which at this many to a point no longer shows.
const PIXELS_PER_POINT: f32 = 4.0;
/// The legend follows from the panels of the pass before, and may move them.
const CALM_PASSES: usize = 3;
/// On a narrower sheet the legend may take another row, which leaves more to crop.
const MOST_CROPS: u8 = 3;

pub struct Sheet {
    /// A line above the legend.
    pub heading: Option<String>,
    ctx: Context,
    scene: Scene,
    textures: Textures,
    size: [f32; 2],
    paper: Paper,
    crops_left: u8,
}

impl Sheet {
    pub fn new(size: [f32; 2], Page { paper, has_titles, is_cropped, .. }: Page) -> Self {
        let ctx = Context::default();
        theme::install(&ctx);
        ctx.set_theme(if paper == Paper::Dark { Theme::Dark } else { Theme::Light });
        // What is faint enough to recede on a screen is too faint in print.
        ctx.all_styles_mut(|style| style.visuals.weak_text_color = Some(style.visuals.text_color()));
        let crops_left = if is_cropped { MOST_CROPS } else { 0 };
        Self {
            heading: None,
            ctx,
            scene: Scene::for_paper(has_titles),
            textures: Textures::new(),
            size,
            paper,
            crops_left,
        }
    }

    /// `None` while the heat maps are still being made.
    pub fn draw(&mut self, bench: &mut Workbench) -> Option<Drawing> {
        // An editing tool shows the world whatever the space, and so does the figure.
        let space = if bench.tool.needs_world() { Space::World } else { bench.space };
        let on_screen = (bench.tool, bench.selection.take(), bench.space);
        (bench.tool, bench.space) = (Tool::Inspect, space);
        let drawing = self.draw_as_it_is(bench);
        (bench.tool, bench.selection, bench.space) = on_screen;
        drawing
    }

    /// With the selection, and with what the tool adds.
    pub fn draw_as_it_is(&mut self, bench: &mut Workbench) -> Option<Drawing> {
        let painted = (0..CALM_PASSES).try_fold(Vec::new(), |_, _| self.pass(bench))?;
        if self.crops_left > 0 && self.scene.spare.max_elem() > 4.0 {
            self.size = (Vec2::from(self.size) - self.scene.spare.floor()).into();
            self.crops_left -= 1;
            return self.draw_as_it_is(bench);
        }

        let title = format!("{}: scan {}, {}", bench.document.name(), bench.scan, bench.phase.name());
        let mut drawing = Drawing::new(&title, self.size, self.paper.background());
        shapes::add(&mut drawing, &painted, &self.textures);
        Some(drawing)
    }

    fn pass(&mut self, bench: &mut Workbench) -> Option<Vec<ClippedShape>> {
        let mut input =
            RawInput { screen_rect: Some(Rect::from_min_size(Pos2::ZERO, self.size.into())), ..RawInput::default() };
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point = Some(PIXELS_PER_POINT);
        let mut output = self.ctx.run_ui(input, |ui| {
            self.scene.begin_frame();
            CentralPanel::no_frame().frame(Frame::new().inner_margin(6)).show(ui, |ui| {
                if let Some(heading) = &self.heading {
                    theme::note(ui, heading);
                }
                self.scene.picture(ui, bench)
            });
        });
        for (id, changes) in &output.textures_delta.set {
            for ImageData::Color(image) in changes.iter().map(|change| &change.image) {
                self.textures.insert(*id, image.clone());
            }
        }
        output.textures_delta.clear();
        self.scene.is_settled().then_some(output.shapes)
    }
}
