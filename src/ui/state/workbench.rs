//! The state that the panes share: the document, the filters' results, and what is on view.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::action::Action;
use super::birth_map::BirthMaps;
use super::document::Document;
use super::layer::usual_layers;
use super::pane::{Mode, Pane};
use super::reveal::Reveal;
use super::reviews::Reviews;
use super::selection::Selection;
use super::study::StudyState;
use super::study_writer::StoredStudy;
use super::tool::{SetOrder, Tool};
use super::visit::{Viewpoint, Visit};
use crate::engine::metric::Quantity;
use crate::engine::numeric::algebra::Bounds;
use crate::engine::output::Phase;
use crate::engine::scan::ScanData;
use crate::host::Wake;
use crate::lesson::{Layer, ScanPhase, Space, StepPicture};
use crate::preset::{Loaded, Preset};
use crate::stepper::{Orders, Slot, Stepper};

pub const MOST_SHOWN: usize = 4;
/// Steps a second.
pub const SPEEDS: [f64; 7] = [0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0];

pub struct Player {
    /// When the next step is due, while playing.
    pub due: Option<f64>,
    /// An index into [`SPEEDS`].
    pub speed: usize,
    pub by_phase: bool,
}

impl Default for Player {
    fn default() -> Self {
        Self { due: None, speed: 3, by_phase: false }
    }
}

/// What the plotted log likelihood is summed against.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Baseline {
    /// The baseline is this filter. If it is not on view, the first filter on view takes its place.
    Filter(usize),
    /// Each scan's value is plotted as it is.
    None,
}

pub struct Workbench {
    pub document: Document,
    pub study: StudyState,
    pub birth_maps: BirthMaps,
    pub reviews: Reviews,
    visit: Option<Visit>,
    pub stepper: Stepper,
    /// A stepper for the preset without its what-if edits. It gives the ghost curves.
    pub unedited: Option<Stepper>,
    pub scan: usize,
    pub phase: Phase,
    /// Places in the preset's list of filters, in rising order.
    pub shown: Vec<usize>,
    /// What `shown` was last, for each list of filters that the preset has had, by their names.
    shown_before: BTreeMap<Vec<String>, Vec<usize>>,
    /// The filter that the inspector explains.
    pub focus: usize,
    pub player: Player,
    reveal: Option<Reveal>,
    pub held: bool,
    pub layers: BTreeSet<Layer>,
    pub space: Space,
    /// `None` fits the sensor's region.
    pub camera: Option<Bounds>,
    pub tool: Tool,
    pub random_sets: SetOrder,
    /// The picture that the open lesson's step asks for.
    pub picture: Option<StepPicture>,
    pub selection: Option<Selection>,
    /// The filter whose fields the Setup pane will unfold, once.
    pub filter_to_open: Option<usize>,
    pub plotted: [Quantity; 2],
    /// The plots that stand with the scene on the stage.
    pub plots_beside: Vec<Pane>,
    pub baseline: Baseline,
    /// Until a lesson's question is answered, no plot, explanation or label may give it away.
    pub is_question_open: bool,
    /// The first screen leads with words. Its details come with the first step or click.
    pub is_first_look: bool,
    /// A text field has the keyboard's focus.
    pub is_typing: bool,
    /// The actions that are carried out at the end of the frame.
    pub requests: Vec<Action>,
    /// A passing message for the status line.
    pub announcement: Option<String>,
    pub history_bytes: usize,
    pub wake: Wake,
}

impl Workbench {
    /// `study` is that of the folder which the preset came from.
    pub fn new(mut loaded: Loaded, study: Option<StoredStudy>, history_bytes: usize, wake: Wake) -> Self {
        if let Some(StoredStudy { study, .. }) = &study {
            // Release 0.1.0 kept the sweeps beside the preset, and not in it.
            loaded.preset.study.sweeps = study.plan.sweeps().to_vec();
        }
        let wants_fit = loaded.preset.take_wish_to_fit();
        let mut bench = Self {
            announcement: loaded.warnings(None).first().cloned(),
            document: Document::new(loaded, wake.clone()),
            study: study.map(StudyState::opened).unwrap_or_default(),
            stepper: Stepper::new(wake.clone()),
            birth_maps: BirthMaps::default(),
            reviews: Reviews::default(),
            visit: None,
            unedited: None,
            scan: 1,
            phase: Phase::Estimate,
            shown: Vec::new(),
            shown_before: BTreeMap::new(),
            focus: 0,
            player: Player::default(),
            reveal: None,
            held: false,
            layers: BTreeSet::new(),
            space: Space::World,
            camera: None,
            tool: Tool::Inspect,
            random_sets: SetOrder::default(),
            picture: None,
            selection: None,
            filter_to_open: None,
            plotted: [Quantity::EstimatedCount, Quantity::Ospa],
            plots_beside: Vec::new(),
            baseline: Baseline::Filter(0),
            is_question_open: false,
            is_first_look: false,
            is_typing: false,
            requests: Vec::from_iter(wants_fit.then_some(Action::Fit)),
            history_bytes,
            wake,
        };
        bench.go_to_opening_view();
        bench
    }

