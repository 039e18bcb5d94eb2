//! A sweep and a single scan's setting name a field by its path. An edit may move that field, or remove it.

use std::collections::BTreeMap;

use super::Preset;
use super::label::fits_a_path;
use super::path::{find_item, item_name, join, segments};
use super::schema::{Node, Shape};

/// What an edit has done to the field that a path names.
#[derive(Clone, PartialEq)]
enum FieldFate {
    Stays,
    /// It has this path now.
    Moved(String),
    Gone,
}

/// Whether two list items differ in nothing but their names.
fn is_renamed(old: &mut dyn Node, new: &mut dyn Node) -> bool {
    let (Shape::Group(old), Shape::Group(new)) = (old.shape(), new.shape()) else { return false };
    old.iter().zip(&new).all(|(old, new)| old.spec.name == "name" || old.value.equals(new.value))
}

/// Where an item is after the edit. Items are only changed, appended or removed, and never put in another order.
fn new_place(old: &mut [&mut dyn Node], new: &mut [&mut dyn Node], index: usize) -> Option<usize> {
    let name = item_name(old[index]);
    if old.len() == new.len() && (name == item_name(new[index]) || is_renamed(old[index], new[index])) {
        return Some(index);
    }
    if name.is_some() {
        return new.iter_mut().position(|item| item_name(*item) == name);
    }
    let removed = old.len().saturating_sub(new.len());
    let first_removed = old.iter().zip(&*new).position(|(old, new)| !old.equals(&**new)).unwrap_or(new.len());
    match index {
        _ if index < first_removed => Some(index),
        _ if index < first_removed + removed => None,
        _ => Some(index - removed),
    }
}

/// What a path calls an item. A name outranks a place, so the place 2 is written 02 if another item is named 2.
fn key_of(items: &mut [&mut dyn Node], index: usize) -> String {
    let name = item_name(items[index]).filter(|name| fits_a_path(name));
    let mut keys = name.into_iter().chain([index.to_string()]);
    keys.find(|key| find_item(items, key).1 == Some(index)).unwrap_or_else(|| format!("0{index}"))
}

/// Walks down both presets. `walked` is the new path so far, and `has_moved` says whether it differs from the old one.
fn trace(old: &mut dyn Node, new: &mut dyn Node, path: &[&str], walked: String, has_moved: bool) -> FieldFate {
    let arrived = |path: String| if has_moved { FieldFate::Moved(path) } else { FieldFate::Stays };
    let Some((&segment, rest)) = path.split_first() else { return arrived(walked) };
    let inner = match (old.shape(), new.shape()) {
        (Shape::List(old), Shape::List(new)) => {
            return trace_item(&mut old.items(), &mut new.items(), path, walked, has_moved);
        }
        (Shape::Group(old), Shape::Group(new)) => {
            let old = old.into_iter().find(|field| field.spec.name == segment);
            let new = new.into_iter().find(|field| field.spec.name == segment);
            if let Some((old, new)) = old.zip(new) {
                return trace(old.value, new.value, rest, join(&walked, segment), has_moved);
            }
            None
        }
        (Shape::Choice(old), Shape::Choice(new)) => old.payload().zip(new.payload()),
        (Shape::Optional(old), Shape::Optional(new)) => old.value().zip(new.value()),
        (Shape::Pair(_), Shape::Pair(_)) => return arrived(format!("{walked}[{segment}]")),
        _ => None,
    };
    match inner {
        Some((old, new)) => trace(old, new, path, walked, has_moved),
        // No list is left in which the field could move. The caller checks that it is still there.
        None => arrived(join(&walked, &path.join("."))),
    }
}

fn trace_item(
    old: &mut [&mut dyn Node],
    new: &mut [&mut dyn Node],
    path: &[&str],
    walked: String,
    has_moved: bool,
) -> FieldFate {
    let segment = path[0];
    let rest = &path[1..];
    if segment == "*" {
        // One path cannot follow a field that has moved in only some of the items.
        let all_stay = (0..old.len()).all(|index| match new_place(old, new, index) {
            Some(place) => trace(old[index], new[place], rest, String::new(), false) == FieldFate::Stays,
            None => true,
        });
        return match (all_stay, has_moved) {
            (false, _) => FieldFate::Gone,
            (true, false) => FieldFate::Stays,
            (true, true) => FieldFate::Moved(join(&walked, &path.join("."))),
        };
    }
    // Under a `*`, an item may never have had the field.
    let Some(index) = find_item(old, segment).1.filter(|&index| index < old.len()) else { return FieldFate::Stays };
    let Some(place) = new_place(old, new, index) else { return FieldFate::Gone };
    let is_same = find_item(new, segment).1 == Some(place) && item_name(old[index]) == item_name(new[place]);
    let key = if is_same { segment.to_owned() } else { key_of(new, place) };
    trace(old[index], new[place], rest, format!("{walked}[{key}]"), has_moved || !is_same)
}

impl Preset {
    fn field_paths(&self) -> impl Iterator<Item = &String> {
        let swept = self.study.sweeps.iter().map(|sweep| &sweep.path);
        swept.chain(self.single_scan.iter().map(|setting| &setting.path))
    }

