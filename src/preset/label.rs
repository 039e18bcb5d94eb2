//! The fields of a preset in the words of the editor, for wherever a path would otherwise be shown.

use super::Preset;
use super::birth_rate::{BIRTH_RATE, EVERY_BIRTH_RATE};
use super::path::{find_item, item_name, join, segments};
use super::schema::{Node, Shape, Spec, short};

/// The labels from the preset's top down to one field.
#[derive(Clone, Default)]
pub struct Label {
    words: Vec<String>,
    spec: Option<&'static Spec>,
}

impl Label {
    fn field(&self, spec: &'static Spec) -> Self {
        // These only hold other fields, whose own labels say enough.
        let is_holder = ["measures", "noise"].contains(&spec.name);
        // A formula's number goes by its name.
        let is_number = spec.name == "value" && self.spec.is_some_and(|list| list.name == "numbers");
        let word = (!is_holder && !is_number).then(|| spec.label.to_owned());
        Self { words: self.words.iter().cloned().chain(word).collect(), spec: Some(spec) }
    }

    /// `index` is `None` for all items together.
    fn item(&self, index: Option<usize>, name: Option<String>) -> Self {
        let mut words = self.words.clone();
        let (list, key) = (words.pop().unwrap_or_default(), self.spec.map_or("", |spec| spec.name));
        let kind = match key {
            "birth" => "Birth Gaussian",
            "blind_zones" => "Blind zone",
            "clutter_patches" => "Clutter patch",
            "filters" => "Filter",
            "initial" => "Initial Gaussian",
            "numbers" => "Number",
            "random_births" => "Random birth",
            "sweeps" => "Sweep",
            "targets" => "Target",
            "values" => "Value",
            "waypoints" => "Waypoint",
            _ => &list,
        };
        words.push(match (index, name) {
            (None, _) => format!("Each {}", kind.to_lowercase().replace("gaussian", "Gaussian")),
            (_, Some(name)) if ["filters", "numbers"].contains(&key) => name,
            (Some(index), name) => format!("{kind} {}", name.unwrap_or_else(|| (index + 1).to_string())),
        });
        Self { words, spec: self.spec }
    }

    fn half(&self, index: usize) -> Self {
        let halves = match self.spec {
            Some(spec) if spec.range.rising => ["from", "to"],
            Some(spec) if spec.name == "origin" => ["latitude", "longitude"],
            _ => ["x", "y"],
        };
        let mut label = self.clone();
        label.words.last_mut().into_iter().for_each(|word| *word = format!("{word}, {}", halves[index.min(1)]));
        label
    }

    /// Whether its path names a field.
    pub fn is_of_field(&self) -> bool {
        self.spec.is_some()
    }

    pub fn unit(&self) -> &'static str {
        self.spec.map_or("", |spec| spec.unit)
    }

    /// The section of Setup, the target or the filter that the field belongs to, and the rest of the label.
    pub fn split(&self) -> (&str, String) {
        match self.words.as_slice() {
            [owner, rest @ ..] if !rest.is_empty() => (owner, rest.join(" › ")),
            alone => ("Scenario", alone.concat()),
        }
    }

    /// As in "Clutter λ (a scan)".
    pub fn with_unit(&self) -> String {
        if self.unit().is_empty() { self.to_string() } else { format!("{self} ({})", self.unit()) }
    }

    /// For an axis or a legend, which must name the field without any note. It leaves out the words that tell no two
    /// fields apart, and a symbol such as p_D, since figures have no subscripts.
    pub fn brief(&self) -> Self {
        const HEADINGS: [&str; 4] = ["Birth model", "Method", "Mixture", "Own assumptions"];
        let mut words = Vec::new();
        let mut is_assumed = false;
        for (index, word) in self.words.iter().enumerate() {
            let is_last = index + 1 == self.words.len();
            let is_heading = if index == 0 { word == "Each filter" } else { HEADINGS.contains(&word.as_str()) };
            let plain = match word.rsplit_once(' ') {
                Some((name, symbol)) if is_last && symbol.contains('_') => name,
                _ => word,
            };
            if is_heading && !is_last {
                is_assumed = word == "Own assumptions";
            } else if std::mem::take(&mut is_assumed) {
                let (initial, rest) = plain.split_at(plain.ceil_char_boundary(1));
                words.push(format!("Assumed {}{rest}", initial.to_lowercase()));
            } else {
                words.push(plain.to_owned());
            }
        }
        Self { words, spec: self.spec }
    }

    /// As in "Clutter λ = 20 a scan".
    pub fn with_value(&self, value: f64) -> String {
        let gap = if self.unit().is_empty() || self.unit().starts_with('°') { "" } else { " " };
        format!("{self} = {}{gap}{}", short(value), self.unit())
    }
}

