//! The panes of the Step view, and the tiles that hold them.

use egui::{Align, Frame, Ui, UiBuilder, WidgetText};
use egui_tiles::{
    Behavior, Container, EditAction, Linear, LinearDir, SimplificationOptions, Tabs, Tile, TileId, Tiles, Tree,
    UiResponse,
};

use crate::ui::panes::lesson::{self, Course};
use crate::ui::panes::scene::Scene;
use crate::ui::panes::setup::Setup;
use crate::ui::panes::{inspector, plots, timeline};
use crate::ui::state::action::Action;
use crate::ui::state::pane::Pane;
use crate::ui::state::purpose::Purpose;
use crate::ui::state::selection::Selection;
use crate::ui::state::subject::Subject;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::theme;

/// From this width on, Setup gets a column of its own instead of a tab beside the inspector.
const WIDE: f32 = 1600.0;
/// Below this width there are only two groups of tabs: the pictures and the texts.
const SMALL: f32 = 1000.0;
/// The scene's share of the height that it has in common with the plots.
const SCENE_HEIGHT: f32 = 0.68;

/// Whether text must go under a picture, and not beside it.
pub fn is_narrow(size: egui::Vec2) -> bool {
    size.x < 560.0 || size.x < size.y
}

/// What the panes keep between frames.
#[derive(Default)]
pub struct Panes {
    pub scene: Scene,
    pub lesson: Option<Course>,
    setup: Setup,
}

impl Panes {
    pub fn begin_frame(&mut self, ctx: &egui::Context, bench: &mut Workbench) {
        self.scene.begin_frame();
        // The last value of a drag enters the preset only later in the frame of its release.
        let is_released = ctx.input(|input| input.pointer.any_released());
        if is_released {
            ctx.request_repaint();
        }
        let is_dragging = is_released || ctx.input(|input| input.pointer.any_down());
        self.lesson.iter_mut().for_each(|lesson| lesson.update(bench, is_dragging));
    }

    pub fn is_settled(&self) -> bool {
        self.scene.is_settled() && self.lesson.as_ref().is_none_or(Course::is_settled)
    }

    fn ui(&mut self, ui: &mut Ui, pane: Pane, bench: &mut Workbench) {
        let ui = &mut ui.new_child(UiBuilder::new().max_rect(ui.max_rect().shrink2(egui::vec2(8.0, 5.0))));
        match pane {
            Pane::Scene => self.scene.ui(ui, bench, &self.lesson.as_ref().map(Course::parts).unwrap_or_default()),
            Pane::FirstPlot | Pane::Cardinality | Pane::SecondPlot => plots::ui(ui, bench, pane),
            Pane::Timeline => timeline::ui(ui, bench),
            Pane::Setup => self.setup.ui(ui, bench),
            Pane::Inspector => inspector::ui(ui, bench, self.lesson.is_some()),
            Pane::Lesson => self.lesson.iter_mut().for_each(|course| lesson::ui(ui, course, bench, None)),
        }
    }
}

pub struct Layout {
    tree: Tree<Pane>,
    origin: LayoutOrigin,
    pub maximised: Option<Pane>,
    to_reveal: Vec<Pane>,
    /// The user has asked for Setup beside the inspector, in a window that would give it only a tab.
    is_side_by_side: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum LayoutOrigin {
    Small(LinearDir),
    Narrow,
    /// The columns of a wide window, in a narrow one.
    SideBySide,
    Wide,
    User,
}

fn standard(origin: LayoutOrigin) -> Tree<Pane> {
    let mut tiles = Tiles::default();
    let mut tabs = |panes: &[Pane]| {
        let panes = panes.iter().map(|&pane| tiles.insert_pane(pane)).collect();
        tiles.insert_tab_tile(panes)
    };
    if let LayoutOrigin::Small(direction) = origin {
        let pictures = tabs(&[Pane::Scene, Pane::FirstPlot, Pane::Cardinality, Pane::SecondPlot, Pane::Timeline]);
        let texts = tabs(&[Pane::Inspector, Pane::Setup, Pane::Lesson]);
        let root = tiles.insert_container(Linear::new_binary(direction, [pictures, texts], 0.63));
        return Tree::new(egui::Id::unique("panes"), root, tiles);
    }
    let (left, right) = if origin != LayoutOrigin::Narrow {
        (tabs(&[Pane::Setup, Pane::Lesson]), tabs(&[Pane::Inspector]))
    } else {
        (tabs(&[Pane::Lesson]), tabs(&[Pane::Inspector, Pane::Setup]))
    };
    let scene = tabs(&[Pane::Scene]);
    let plots = vec![tabs(&[Pane::FirstPlot]), tabs(&[Pane::Cardinality, Pane::Timeline]), tabs(&[Pane::SecondPlot])];
    let plots = tiles.insert_horizontal_tile(plots);
    let middle = tiles.insert_container(Linear::new_binary(LinearDir::Vertical, [scene, plots], SCENE_HEIGHT));
    let mut columns = Linear::new(LinearDir::Horizontal, vec![left, middle, right]);
    let shares = match origin {
        LayoutOrigin::Wide => [0.19, 0.62, 0.19],
        LayoutOrigin::SideBySide => [0.265, 0.47, 0.265],
        _ => [0.31, 0.735, 0.265],
    };
    [left, middle, right].into_iter().zip(shares).for_each(|(tile, share)| columns.shares.set_share(tile, share));
    let root = tiles.insert_container(columns);
    Tree::new(egui::Id::unique("panes"), root, tiles)
}

impl Layout {
    /// A remembered layout is used only if it still has every pane.
    pub fn new(remembered: Option<Tree<Pane>>) -> Self {
        let remembered = remembered
            .filter(|tree| tree.root().is_some() && Pane::ALL.iter().all(|pane| tree.tiles.find_pane(pane).is_some()));
        let origin = if remembered.is_some() { LayoutOrigin::User } else { LayoutOrigin::Narrow };
        Self {
            tree: remembered.unwrap_or_else(|| standard(origin)),
            origin,
            maximised: None,
            to_reveal: Vec::new(),
            is_side_by_side: false,
        }
    }

