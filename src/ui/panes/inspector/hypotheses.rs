//! The heaviest global hypotheses, the last scan's that they come from, and what the chosen one says.

use std::collections::BTreeSet;

use egui::{Align2, Button, FontId, Rect, Sense, Ui, pos2, vec2};

use super::track::{self, TrackRow};
use crate::base::words::{capitalised, plural};
use crate::engine::inspect::hypotheses::{NOTABLE_EXISTENCE, TrackAssignment};
use crate::engine::inspect::snapshot::Trace;
use crate::engine::output::Phase;
use crate::figure::palette::Ink;
use crate::run::scenario::Scenario;
use crate::ui::widgets::describe::{count_hypotheses, name_detection};
use crate::ui::widgets::{glossary, theme};

/// More would push the equations out of a small window.
const MOST_SHOWN: usize = 5;
/// A hypothesis of a crowded scan has too many tracks to list.
const MOST_TRACKS: usize = 12;
/// The sizes of the tree of hypotheses, in points.
const ROW_HEIGHT: f32 = 20.0;
const PARENT_WIDTH: f32 = 62.0;
const BRANCH_WIDTH: f32 = 30.0;

/// A rank from 0, and a weight. On the screen the ranks count from 1.
fn ranked(rank: usize, weight: f64) -> String {
    format!("{}: {weight:.3}", rank + 1)
}

/// Returns the rank of a hypothesis that was clicked.
pub fn ui(ui: &mut Ui, trace: &Trace, scenario: &Scenario, phase: Phase, chosen: Option<usize>) -> Option<usize> {
    let hypotheses = trace.after(phase).hypotheses();
    if hypotheses.is_empty() {
        return None;
    }
    theme::section(ui, "Global hypotheses");
    if phase < Phase::Update {
        let heaviest = hypotheses.iter().take(MOST_SHOWN).map(|one| format!("{:.3}", one.weight));
        let heaviest = Vec::from_iter(heaviest).join(", ");
        let count = count_hypotheses(hypotheses.len());
        glossary::note(ui, format!("The update will branch from {count}. Weights, from the heaviest: {heaviest}."));
        return None;
    }
    let clicked = branches(ui, trace, phase, chosen);
    match chosen.filter(|&rank| rank < hypotheses.len()) {
        None => glossary::note(ui, format!("{} Click a hypothesis to see its tracks in the scene.", decision(trace))),
        Some(rank) => {
            glossary::note(ui, format!("Hypothesis {} has these tracks, with their r:", rank + 1));
            track::list(ui, &assignment_rows(trace, scenario, phase, rank));
        }
    }
    clicked
}

/// The parents on the left and their children on the right. The heavier a branch, the thicker its line.
fn branches(ui: &mut Ui, trace: &Trace, phase: Phase, chosen: Option<usize>) -> Option<usize> {
    let earlier = trace.after(Phase::Birth).hypotheses();
    let hypotheses = trace.after(phase).hypotheses();
    let shown = hypotheses.len().min(MOST_SHOWN);
    let descents = Vec::from_iter((0..shown).map(|rank| trace.descents(phase, rank)));
    // The last scan's heaviest is always there, so that one sees it lose.
    let parents = BTreeSet::from_iter(descents.iter().map(|descents| descents[0].parent).chain([0]));

    let rows = 1 + shown.max(parents.len());
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT * rows as f32), Sense::hover());
    let middle = |row: usize| rect.top() + ROW_HEIGHT * (row as f32 + 0.5);
    let branch_start = rect.left() + PARENT_WIDTH;
    let branch_end = branch_start + BRANCH_WIDTH;
    let weak = ui.visuals().weak_text_color();
    let write = |x: f32, row: usize, text: String, size: f32| {
        ui.painter().text(pos2(x, middle(row)), Align2::LEFT_CENTER, text, FontId::proportional(size), weak);
    };
    write(rect.left(), 0, "Last scan".to_owned(), theme::SMALL);
    write(branch_end + 4.0, 0, format!("This scan: {shown} of {}", hypotheses.len()), theme::SMALL);
    for (parent_row, &parent) in parents.iter().enumerate() {
        write(rect.left(), 1 + parent_row, ranked(parent, earlier[parent].weight), theme::SMALL);
        for (rank, descents) in descents.iter().enumerate() {
            let weight: f64 = descents.iter().filter(|one| one.parent == parent).map(|one| one.weight).sum();
            if weight > 0.0 {
                let ends = [pos2(branch_start, middle(1 + parent_row)), pos2(branch_end, middle(1 + rank))];
                ui.painter().line_segment(ends, (0.7 + 4.0 * weight as f32, theme::colour(ui, Ink::Persistent)));
            }
        }
    }
    let mut clicked = None;
    for (rank, hypothesis) in hypotheses[..shown].iter().enumerate() {
        let top = middle(1 + rank) - ROW_HEIGHT / 2.0;
        let place = Rect::from_x_y_ranges(branch_end + 2.0..=rect.right(), top..=top + ROW_HEIGHT);
        let text = format!("{}  {}", ranked(rank, hypothesis.weight), difference(trace, phase, rank));
        let button = Button::selectable(chosen == Some(rank), egui::RichText::new(&text).size(theme::SMALL));
        let layout = egui::Layout::left_to_right(egui::Align::Center);
        let mut cell = ui.new_child(egui::UiBuilder::new().max_rect(place).layout(layout));
        cell.spacing_mut().interact_size.y = ROW_HEIGHT;
        cell.spacing_mut().button_padding = vec2(3.0, 0.0);
        if cell.add(button.truncate()).accessible_name(format!("Hypothesis {text}")).clicked() {
            clicked = Some(rank);
        }
    }
    clicked
}