impl std::fmt::Display for Label {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // Only its position and its velocity could be taken for those of something else.
        let is_clear = self.spec.is_some_and(|spec| !["position", "velocity"].contains(&spec.name));
        let skipped = usize::from(is_clear && self.words.len() > 1 && self.words[0] == "Sensor");
        out.write_str(&self.words[skipped..].join(" › "))
    }
}

fn find(node: &mut dyn Node, path: &[&str], label: Label) -> Option<Label> {
    let Some((&segment, rest)) = path.split_first() else { return Some(label) };
    match node.shape() {
        Shape::Group(fields) if path == [BIRTH_RATE.name] && fields.iter().any(|field| field.spec.name == "birth") => {
            Some(label.field(&BIRTH_RATE))
        }
        Shape::Group(fields) => {
            let field = fields.into_iter().find(|field| field.spec.name == segment)?;
            find(field.value, rest, label.field(field.spec))
        }
        Shape::Optional(optional) => find(optional.fill(), path, label),
        Shape::Choice(choice) => find(choice.payload()?, path, label),
        Shape::Pair(_) => Some(label.half(segment.parse().ok()?)),
        Shape::List(list) if segment == "*" => {
            list.items().into_iter().find_map(|item| find(item, rest, label.item(None, None)))
        }
        Shape::List(list) => {
            let mut items = list.items();
            let index = find_item(&mut items, segment).1?;
            let item = items.into_iter().nth(index)?;
            let label = label.item(Some(index), item_name(item));
            find(item, rest, label)
        }
        _ => None,
    }
}

/// A field that a sweep can vary.
pub struct NumericField {
    pub path: String,
    pub label: Label,
    pub spec: &'static Spec,
    /// `None` for an optional field that is left out.
    pub value: Option<f64>,
}

fn collect_numeric(node: &mut dyn Node, path: &str, label: &Label, found: &mut Vec<NumericField>) {
    let field = |path: String, label: Label, value| label.spec.map(|spec| NumericField { path, label, spec, value });
    let this = |value| field(path.to_owned(), label.clone(), value);
    match node.shape() {
        Shape::Number(value) => found.extend(this(Some(*value))),
        Shape::Whole(value) => found.extend(this(Some(*value as f64))),
        Shape::Pair(&mut (first, second)) => {
            for (index, value) in [first, second].into_iter().enumerate() {
                found.extend(field(format!("{path}[{index}]"), label.half(index), Some(value)));
            }
        }
        Shape::Seed(_) | Shape::Flag(_) | Shape::Text(_) => {}
        Shape::Group(fields) => {
            for field in fields.into_iter().filter(|field| field.applies) {
                collect_numeric(field.value, &join(path, field.spec.name), &label.field(field.spec), found);
            }
        }
        Shape::Choice(choice) => {
            choice.payload().into_iter().for_each(|payload| collect_numeric(payload, path, label, found))
        }
        Shape::Optional(optional) => {
            if let Some(value) = optional.value() {
                collect_numeric(value, path, label, found);
            } else if matches!(optional.fill().shape(), Shape::Number(_) | Shape::Whole(_)) {
                found.extend(this(None));
            }
        }
        Shape::List(list) => {
            for (index, item) in list.items().into_iter().enumerate() {
                let name = item_name(item);
                let key = item_key(name.clone(), index);
                collect_numeric(item, &format!("{path}[{key}]"), &label.item(Some(index), name), found);
            }
        }
    }
}

/// What stands in brackets for a list item in the path of a [`NumericField`].
fn item_key(name: Option<String>, index: usize) -> String {
    name.filter(|name| fits_a_path(name)).unwrap_or_else(|| index.to_string())
}

/// Spells a path as a [`NumericField`] does, with names in place of indices. `spelled` is the path of `node`.
fn respell(node: &mut dyn Node, rest: &[&str], spelled: String) -> Option<String> {
    let Some((&segment, after)) = rest.split_first() else { return Some(spelled) };
    match node.shape() {
        Shape::Group(fields) => {
            let field = fields.into_iter().find(|field| field.spec.name == segment)?;
            respell(field.value, after, join(&spelled, segment))
        }
        Shape::Optional(optional) => respell(optional.value()?, rest, spelled),
        Shape::Choice(choice) => respell(choice.payload()?, rest, spelled),
        Shape::Pair(_) if after.is_empty() => Some(format!("{spelled}[{segment}]")),
        Shape::List(list) => {
            let mut items = list.items();
            let index = find_item(&mut items, segment).1?;
            let item = items.into_iter().nth(index)?;
            let key = item_key(item_name(item), index);
            respell(item, after, format!("{spelled}[{key}]"))
        }
        _ => None,
    }
}