    pub fn customised(&self) -> Option<&Tree<Pane>> {
        (self.origin == LayoutOrigin::User).then_some(&self.tree)
    }

    pub fn reveal(&mut self, pane: Pane) {
        self.to_reveal.push(pane);
    }

    /// Divides the middle column of a standard layout between the scene and the plots.
    fn set_scene_height(&mut self, share: f32) {
        for tile in self.tree.tiles.tiles_mut() {
            if let Tile::Container(Container::Linear(column)) = tile
                && let (LinearDir::Vertical, &[scene, plots]) = (column.dir, &column.children[..])
            {
                column.shares.set_share(scene, share);
                column.shares.set_share(plots, 1.0 - share);
            }
        }
    }

    pub fn ui(&mut self, ui: &mut Ui, panes: &mut Panes, bench: &mut Workbench) {
        let fitting = match ui.available_size() {
            size if size.x >= WIDE => LayoutOrigin::Wide,
            size if size.x >= SMALL && self.is_side_by_side => LayoutOrigin::SideBySide,
            size if size.x >= SMALL => LayoutOrigin::Narrow,
            size if is_narrow(size) => LayoutOrigin::Small(LinearDir::Vertical),
            _ => LayoutOrigin::Small(LinearDir::Horizontal),
        };
        if self.origin != LayoutOrigin::User && self.origin != fitting {
            self.to_reveal.extend(panes.lesson.as_ref().map(|_| Pane::Lesson));
            if [self.origin, fitting].contains(&LayoutOrigin::SideBySide) {
                self.to_reveal.push(Pane::Setup);
            }
            self.tree = standard(fitting);
            self.origin = fitting;
        }
        let is_shown = |pane| match pane {
            Pane::Lesson => panes.lesson.is_some(),
            Pane::Scene | Pane::Setup => true,
            // They would give the answer away.
            _ => !bench.is_question_open,
        };
        let was_withheld = self.tree.tiles.find_pane(&Pane::Inspector).is_some_and(|tile| !self.tree.is_visible(tile));
        if was_withheld && !bench.is_question_open {
            self.to_reveal.extend([Pane::Inspector, Pane::Lesson].into_iter().filter(|&pane| is_shown(pane)));
        }
        self.tree.root().into_iter().for_each(|root| _ = show_only(&mut self.tree, root, &is_shown));
        // In a small window, a plot or the timeline would take the scene's place.
        let is_small = matches!(self.origin, LayoutOrigin::Small(_));
        for pane in self.to_reveal.drain(..).filter(|&pane| !is_small || pane > Pane::Timeline) {
            self.tree.make_active(|_, tile| *tile == Tile::Pane(pane));
        }
        self.maximised.take_if(|pane| !is_shown(*pane));
        if !is_small && self.origin != LayoutOrigin::User && self.maximised.is_none() && !bench.is_question_open {
            let height = ui.available_height();
            self.set_scene_height(SCENE_HEIGHT - panes.scene.cede_height(height) / height);
        }

        let selection = bench.selection.clone();
        let offers_side_by_side = matches!(self.origin, LayoutOrigin::Narrow | LayoutOrigin::SideBySide);
        let is_side_by_side = offers_side_by_side.then_some(&mut self.is_side_by_side);
        let mut host = Host { panes, bench, is_side_by_side, rearranged: false };
        match self.maximised {
            None => self.tree.ui(&mut host, ui),
            Some(pane) => {
                Frame::new().inner_margin(egui::Margin::symmetric(8, 2)).show(ui, |ui| {
                    ui.horizontal(|ui| {
                        ui.label(theme::bold(host.bench.title_of(pane)));
                        ui.with_layout(egui::Layout::right_to_left(Align::Center), |ui| {
                            buttons(ui, pane, host.bench, true)
                        });
                    })
                });
                host.panes.ui(
                    &mut ui.new_child(UiBuilder::new().max_rect(ui.available_rect_before_wrap())),
                    pane,
                    host.bench,
                );
            }
        }
        if host.rearranged {
            self.origin = LayoutOrigin::User;
        }
        if bench.selection != selection && !matches!(bench.selection, None | Some(Selection::Handle(_))) {
            self.reveal(Pane::Inspector);
        }
    }
}

/// A group comes and goes with its panes. Returns whether the tile is visible.
fn show_only(tree: &mut Tree<Pane>, tile: TileId, is_shown: &impl Fn(Pane) -> bool) -> bool {
    let children = tree.tiles.get_container(tile).map(Container::children_vec).unwrap_or_default();
    let shown_children = children.into_iter().filter(|&child| show_only(tree, child, is_shown)).count();
    let is_visible = tree.tiles.get_pane(&tile).map_or(shown_children > 0, |&pane| is_shown(pane));
    tree.set_visible(tile, is_visible);
    is_visible
}

/// The right end of a pane's title bar.
fn buttons(ui: &mut Ui, pane: Pane, bench: &mut Workbench, maximised: bool) {
    ui.spacing_mut().item_spacing.x = 0.0;
    ui.spacing_mut().button_padding.x = 5.0;
    let (sign, verb) = if maximised { ("❐", "Restore") } else { ("□", "Maximise") };
    if theme::icon_button(ui, sign, &format!("{verb} {}", bench.title_of(pane))).clicked() {
        bench.requests.push(Action::Maximise(pane));
    }
    if pane > Pane::SecondPlot {
        return;
    }
    let options = theme::icon_button(ui, "▾", &format!("Options of {}", bench.title_of(pane)));
    egui::Popup::menu(&options).show(|ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.spacing_mut().item_spacing.y = 1.0;
        let purposes: &[Purpose] = match pane {
            Pane::Scene => &[Purpose::Figure(Subject::Scene), Purpose::Animation],
            _ => &[Purpose::Figure(Subject::Plot(pane))],
        };
        for action in purposes.iter().copied().map(Action::AskPath) {
            if ui.button(action.label()).clicked() {
                bench.requests.push(action);
            }
        }
        plots::options(ui, bench, pane);
    });
}

