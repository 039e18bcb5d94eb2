//! The editor of a birth formula: its text with the fault marked, its variables, its numbers and the ready rules.

use egui::text::LayoutJob;
use egui::{
    Align, ComboBox, DragValue, Layout, RichText, Slider, SliderClamping, TextBuffer, TextEdit, TextFormat, TextStyle,
    Ui,
};

use super::theme;
use crate::base::quantile::to_digits;
use crate::engine::formula::function_names;
use crate::preset::Preset;
use crate::preset::birth_rule::{NamedNumber, RuleKind, WrittenRule, is_free_name};
use crate::preset::schema::{Range, short};

/// The text goes into the preset as it is typed, even with a fault. So saving and undo never meet a part of it.
pub fn editor(ui: &mut Ui, mut rule: WrittenRule<'_>, preset: &Preset, explain: bool) {
    let id = ui.scope_id().with(rule.kind.field());
    let label = if rule.kind == RuleKind::Weight { "Weight" } else { "Shape" };
    ui.horizontal(|ui| {
        ui.label(label).on_hover_text(format!("{}.", rule.help));
        ready_rules(ui, &mut rule, preset);
    });
    let mut text = rule.text.clone();
    let mut layouter = |ui: &Ui, text: &dyn TextBuffer, width: f32| {
        let fault = rule.check(text.as_str(), preset).err().map_or(0..0, |error| error.place);
        let mut job = marked(ui, text.as_str(), fault);
        job.wrap.max_width = width;
        ui.painter().layout_job(job)
    };
    let field =
        TextEdit::multiline(&mut text).id(id.with("text")).desired_rows(1).return_key(None).layouter(&mut layouter);
    ui.add(field.desired_width(f32::INFINITY)).accessible_name(format!("{label} formula"));
    rule.text.clone_from(&text);
    if let Err(error) = rule.check(&text, preset) {
        theme::error(ui, &error);
        let name = text.get(error.place.clone()).unwrap_or_default();
        let is_unknown = is_free_name(name) && error.message.starts_with(&format!("`{name}` is neither"));
        if is_unknown && ui.button(format!("Make {name} a number")).clicked() {
            rule.numbers.push(NamedNumber { name: name.to_owned(), ..NamedNumber::default() });
        }
    }
    if explain {
        theme::note(ui, format!("{}. Functions: {}.", rule.help, function_names()));
    }
    variables(ui, rule.kind, preset, explain);
    let is_used = |name: &str| text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').any(|word| word == name);
    rule.numbers.retain_mut(|own| ui.push_id(own.name.clone(), |ui| number(ui, is_used(&own.name), own)).inner);
}

fn ready_rules(ui: &mut Ui, rule: &mut WrittenRule<'_>, preset: &Preset) {
    let rules = rule.kind.ready_rules(preset);
    let current = rules.iter().find(|ready| ready.text == *rule.text).map_or("Your own rule", |ready| ready.label);
    let list = ComboBox::from_id_salt("ready").width(ui.available_width()).truncate().selected_text(current);
    let list = list.show_ui(ui, |ui| {
        for ready in rules {
            if ui.selectable_label(ready.label == current, ready.label).on_hover_text(ready.text).clicked() {
                *rule.text = ready.text.to_owned();
                *rule.numbers = ready.numbers;
            }
        }
    });
    list.response.accessible_name("Ready rules");
}

/// In the font of all other text, since the page has no monospace font.
fn marked(ui: &Ui, text: &str, fault: std::ops::Range<usize>) -> LayoutJob {
    let (plain, red) = (
        TextFormat::simple(TextStyle::Body.resolve(ui.style()), ui.visuals().text_color()),
        ui.visuals().error_fg_color,
    );
    let wrong =
        TextFormat { color: red, underline: (2.0, red).into(), background: red.gamma_multiply(0.15), ..plain.clone() };
    let mut job = LayoutJob { keep_trailing_whitespace: true, ..LayoutJob::default() };
    for (part, format) in [(0..fault.start, &plain), (fault.clone(), &wrong), (fault.end..text.len(), &plain)] {
        job.append(&text[part], 0.0, format.clone());
    }
    job
}

fn variables(ui: &mut Ui, kind: RuleKind, preset: &Preset, explain: bool) {
    let all = kind.variables(preset.sensor_model().measures).into_iter().map(|variable| variable.name_and_help());
    if explain {
        return all.for_each(|(name, help)| _ = theme::note(ui, format!("{name}: {help}.")));
    }
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().interact_size.y = 12.0;
        ui.label(RichText::new("Variables:").small().weak());
        for (name, help) in all {
            ui.add(egui::Label::new(RichText::new(name).small()).extend()).on_hover_text(format!("{help}."));
        }
    });
}

/// Returns whether the number stays. Only one that the formula does not use can be removed.
fn number(ui: &mut Ui, is_used: bool, NamedNumber { name, value }: &mut NamedNumber) -> bool {
    // The slider's range must hold still during a drag. It is set anew only for a value outside it.
    let around = |middle: f64| {
        if middle > 0.0 { middle / 10.0..=middle * 10.0 } else { 2.0 * middle - 1.0..=1.0 - 2.0 * middle }
    };
    let id = ui.scope_id().with("middle");
    let middle = ui.data(|data| data.get_temp(id)).filter(|&middle| around(middle).contains(value)).unwrap_or(*value);
    ui.data_mut(|data| data.insert_temp(id, middle));
    let row = |ui: &mut Ui| {
        ui.label(&*name);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let stays = is_used || !theme::icon_button(ui, "✕", &format!("Remove {name}")).clicked();
            let speed = 0.01 * if *value == 0.0 { 1.0 } else { value.abs() };
            let drag = DragValue::new(value).speed(speed).range(Range::ANY.min..=Range::ANY.max).max_decimals(15);
            let drag = drag.custom_formatter(|value, _| short(to_digits(value, 6))).update_while_editing(false);
            ui.add_sized([64.0, 20.0], drag).accessible_name(name.clone());
            ui.spacing_mut().slider_width = ui.available_width().max(20.0);
            let (mut slid, range) = (*value, around(middle));
            let slider = Slider::new(&mut slid, range.clone()).logarithmic(middle > 0.0).show_value(false);
            if ui.add(slider.clamping(SliderClamping::Edits)).accessible_name(format!("{name} slider")).changed() {
                *value = to_digits(slid, 3).clamp(*range.start(), *range.end());
            }
            stays
        })
    };
    ui.horizontal(row).inner.inner
}