    /// Keeps each sweep and each single scan's setting on the field that it had `before` an edit. It is removed with
    /// its field. Returns what was removed, in words.
    pub(crate) fn follow_fields(&mut self, before: &Self) -> Vec<String> {
        if self.field_paths().next().is_none() {
            return Vec::new();
        }
        let mut old = before.clone();
        let mut new = self.clone();
        let mut fates = BTreeMap::new();
        for path in before.field_paths() {
            fates.entry(path.clone()).or_insert_with(|| {
                let fate = trace(&mut old, &mut new, &segments(path), String::new(), false);
                let new_path = if let FieldFate::Moved(moved) = &fate { moved } else { path };
                match (before.has_field(path), self.has_field(new_path)) {
                    (false, _) => FieldFate::Stays,
                    (true, false) => FieldFate::Gone,
                    (true, true) => fate,
                }
            });
        }
        let mut removed = Vec::new();
        let mut follow = |path: &mut String, kind: &str| {
            let fate = fates.get(path).cloned().unwrap_or(FieldFate::Stays);
            match &fate {
                FieldFate::Stays => {}
                FieldFate::Moved(moved) => path.clone_from(moved),
                FieldFate::Gone => removed.push(format!("the {kind} of {}", before.label_of(path))),
            }
            fate != FieldFate::Gone
        };
        self.study.sweeps.retain_mut(|sweep| follow(&mut sweep.path, "sweep"));
        self.single_scan.retain_mut(|setting| follow(&mut setting.path, "single scan's value"));
        removed.dedup();
        removed
    }

    fn has_field(&self, path: &str) -> bool {
        self.label_of(path).is_of_field()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::preset::{Birth, ScanSetting, Sweep};

    fn swept(path: &str) -> Preset {
        let text = include_str!("../../tests/inputs/window/swept-gaussian.ron");
        let mut preset = Preset::parse(text, "test").unwrap();
        preset.study.sweeps = vec![Sweep { path: path.to_owned(), values: vec![1.0] }];
        preset
    }

    /// The sweep's path after the edit.
    fn edited(preset: &mut Preset, edit: impl FnOnce(&mut Preset)) -> Option<String> {
        let before = preset.clone();
        edit(preset);
        let removed = preset.follow_fields(&before);
        assert_eq!(removed.len(), 1 - preset.study.sweeps.len());
        preset.study.sweeps.first().map(|sweep| sweep.path.clone())
    }

    fn remove_gaussian(preset: &mut Preset, index: usize) {
        let Birth::Gaussians(sites) = &mut preset.filters[0].birth else { unreachable!() };
        sites.remove(index);
    }

    #[test]
    fn a_sweep_stays_with_its_item_whichever_is_removed() {
        type Remove = fn(&mut Preset, usize);
        let lists: [(&str, &str, Remove); 3] = [
            ("filters[A].birth", "weight", remove_gaussian),
            ("targets", "position[1]", Preset::remove_target),
            ("sensor.blind_zones", "radius", |preset, index| _ = preset.sensor.blind_zones.remove(index)),
        ];
        for (list, field, remove) in lists {
            for (chosen, removed) in (0..3).flat_map(|chosen| (0..3).map(move |removed| (chosen, removed))) {
                let path = format!("{list}[{chosen}].{field}");
                let mut preset = swept(&path);
                // Setting the field and removing the item must give the same in either order.
                let mut expected = preset.clone();
                expected.set_field(&path, "0.77").unwrap();
                remove(&mut expected, removed);
                let followed = edited(&mut preset, |preset| remove(preset, removed));
                assert_eq!(followed.is_none(), chosen == removed, "{path} without {removed}");
                followed.iter().for_each(|path| preset.set_field(path, "0.77").unwrap());
                expected.study = preset.study.clone();
                assert_eq!(preset, expected, "{path} without {removed}");
            }
        }
    }

    #[test]
    fn a_sweep_follows_its_filter_through_a_renaming() {
        let mut preset = swept("filters[B].birth[1].weight");
        preset.filters.push(preset.filters[0].clone());
        preset.filters[1].name = "B".to_owned();
        for (name, key) in [("", "1"), ("A", "1"), ("a=b", "1"), ("Mine", "Mine")] {
            let path = edited(&mut preset, |preset| preset.filters[1].name = name.to_owned());
            assert_eq!(path.unwrap(), format!("filters[{key}].birth[1].weight"));
        }
    }

    #[test]
    fn a_sweep_goes_with_a_field_that_is_replaced_and_stays_through_other_edits() {
        let set = |path: &str, setting: &str| {
            edited(&mut swept(path), |preset| preset.assign_all(&[setting.to_owned()]).unwrap())
        };
        let weight = "filters.A.birth.1.weight";
        assert_eq!(set(weight, "filters[A].birth[1].position_std=9").as_deref(), Some(weight));
        assert_eq!(set(weight, "filters[A].birth=MeasurementDriven()"), None);
        assert_eq!(set("sensor.measures.std", "sensor.measures=RangeBearing()"), None);
        assert!(set("filters.*.birth_rate", "filters[A].birth=MeasurementDriven()").is_some());
        assert!(set("no.such.field", "seed=3").is_some());
        assert_eq!(edited(&mut swept("filters.*.birth[1].weight"), |preset| remove_gaussian(preset, 0)), None);

        let mut preset = swept("filters[A].birth.numbers[cap].value");
        preset.set_field("filters[A].birth", r#"PreviousDetections(numbers: [(name: "cap", value: 0.1)])"#).unwrap();
        let replace = |preset: &mut Preset| preset.set_field("filters[A].birth.numbers", r#"[(name: "depth")]"#);
        assert_eq!(edited(&mut preset, |preset| replace(preset).unwrap()), None);
    }

    #[test]
    fn a_single_scans_value_follows_too() {
        let mut preset = swept("sensor.clutter_per_scan");
        preset.single_scan = vec![ScanSetting { scan: 2, path: "filters[A].birth[2].weight".to_owned(), value: 0.5 }];
        edited(&mut preset, |preset| remove_gaussian(preset, 0));
        assert_eq!(preset.single_scan[0].path, "filters[A].birth[1].weight");
    }
}
