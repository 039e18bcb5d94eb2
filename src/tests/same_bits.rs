//! A seed gives the same bits on every processor and system.
//!
//! The digests hold for this version's arithmetic. A change that alters one on purpose changes users' results too.

use super::*;

/// FNV-1a over the detections, and each filter's estimates and scores.
fn digest(preset: &Preset) -> u64 {
    const QUANTITIES: [Quantity; 6] = [
        Quantity::Mass,
        Quantity::Ospa,
        Quantity::Ospa2,
        Quantity::Bhattacharyya,
        Quantity::Ess,
        Quantity::LogLikelihood,
    ];
    let scenario = Scenario::load(preset).unwrap();
    let mut numbers: Vec<f64> =
        scenario.scans.iter().flat_map(|scan| &scan.observation.detections).flat_map(|z| [z.x, z.y]).collect();
    for record in run(preset).iter().flat_map(|outcome| &outcome.records) {
        numbers.extend(QUANTITIES.iter().filter_map(|&quantity| record.get(quantity)));
        numbers
            .extend(record.estimates.iter().flat_map(|found| [found.position.x, found.velocity.y, found.label.into()]));
    }
    let bytes = numbers.iter().flat_map(|number| (number + 0.0).to_le_bytes());
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

#[test]
fn the_presets_give_their_pinned_bits() {
    let options = "filters.*.particles=(resampling: Multinomial, tempering: 0.7, proposal: Detections)";
    let view = "sensor=(measures: RangeBearing(), field_of_view: true, blind_zones: [()], clutter_patches: [(centre: (90, 0))])";
    let runs: [(&str, &[&str], u64); 10] = [
        ("adaptive-birth", &[], 0xdb29_5d00_0fa1_8c32),
        ("partially-uniform-birth", &[], 0xf22c_6ef3_6fa2_eca2),
        ("four-sites", &["metric.order=1.5"], 0x5ab5_f2bc_a729_a729),
        ("auxiliary-phd", &[], 0x05d8_f0ea_b718_8937),
        ("mop-phd", &[], 0x7a69_12b5_873c_7ec3),
        ("particle-phd-line", &[options], 0x064c_3b21_9d73_8c9f),
        ("spawning", &["filters[1].method=AuxiliaryPhd(proposal: FullyAdapted)", view], 0x43a4_9654_1e93_4448),
        ("turning-targets", &[], 0x9c6b_d396_08dc_9901),
        ("turning-targets", &["filters.*.method=Pmb"], 0x9381_2c16_79d6_9705),
        ("why-the-phd", &[], 0x9fb3_f8b3_1ff9_51a7),
    ];
    let found = runs.map(|(name, settings, _)| digest(&changed(name, &[&["scans=25"], settings].concat())));
    assert!(found == runs.map(|(.., pinned)| pinned), "{found:#x?}");
}
