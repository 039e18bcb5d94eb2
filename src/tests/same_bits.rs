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
        ("adaptive-birth", &[], 0xed2f_a914_ffb5_771d),
        ("partially-uniform-birth", &[], 0x89ae_d38b_75b8_ca0c),
        ("four-sites", &["metric.order=1.5"], 0x89fa_d783_0c55_0605),
        ("auxiliary-phd", &[], 0xd882_6f29_9e26_de73),
        ("mop-phd", &[], 0x749c_db5e_37ef_8ec9),
        ("particle-phd-line", &[options], 0xc06b_c2d7_a371_f630),
        ("spawning", &["filters[1].method=AuxiliaryPhd(proposal: FullyAdapted)", view], 0xc4ae_dbc7_5196_f97e),
        ("turning-targets", &[], 0xd220_1e38_0418_4409),
        ("turning-targets", &["filters.*.method=Pmb"], 0x9381_2c16_79d6_9705),
        ("why-the-phd", &[], 0x1703_79d8_e998_3124),
    ];
    let found = runs.map(|(name, settings, _)| digest(&changed(name, &[&["scans=25"], settings].concat())));
    assert!(found == runs.map(|(.., pinned)| pinned), "{found:#x?}");
}