    pub fn go_to_opening_view(&mut self) {
        let preset = self.document.preset();
        let named: BTreeSet<usize> =
            preset.view.filters.iter().filter_map(|name| preset.filter_index(name).ok()).take(MOST_SHOWN).collect();
        self.shown =
            if named.is_empty() { (0..preset.filters.len().min(3)).collect() } else { named.into_iter().collect() };
        self.focus = preset.view.filters.first().and_then(|name| preset.filter_index(name).ok()).unwrap_or(0);
        self.scan = preset.view.scan;
        self.layers = usual_layers().into_iter().filter(|layer| !preset.view.hide.contains(layer)).collect();
        self.phase = preset.view.phase.phase();
        self.camera = preset.view.zoom.as_ref().map(|zoom| zoom.bounds());
        self.player.due = None;
        self.reveal = None;
        self.picture = None;
    }

    pub fn preset(&self) -> &Preset {
        self.document.preset()
    }

    /// The preset on view. While a half-typed text makes that invalid, it is the last one that was computed.
    pub fn preset_to_compute(&self) -> Arc<Preset> {
        let preset = self.document.preset();
        match self.stepper.basis() {
            Some(basis) if self.is_typing && preset.validate().is_err() => basis.preset.clone(),
            _ => preset.clone(),
        }
    }

    /// Brings the results in line with the document. It never waits.
    pub fn update(&mut self) {
        self.study.collect();
        self.reviews.begin_frame();
        self.announcement = self.document.notice.take().or(self.announcement.take());
        let preset = &self.preset_to_compute();
        self.is_first_look &=
            self.selection.is_none() && (self.scan, self.phase) == (preset.view.scan, preset.view.phase.phase());
        let before = self.shown.len();
        self.shown.retain(|&filter| filter < preset.filters.len());
        if self.shown.is_empty() && !preset.filters.is_empty() && (before > 0 || preset.filters.len() == 1) {
            self.shown.push(0);
        }
        if !self.shown.contains(&self.focus) {
            self.focus = self.shown.first().copied().unwrap_or(0);
        }
        self.shown_before.insert(self.filter_names(), self.shown.clone());
        let orders = Orders { scan: Some(self.scan), history_bytes: self.history_bytes, held: self.held };
        self.stepper.update(preset, &self.shown, orders);
        if preset.what_if.is_empty() {
            self.unedited = None;
        } else {
            let original = Arc::new(Preset { what_if: Vec::new(), ..Preset::clone(preset) });
            let unedited = self.unedited.get_or_insert_with(|| Stepper::new(self.wake.clone()));
            unedited.update(&original, &self.shown, Orders { held: self.held, ..Orders::default() });
        }
        if let Some(scenario) = self.stepper.scenario().filter(|_| self.stepper.is_current()) {
            self.scan = self.scan.clamp(1, scenario.scans.len());
        }
    }

    fn filter_names(&self) -> Vec<String> {
        self.preset().filters.iter().map(|filter| filter.name.clone()).collect()
    }

    /// Undoes or redoes an edit. If that brings back another list of filters, their panels come back too.
    pub fn move_in_history(&mut self, step: fn(&mut Document)) {
        let before = self.filter_names();
        step(&mut self.document);
        let after = self.filter_names();
        if let Some(shown) = self.shown_before.get(&after).filter(|_| after != before) {
            self.shown.clone_from(shown);
        }
    }

    pub fn scans(&self) -> usize {
        self.stepper.scenario().map_or(self.scan, |scenario| scenario.scans.len())
    }

    pub fn current_scan(&self) -> Option<&ScanData> {
        self.stepper.scenario()?.scans.get(self.scan - 1)
    }

    pub fn focused_slot(&self) -> Option<&Slot> {
        self.stepper.slots.iter().find(|slot| slot.filter == self.focus)
    }

    pub fn selected_detection(&self) -> Option<usize> {
        match &self.selection {
            Some(Selection::Detection { scan, provenance }) if *scan == self.scan => {
                self.current_scan()?.provenance.iter().position(|other| other == provenance)
            }
            _ => None,
        }
    }

    pub fn is_finished(&self) -> bool {
        [&self.stepper]
            .into_iter()
            .chain(&self.unedited)
            .all(|stepper| stepper.is_ready() && stepper.progress().is_none())
    }

