//! Edits that more than one pane can make.

use nalgebra::Matrix2;

use super::action::FirstBirthGaussian;
use super::handle::Handle;
use super::selection::Selection;
use super::workbench::Workbench;
use crate::base::quantile::to_digits;
use crate::engine::config::method::Normaliser;
use crate::engine::config::mismatch::Mismatch;
use crate::engine::numeric::algebra::{Point, velocity};
use crate::preset::schema::{Choice, carry_over};
use crate::preset::{Birth, Filter, Measures, Method, Preset, RangePrior, Site};

/// A filter of this kind that suits the preset. It takes its settings from the filters that are there.
pub fn new_filter(preset: &Preset, method: &Method, birth: &Birth) -> Filter {
    let last =
        |wanted: &dyn Fn(&Filter) -> bool| preset.filters.iter().rfind(|filter| filter.is_computed() && wanted(filter));
    let method = last(&|filter| filter.method.index() == method.index())
        .map_or_else(|| first_method(method), |same| same.method.clone());
    let mut birth = last(&|filter| filter.birth.index() == birth.index())
        .map_or_else(|| first_birth(preset, &method, birth), |same| same.birth.clone());
    if let Birth::PreviousDetections(newborn) = &mut birth
        && method.description().has_bernoulli_births()
    {
        newborn.prefer_reuters_rule();
    }
    let relative = last(&|filter| filter.method.uses_mixture() == method.uses_mixture()).cloned().unwrap_or_default();
    let birth_label = birth.variants()[birth.index()].label;
    let name = format!(
        "{}, {}{}",
        method.variants()[method.index()].label,
        birth_label[..1].to_lowercase(),
        &birth_label[1..]
    );
    let mut filter =
        Filter { name, method, birth, mixture: relative.mixture, particles: relative.particles, ..Filter::default() };
    let patches = preset.sensor.clutter_patches.iter().map(|patch| patch.clutter_per_scan);
    filter.make_room(preset.sensor.clutter_per_scan + patches.sum::<f64>() + preset.targets.len() as f64);
    if mismatch_of(preset, &filter) == Some(Mismatch::Spawning) {
        filter.assume.spawns_per_target = Some(0.0);
    }
    filter
}

/// A method with the settings that it starts with in the window.
///
/// MOP-PHD gets the exact normaliser, since the paper's can drain the mass. In a file the default stays the paper's.
pub fn first_method(kind: &Method) -> Method {
    let mut method = kind.clone();
    if let Method::MopPhd(mop) = &mut method {
        mop.normaliser = Normaliser::Exact;
    }
    method
}

/// Why the filter could not run in this preset.
pub fn mismatch_of(preset: &Preset, filter: &Filter) -> Option<Mismatch> {
    Preset { filters: vec![filter.clone()], ..preset.clone() }.mismatch(0)
}

/// A birth model that no filter has yet: over the sensor's region, and with the rate and speed of the last filter's.
fn first_birth(preset: &Preset, method: &Method, kind: &Birth) -> Birth {
    let (mut birth, region, ground) = (kind.clone(), preset.covered_region(), preset.covered_bounds(1));
    let has_bearing = preset.sensor_model().measures.has_bearing();
    let has_single_births = matches!(method, Method::MopPhd(_)) || method.description().has_bernoulli_births();
    let mut earlier = preset.filters.iter().rfind(|filter| filter.is_computed()).map(|filter| filter.birth.clone());
    carry_over(earlier.as_mut().and_then(Choice::payload), birth.payload());
    match &mut birth {
        Birth::Gaussians(sites) if !preset.random_births.is_empty() => sites.clone_from(&preset.random_births),
        Birth::Gaussians(sites) if has_bearing || has_single_births => *sites = narrow_sites(preset),
        Birth::Gaussians(sites) => {
            let (position, position_std) = ((ground.centre().x, ground.centre().y), ground.size().max() / 4.0);
            sites.push(Site { position, position_std, ..Site::default() });
        }
        Birth::Ring(ring) => {
            let (near, far) =
                if has_bearing { (region.low.x, region.high.x) } else { (0.0, ground.size().max() / 2.0) };
            ring.range_prior = Some(RangePrior { mean: (near + far) / 2.0, std: (far - near) / 4.0 });
        }
        _ => {}
    }
    birth
}

/// A Kalman filter cannot use one wide Gaussian around a sensor with bearings, and as a Bernoulli it gives only one
/// target. So there is a narrow one where each target starts or, without targets, in the middle of the region.
fn narrow_sites(preset: &Preset) -> Vec<Site> {
    let (sensor, region) = (preset.sensor_model(), preset.covered_region());
    let site = |scan: usize, position: Point, speed: f64| {
        let (origin, mut position_std) = (preset.sensor_position(scan), region.size().x / 40.0);
        let is_linear = |std: f64| sensor.is_nearly_linear(position, &(Matrix2::identity() * 4.0 * std * std), origin);
        while !is_linear(position_std) && position_std > region.size().x / 1000.0 {
            position_std /= 2.0;
        }
        let usual = Site::default();
        let [position_std, velocity_std] = [position_std, usual.velocity_std.max(speed)].map(|std| to_digits(std, 2));
        Site { position: (position.x, position.y), position_std, velocity_std, ..usual }
    };
    let of_target = |index: usize| {
        let course = preset.target_trajectory(index);
        let speed = velocity(&course.at(course.start.scan, &preset.motion_model())).amax();
        site(course.start.scan, course.start.position, speed)
    };
    if preset.targets.is_empty() {
        let middle = sensor.locate(region.centre(), preset.sensor_position(1), region.centre().x);
        return vec![site(1, middle.map(f64::round), 0.0)];
    }
    (0..preset.targets.len()).map(of_target).collect()
}

/// Appends a filter under a name that is free, puts it on view, and has Setup open it.
pub fn add_filter(bench: &mut Workbench, mut filter: Filter) {
    bench.document.edit(|preset| {
        let names = (2..).map(|number| format!("{} {number}", filter.name));
        filter.name = [filter.name.clone()]
            .into_iter()
            .chain(names)
            .find(|name| preset.filter_index(name).is_err())
            .unwrap_or_default();
        preset.filters.push(filter);
        complete(preset);
    });
    bench.focus = bench.preset().filters.len() - 1;
    bench.toggle_filter(bench.focus);
    bench.filter_to_open = Some(bench.focus);
}

pub fn replace_birth(bench: &mut Workbench, FirstBirthGaussian { filter, site }: FirstBirthGaussian) {
    bench.document.edit(|preset| {
        if let Some(owner) = preset.filters.get_mut(filter) {
            owner.birth = Birth::Gaussians(vec![site]);
        }
    });
    bench.selection = Some(Selection::Handle(Handle::Site { filter, site: 0 }));
}

/// Fills in what an edit has made necessary and has one obvious value.
pub fn complete(preset: &mut Preset) {
    if matches!(preset.sensor.measures, Measures::Bearing(_)) {
        preset
            .filters
            .iter_mut()
            .filter_map(|filter| filter.birth.range_prior())
            .for_each(|prior| _ = prior.get_or_insert_default());
    }
}
