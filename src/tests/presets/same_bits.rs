//! A seed gives the same bits on every processor and system.
//!
//! The digests hold for this version's arithmetic. A change that alters one on purpose changes users' results too, and
//! so the edition that result folders name.

use crate::experiment::Edition;
use crate::tests::*;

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
    let runs: [(&str, &[&str], u64); 14] = [
        ("adaptive-birth", &[], 0x75c2_88f8_d63d_1472),
        ("partially-uniform-birth", &[], 0x411f_3295_8f2f_bf09),
        ("four-sites", &["metric.order=1.5"], 0xfb75_d9d5_75c1_061b),
        ("auxiliary-phd", &[], 0x66f3_9c34_6dbf_8c48),
        ("mop-phd", &[], 0x447a_327c_b532_da55),
        ("particle-phd-line", &[options], 0xcb3f_10de_633c_8275),
        ("spawning", &["filters[1].method=AuxiliaryPhd(proposal: FullyAdapted)", view], 0xeeb0_95e9_27ab_739b),
        ("turning-targets", &[], 0x7e3d_ad4e_4082_9918),
        ("turning-targets", &["filters.*.method=Pmb"], 0x5f4d_eb8d_8b95_9ae1),
        ("why-the-phd", &[], 0x67c3_a0ff_d9d4_017b),
        ("edge-entry", &["sensor.blind_zones=[(centre: (300, 0))]"], 0x1d8c_94b8_8d06_2449),
        ("birth-shortcuts", &[], 0x799f_67a6_e937_8520),
        ("five-at-once", &[], 0x76cc_84da_b2b0_452b),
        ("meet-and-part", &[], 0x5c08_046d_1251_8e57),
    ];
    let found = runs.map(|(name, settings, _)| digest(&changed(name, &[&["scans=25"], settings].concat())));
    assert!(found == runs.map(|(.., pinned)| pinned), "{found:#x?}");
    assert_eq!(Edition::CURRENT, Edition::of(4, found.into_iter().fold(0, u64::wrapping_add)));
}