    pub fn seek(&mut self, scan: usize) {
        self.scan = scan.clamp(1, self.scans());
        (self.wake)();
    }

    /// Past the last phase comes the next scan's first.
    pub fn step_phases(&mut self, steps: isize) {
        let phases = Phase::ALL.len();
        let place = ((self.scan - 1) * phases + self.phase as usize)
            .saturating_add_signed(steps)
            .min(self.scans() * phases - 1);
        self.phase = Phase::ALL[place % phases];
        self.seek(place / phases + 1);
    }

    /// One step of playing.
    pub fn step_scan_or_phase(&mut self) {
        if self.player.by_phase { self.step_phases(1) } else { self.seek(self.scan + 1) }
    }

    pub fn is_at_end(&self) -> bool {
        self.scan >= self.scans() && (!self.player.by_phase || self.phase == Phase::Estimate)
    }

    pub fn reveal(&mut self, from: ScanPhase, to: ScanPhase) {
        self.reveal = Reveal::new(from, to);
        self.player.due = None;
        ScanPhase { scan: self.scan, phase: self.phase } = self.reveal.as_ref().map_or(to, Reveal::on_view);
        (self.wake)();
    }

    pub fn is_revealing(&self) -> bool {
        self.reveal.is_some()
    }

    fn reveal_on(&mut self, ctx: &egui::Context) {
        let here = ScanPhase { scan: self.scan, phase: self.phase };
        // A reveal ends when it has arrived, or when the user steps or plays.
        self.reveal.take_if(|reveal| reveal.has_arrived() || reveal.on_view() != here || self.player.due.is_some());
        let Some(reveal) = self.reveal.as_mut().filter(|_| self.stepper.is_ready()) else { return };
        let wait = reveal.advance(ctx.input(|input| input.time));
        ScanPhase { scan: self.scan, phase: self.phase } = reveal.on_view();
        ctx.request_repaint_after_secs(if reveal.has_arrived() { 0.0 } else { wait as f32 });
    }

    /// Playing waits for the slowest filter, so that no scan is skipped.
    pub fn play_on(&mut self, ctx: &egui::Context) {
        self.reveal_on(ctx);
        let Some(due) = self.player.due else { return };
        let now = ctx.input(|input| input.time);
        let interval = SPEEDS[self.player.speed].recip();
        if self.is_at_end() {
            self.player.due = None;
        } else if now < due {
            ctx.request_repaint_after_secs((due - now) as f32);
        } else if self.stepper.is_ready() {
            self.step_scan_or_phase();
            self.player.due = Some((due + interval).max(now + interval / 2.0));
        }
    }

    /// A fifth filter takes the place of the last.
    pub fn toggle_filter(&mut self, filter: usize) {
        if self.shown.contains(&filter) {
            self.shown.retain(|&other| other != filter);
        } else {
            self.shown.truncate(MOST_SHOWN - 1);
            self.shown.push(filter);
            self.shown.sort_unstable();
        }
    }

    pub fn title_of(&self, pane: Pane) -> String {
        pane.plot().map_or(pane.name(), |plot| self.plotted[plot].label()).to_owned()
    }

    /// Opens a preset in the stepper, with one of its filters in focus, and leaves the document as it is.
    pub fn begin_visit(&mut self, preset: Preset, filter: usize, title: String, origin: Mode) {
        self.end_visit();
        let left = Viewpoint { scan: self.scan, shown: self.shown.clone(), focus: self.focus, camera: self.camera };
        self.visit = Some(Visit { title, origin, left });
        self.document.set_guest(Some(preset));
        if !self.shown.contains(&filter) {
            self.toggle_filter(filter);
        }
        self.focus = filter;
        self.selection = None;
        self.player.due = None;
        self.requests.push(Action::Show(Mode::Step));
    }

    pub fn end_visit(&mut self) {
        let Some(Visit { left, .. }) = self.visit.take().filter(|_| self.document.has_guest()) else { return };
        self.document.set_guest(None);
        Viewpoint { scan: self.scan, shown: self.shown, focus: self.focus, camera: self.camera } = left;
        self.selection = None;
        self.player.due = None;
    }

    /// Makes what is on view the document, as an edit that undo takes back.
    pub fn keep_visit(&mut self) {
        let kept = self.preset().clone();
        self.visit = None;
        self.document.set_guest(None);
        self.document.replace(kept);
    }

    /// `None` while the document itself is on view.
    pub fn visit(&self) -> Option<&Visit> {
        self.visit.as_ref().filter(|_| self.document.has_guest())
    }

    pub fn unit(&self, unit: &'static str) -> &'static str {
        self.stepper.scenario().filter(|_| unit == "m").map_or(unit, |scenario| scenario.length_unit())
    }
}
