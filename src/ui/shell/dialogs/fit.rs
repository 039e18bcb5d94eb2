//! Fitting the preset to its recording: its progress, and then the values to take or leave.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use egui::{Grid, ProgressBar, ScrollArea, Ui};

use super::reply::{Reply, buttons};
use crate::base::error::{Error, Result};
use crate::fit::{Fit, FitReport, FittedValue, Ground};
use crate::host::{Wake, spawn};
use crate::preset::Preset;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::form::with_subscript;
use crate::ui::widgets::theme;

/// In a narrower table, a value and its interval share a column.
const LEAST_TABLE_WIDTH: f32 = 640.0;

pub struct Fitting {
    /// The document, with the holds that have been ticked here.
    draft: Preset,
    job: Option<Job>,
    /// While a job runs, that of the one before.
    outcome: Option<Result<Fit>>,
}

/// The work goes on only as long as this is there.
struct Job {
    percent: Arc<AtomicU8>,
    result: Receiver<Result<Fit>>,
}

impl Job {
    fn start(preset: Preset, wake: Wake) -> Self {
        let (percent, (sender, result)) = (Arc::new(AtomicU8::new(0)), channel());
        let watched = Arc::downgrade(&percent);
        spawn(async move || {
            let go_on = |share: f32| {
                let (percent, now) = (watched.upgrade(), (100.0 * share) as u8);
                if percent.as_ref().is_some_and(|percent| percent.fetch_max(now, Ordering::Relaxed) < now) {
                    wake();
                }
                percent.is_some()
            };
            sender.send(Fit::of(preset, go_on).await).ok();
            wake();
        });
        Self { percent, result }
    }
}

impl Fitting {
    pub fn new(bench: &Workbench) -> Self {
        let draft = Preset::clone(bench.document.own());
        Self { job: Some(Job::start(draft.clone(), bench.wake.clone())), draft, outcome: None }
    }

    pub fn is_running(&self) -> bool {
        self.job.is_some()
    }

    pub fn result(self) -> Option<Preset> {
        self.outcome?.ok().map(|fit| fit.preset)
    }

    fn collect(&mut self) {
        self.outcome = match self.job.take().map(|job| (job.result.try_recv(), job)) {
            None => return,
            Some((Err(TryRecvError::Empty), job)) => return self.job = Some(job),
            Some((Err(_), _)) => {
                Some(Err(Error::other("the fit ran into a bug of phdlab. Please report it with the data")))
            }
            Some((Ok(outcome), _)) => Some(outcome),
        };
    }

    pub fn ui(&mut self, ui: &mut Ui, bench: &Workbench) -> Option<Reply> {
        self.collect();
        ui.heading("Fit to the recording");
        let before = self.draft.clone();
        if let Some(job) = &self.job {
            ui.label("Looking for the values under which the detections are likeliest…");
            ui.add(ProgressBar::new(f32::from(job.percent.load(Ordering::Relaxed)) / 100.0).show_percentage());
        }
        match &self.outcome {
            None => {}
            Some(Err(error)) => theme::error(ui, error),
            Some(Ok(Fit { findings, .. })) => {
                let is_current = self.job.is_none();
                // What was assumed stands last, and must not be scrolled away while the window has room.
                let room = ui.ctx().content_rect().height() - 160.0;
                ScrollArea::vertical().min_scrolled_height(room).max_height(room).show(ui, |ui| {
                    show(ui, findings, &mut self.draft, bench.unit("m"), is_current);
                });
            }
        }
        if self.draft != before {
            self.job = Some(Job::start(self.draft.clone(), bench.wake.clone()));
        }
        let is_ready = self.job.is_none() && matches!(self.outcome, Some(Ok(_)));
        buttons(ui, if is_ready { "Use these values" } else { "" }, "", "Cancel")
    }
}

fn show(ui: &mut Ui, findings: &FitReport, draft: &mut Preset, unit: &str, is_current: bool) {
    if is_current {
        ui.add(egui::Label::new(theme::sentence(&findings.headline)).wrap());
        findings.warning.iter().for_each(|warning| theme::warning(ui, warning));
    }
    ui.add_space(4.0);
    let is_narrow = ui.available_width() < LEAST_TABLE_WIDTH;
    // The boxes and the gaps need the rest.
    let column_width = if is_narrow { 0.39 * ui.available_width() } else { f32::INFINITY };
    let spacing = if is_narrow { [8.0, 3.0] } else { [18.0, 3.0] };
    Grid::new("findings").striped(true).spacing(spacing).max_col_width(column_width).show(ui, |ui| {
        let titles: &[&str] = if is_narrow {
            &["", "Value, and rough 95 % interval or origin", "Hold"]
        } else {
            &["", "Value", "Rough 95 % interval, or origin", "Hold"]
        };
        for &title in titles {
            ui.label(theme::bold(title));
        }
        ui.end_row();
        for FittedValue { value, label, reading, comment, .. } in &findings.values {
            ui.label(with_subscript(ui, label));
            if is_narrow {
                ui.add_enabled(is_current, egui::Label::new(format!("{reading}\n{comment}")));
            } else {
                ui.add_enabled(is_current, egui::Label::new(reading));
                ui.add_enabled(is_current, egui::Label::new(comment));
            }
            let (mut is_held, now) = (draft.holds(*value), FittedValue::new(*value, Ground::Held, draft, unit));
            let help = format!(
                "Keep the preset's {}, and fit the rest around it",
                now.map(|now| now.reading).unwrap_or_default()
            );
            if ui.checkbox(&mut is_held, "").accessible_name(format!("Hold {label}")).on_hover_text(help).changed() {
                draft.set_held(*value, is_held);
            }
            ui.end_row();
        }
    });
    theme::note(ui, "Hold keeps the preset's own value, and fits the rest around it.");
    findings.remarks.iter().for_each(|remark| _ = theme::note(ui, remark));
}