/// Whether a list item can be named by this in brackets.
pub fn fits_a_path(name: &str) -> bool {
    !name.is_empty() && name.trim() == name && !name.contains([']', '=', '"', '*'])
}

impl Preset {
    pub(crate) fn numeric_fields(&self) -> Vec<NumericField> {
        let mut found = Vec::new();
        collect_numeric(&mut self.clone(), "", &Label::default(), &mut found);
        found
    }

    /// The path may give a list item by its name or by its index, as in a setting.
    pub(crate) fn numeric_field(&self, path: &str) -> Option<NumericField> {
        let spelled = respell(&mut self.clone(), &segments(path), String::new())?;
        self.numeric_fields().into_iter().find(|field| field.path == spelled)
    }

    /// The birth rate of all filters together, with the first filter's as its value.
    pub(crate) fn birth_rate_field(&self) -> Option<NumericField> {
        let (value, label) = (self.filters.first()?.birth.clone().rate(), self.label_of(EVERY_BIRTH_RATE));
        Some(NumericField { path: EVERY_BIRTH_RATE.to_owned(), label, spec: &BIRTH_RATE, value })
    }

    /// A path that names no field stands for itself.
    pub(crate) fn label_of(&self, path: &str) -> Label {
        find(&mut self.clone(), &segments(path), Label::default())
            .unwrap_or_else(|| Label { words: vec![path.to_owned()], spec: None })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::preset::BUILT_IN;

    #[test]
    fn a_path_is_put_in_words() {
        let preset = Preset::built_in("four-sites").unwrap();
        for (path, words) in [
            ("sensor.clutter_per_scan", "Clutter λ (a scan)"),
            ("sensor.position[1]", "Sensor › Position, y (m)"),
            ("sensor.measures.x.0", "Region x, from (m)"),
            ("targets[2].first_scan", "Target 3 › First scan"),
            ("filters[1].method.max_targets", "GM-CPHD › Method › Most targets n_max"),
            ("filters[GM-PHD].birth[0].weight", "GM-PHD › Birth Gaussian 1 › Weight w (targets)"),
            ("filters.*.assume.clutter_per_scan", "Each filter › Own assumptions › Clutter λ (a scan)"),
            ("no.such", "no.such"),
        ] {
            assert_eq!(preset.label_of(path).with_unit(), words);
        }
    }

    #[test]
    fn an_axis_names_its_field_without_a_note() {
        let text = r#"(targets: [()], filters: [(name: "A", birth: PreviousDetections(numbers: [(name: "cap")]))])"#;
        let preset = Preset::parse(text, "test").unwrap();
        for (path, words) in [
            ("sensor.clutter_per_scan", "Clutter λ (a scan)"),
            ("sensor.detection_probability", "Detection probability"),
            ("filters.*.assume.clutter_per_scan", "Assumed clutter λ (a scan)"),
            ("filters[A].assume.detection_probability", "A › Assumed detection probability"),
            ("filters[A].birth.numbers[cap].value", "A › cap"),
            ("targets[0].position[0]", "Target 1 › Start, x (m)"),
        ] {
            assert_eq!(preset.label_of(path).brief().with_unit(), words);
        }
    }

    #[test]
    fn an_item_of_a_list_has_a_singular_name() {
        let text = "(sensor: (blind_zones: [()], clutter_patches: [()]), random_births: [()],
            filters: [(name: \"A\", birth: Gaussians([()]), initial: [()])])";
        let preset = Preset::parse(text, "test").unwrap();
        for (path, words) in [
            ("sensor.clutter_patches[0]", "Clutter patch 1"),
            ("sensor.clutter_patches.*", "Each clutter patch"),
            ("sensor.blind_zones[0]", "Blind zone 1"),
            ("random_births[0]", "Random birth 1"),
            ("filters[0].initial[0]", "A › Initial Gaussian 1"),
            ("filters[0].birth.*", "A › Each birth Gaussian"),
        ] {
            assert_eq!(preset.label_of(path).to_string(), words);
        }
    }

    #[test]
    fn no_two_numbers_of_a_preset_have_the_same_label() {
        for built_in in BUILT_IN {
            let (preset, mut seen) = (Preset::built_in(built_in.name).unwrap(), std::collections::BTreeSet::new());
            for field in preset.numeric_fields() {
                assert_eq!(preset.label_of(&field.path).to_string(), field.label.to_string());
                assert!(seen.insert(field.label.brief().to_string()), "{}", field.path);
            }
        }
    }
}