struct Host<'a> {
    panes: &'a mut Panes,
    bench: &'a mut Workbench,
    /// `None` if the layout does not offer the choice.
    is_side_by_side: Option<&'a mut bool>,
    rearranged: bool,
}

impl Behavior<Pane> for Host<'_> {
    fn pane_ui(&mut self, ui: &mut Ui, _: TileId, pane: &mut Pane) -> UiResponse {
        self.panes.ui(ui, *pane, self.bench);
        UiResponse::None
    }

    fn tab_title_for_pane(&mut self, pane: &Pane) -> WidgetText {
        self.bench.title_of(*pane).into()
    }

    fn top_bar_right_ui(&mut self, tiles: &Tiles<Pane>, ui: &mut Ui, _: TileId, tabs: &Tabs, _: &mut f32) {
        if let Some(&pane) = tabs.active.and_then(|active| tiles.get_pane(&active)) {
            buttons(ui, pane, self.bench, false);
            if let (Pane::Setup, Some(is_side_by_side)) = (pane, &mut self.is_side_by_side) {
                ui.toggle_value(is_side_by_side, "Side by side")
                    .on_hover_text("Shows Setup and the inspector at once, so that you see what an edit changes");
            }
        }
    }

    fn tab_bar_color(&self, visuals: &egui::Visuals) -> egui::Color32 {
        visuals.panel_fill.lerp_to_gamma(visuals.widgets.inactive.bg_fill, 0.7)
    }

    fn resize_stroke(&self, style: &egui::Style, state: egui_tiles::ResizeState) -> egui::Stroke {
        let widgets = &style.visuals.widgets;
        if state == egui_tiles::ResizeState::Idle {
            widgets.noninteractive.bg_stroke
        } else {
            widgets.hovered.fg_stroke
        }
    }

    fn min_size(&self) -> f32 {
        120.0
    }

    fn simplification_options(&self) -> SimplificationOptions {
        SimplificationOptions { all_panes_must_have_tabs: true, ..Default::default() }
    }

    fn on_edit(&mut self, action: EditAction) {
        self.rearranged |= action != EditAction::TabSelected;
    }
}
