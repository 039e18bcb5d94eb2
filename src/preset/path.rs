//! Naming one field of a preset, as in `sensor.clutter_per_scan` or `filters[GM-PHD].birth.births_per_scan`.

use std::any::Any;

use super::Preset;
use super::birth::Birth;
use super::birth_rate::BIRTH_RATE;
use super::fill::parse_into;
use super::filter::Filter;
use super::schema::{Node, Shape};
use crate::base::error::{Error, Result, suggest};

pub fn join(path: &str, name: &str) -> String {
    if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") }
}

/// Splits at dots and brackets. A name with a dot in it must be in brackets.
pub(super) fn segments(mut path: &str) -> Vec<&str> {
    let mut found = Vec::new();
    while !path.is_empty() {
        let (segment, rest) = match path.strip_prefix('[') {
            Some(inner) => inner.split_once(']').unwrap_or((inner, "")),
            None => path.split_at(path.find(['.', '[']).unwrap_or(path.len())),
        };
        found.push(segment.trim().trim_matches('"'));
        path = rest.strip_prefix('.').unwrap_or(rest);
    }
    found
}

/// The `name` field of a list item, if it has one that is not empty.
pub fn item_name(item: &mut dyn Node) -> Option<String> {
    let Shape::Group(fields) = item.shape() else { return None };
    match fields.into_iter().find(|field| field.spec.name == "name")?.value.shape() {
        Shape::Text(name) if !name.is_empty() => Some(name.clone()),
        _ => None,
    }
}

/// What each item of a list is called in a path, and the index that `segment` means.
pub(super) fn find_item(items: &mut [&mut dyn Node], segment: &str) -> (Vec<String>, Option<usize>) {
    let names: Vec<String> = items
        .iter_mut()
        .enumerate()
        .map(|(index, item)| item_name(*item).unwrap_or_else(|| index.to_string()))
        .collect();
    let index = names.iter().position(|name| name == segment).or(segment.parse().ok());
    (names, index)
}

/// What a path can name.
pub(super) enum Addressed<'a> {
    Node(&'a mut dyn Node),
    BirthRate(&'a mut Birth),
}

/// Calls `act` on all that the path names. An optional section on the way gets its defaults.
pub(super) fn visit(
    node: &mut dyn Node,
    path: &[&str],
    act: &mut dyn FnMut(Addressed<'_>) -> Result<()>,
) -> Result<()> {
    let Some((&segment, rest)) = path.split_first() else { return act(Addressed::Node(node)) };
    if let Some(filter) = (node as &mut dyn Any).downcast_mut::<Filter>().filter(|_| path == [BIRTH_RATE.name]) {
        return act(Addressed::BirthRate(&mut filter.birth));
    }
    let unknown =
        |choices: Vec<&str>| Err(Error::input(format!("there is no `{segment}` here. {}", suggest(segment, choices))));
    match node.shape() {
        Shape::Group(fields) => {
            let names = fields.iter().map(|field| field.spec.name).collect();
            fields
                .into_iter()
                .find(|field| field.spec.name == segment)
                .map_or_else(|| unknown(names), |field| visit(field.value, rest, act))
        }
        Shape::Optional(optional) => visit(optional.fill(), path, act),
        Shape::Choice(choice) => {
            choice.payload().map_or_else(|| unknown(Vec::new()), |payload| visit(payload, path, act))
        }
        Shape::Pair((first, _)) if segment == "0" => visit(first, rest, act),
        Shape::Pair((_, second)) if segment == "1" => visit(second, rest, act),
        Shape::Pair(_) => unknown(vec!["0", "1"]),
        Shape::List(list) if segment == "*" => {
            // It is enough that some items have the field: filters differ in their birth models.
            let results: Vec<_> = list.items().into_iter().map(|item| visit(item, rest, act)).collect();
            results.into_iter().reduce(Result::or).unwrap_or_else(|| unknown(Vec::new()))
        }
        Shape::List(list) => {
            let mut items = list.items();
            let (names, index) = find_item(&mut items, segment);
            match index.and_then(|index| items.get_mut(index)) {
                Some(item) => visit(*item, rest, act),
                None => unknown(names.iter().map(String::as_str).collect()),
            }
        }
        _ => unknown(Vec::new()),
    }
}

pub(super) fn set_here(node: &mut dyn Node, value: &str) -> Result<()> {
    let Err(error) = parse_into(node, value) else { return Ok(()) };
    // A shell has taken the quotes off a text, and a sweep may give a count as 1e3.
    let whole = value.parse::<f64>().ok().filter(|number| number.fract() == 0.0).map(|number| format!("{number:.0}"));
    let forms = whole.into_iter().chain([format!("{value:?}")]);
    if forms.into_iter().any(|form| parse_into(node, &form).is_ok()) {
        Ok(())
    } else {
        Err(Error::input(super::syntax::explain(&error, value)))
    }
}

fn split(setting: &str) -> Result<(&str, &str)> {
    // A name in brackets may itself hold an equals sign.
    let mut inside = false;
    let parts = setting.split_once(|c| {
        inside = c == '[' || (inside && c != ']');
        c == '=' && !inside
    });
    parts
        .map(|(path, value)| (path.trim(), value))
        .filter(|(path, _)| !path.is_empty())
        .ok_or_else(|| Error::input(format!("`{setting}` is not PATH=VALUE, as in sensor.clutter_per_scan=20")))
}

impl Preset {
    /// Sets a field from its RON text. The result is not validated, since several changes may only be right together.
    pub(crate) fn set_field(&mut self, path: &str, value: &str) -> Result<()> {
        let mut set = |addressed: Addressed<'_>| match addressed {
            Addressed::Node(node) => set_here(node, value.trim()),
            Addressed::BirthRate(birth) => birth.set_rate(value.trim()),
        };
        visit(self, &segments(path), &mut set).map_err(|error| error.at(format!("{path}={value}")))
    }

    /// Applies settings of the form `PATH=VALUE`, in order.
    pub(crate) fn assign_all(&mut self, settings: &[String]) -> Result<()> {
        settings.iter().try_for_each(|setting| split(setting).and_then(|(path, value)| self.set_field(path, value)))
    }

    /// Has a fit leave alone what these settings set.
    pub(crate) fn hold_settings(&mut self, settings: &[String]) {
        for (path, value) in settings.iter().flat_map(|setting| split(setting)) {
            self.hold_setting(&path.replace(".birth_rate", ".birth.births_per_scan"), value);
        }
    }

    /// The first field in which two presets differ.
    pub(crate) fn difference(&self, other: &Self) -> Option<String> {
        fn descend(a: &mut dyn Node, b: &mut dyn Node, path: String) -> String {
            match (a.shape(), b.shape()) {
                (Shape::Group(a), Shape::Group(b)) => {
                    match a.into_iter().zip(b).find(|(a, b)| !a.value.equals(b.value)) {
                        Some((a, b)) => descend(a.value, b.value, join(&path, a.spec.name)),
                        None => path,
                    }
                }
                _ => path,
            }
        }
        (self != other).then(|| descend(&mut self.clone(), &mut other.clone(), String::new()))
    }
}