/// In a few words, how a hypothesis differs from the heaviest.
pub fn difference(trace: &Trace, phase: Phase, rank: usize) -> String {
    if rank == 0 {
        return "the heaviest".to_owned();
    }
    let snapshot = trace.after(phase);
    let members = |rank: usize| BTreeSet::from_iter(snapshot.hypotheses()[rank].members.iter().copied());
    let heaviest = members(0);
    let other = members(rank);
    let differing = heaviest.symmetric_difference(&other).map(|&member| &snapshot.components[member as usize]);
    let labels = BTreeSet::from_iter(differing.filter_map(|bernoulli| trace.label_of(bernoulli)));
    let listed = Vec::from_iter(labels.iter().map(u32::to_string)).join(", ");
    match labels.len() {
        0 => "unreported tracks differ".to_owned(),
        1 => format!("track {listed} differs"),
        _ => format!("tracks {listed} differ"),
    }
}

/// Which hypothesis of the last scan this scan's detections favour.
pub fn decision(trace: &Trace) -> String {
    let earlier = trace.after(Phase::Birth).hypotheses();
    if earlier.len() == 1 {
        return "All come from the one hypothesis that there was.".to_owned();
    }
    let mut inherited = vec![0.0; earlier.len()];
    for child in trace.after(Phase::Update).hypotheses() {
        inherited[child.sources[0] as usize] += child.weight;
    }
    let leader = (0..earlier.len()).rev().max_by(|&a, &b| inherited[a].total_cmp(&inherited[b])).unwrap_or(0);
    format!(
        "The last scan's hypothesis {} had a weight of {:.3}, and its children now have {:.3}.",
        leader + 1,
        earlier[leader].weight,
        inherited[leader]
    )
}

pub fn assignment_rows(trace: &Trace, scenario: &Scenario, phase: Phase, rank: usize) -> Vec<TrackRow> {
    let scan = &scenario.scans[trace.scan - 1];
    let row = |assignment: &TrackAssignment<'_>| {
        let name = capitalised(&assignment.name());
        let name = match assignment.detection.map(|detection| name_detection(scenario, scan, detection)) {
            None => format!("{name} was missed"),
            Some(detection) if assignment.predicted.is_none() => format!("{name} starts at {detection}"),
            Some(detection) => format!("{name} gave {detection}"),
        };
        TrackRow { name, probability: assignment.updated.existence() }
    };
    let assignments = trace.assignments(phase, rank);
    let mut rows = Vec::from_iter(assignments.iter().take(MOST_TRACKS).map(row));
    let unlisted = &assignments[rows.len()..];
    if !unlisted.is_empty() {
        let name = format!("{}, in all", plural(unlisted.len(), "more track"));
        rows.push(TrackRow { name, probability: unlisted.iter().map(|one| one.updated.existence()).sum() });
    }
    if rows.is_empty() {
        let snapshot = trace.after(phase);
        let members = snapshot.hypotheses()[rank].members.iter();
        let probability = members.fold(0.0, |sum, &member| sum + snapshot.components[member as usize].existence());
        rows.push(TrackRow { name: format!("Only tracks with r under {NOTABLE_EXISTENCE}, in all"), probability });
    }
    rows
}
