//! Scripts read the tables by position, so each released column keeps its place. A release adds its columns here.

use std::io::Read;

use super::*;

const QUANTITIES: &str = "time,mass,newborn_mass,estimated_count,true_count,ospa,ospa_localisation,ospa_cardinality,gospa,\
    gospa_localisation,gospa_missed,gospa_false,ospa2,bhattacharyya,ess,size,persistent_mass,count_error,mass_error,\
    false_tracks,confirmations,confirmation_delay,log_likelihood";
const SUMMARY: &str = "filter,runs,mean_ospa,mean_count_error,ms_per_scan,paired_ospa_change_percent,\
    paired_ospa_change_ci95,mean_ospa_change_percent,mean_mass,mean_newborn_mass,mean_estimated_count,\
    mean_ospa_localisation,mean_ospa_cardinality,mean_gospa,mean_gospa_localisation,mean_gospa_missed,mean_gospa_false,\
    mean_ospa2,mean_bhattacharyya,mean_ess,mean_size,mean_persistent_mass,mean_mass_error,mean_false_tracks,\
    mean_confirmations,mean_confirmation_delay,mean_log_likelihood,mass_ci95,newborn_mass_ci95,estimated_count_ci95,\
    ospa_ci95,ospa_localisation_ci95,ospa_cardinality_ci95,gospa_ci95,gospa_localisation_ci95,gospa_missed_ci95,\
    gospa_false_ci95,ospa2_ci95,bhattacharyya_ci95,ess_ci95,size_ci95,persistent_mass_ci95,count_error_ci95,\
    mass_error_ci95,false_tracks_ci95,confirmations_ci95,confirmation_delay_ci95,log_likelihood_ci95";
const SUMMARY_AFTER_SWEEPS: &str = "ospa_change_ci95,rms_gospa,rms_gospa_localisation,rms_gospa_missed,rms_gospa_false,\
    rms_gospa_ci95,rms_gospa_localisation_ci95,rms_gospa_missed_ci95,rms_gospa_false_ci95,paired_runs,warned_runs,warnings";
const RUNS: &str = "filter,run,mean_mass,mean_newborn_mass,mean_estimated_count,mean_ospa,mean_ospa_localisation,\
    mean_ospa_cardinality,mean_gospa,mean_gospa_localisation,mean_gospa_missed,mean_gospa_false,mean_ospa2,\
    mean_bhattacharyya,mean_ess,mean_size,mean_persistent_mass,mean_count_error,mean_mass_error,mean_false_tracks,\
    mean_confirmations,mean_confirmation_delay,mean_log_likelihood";

#[track_caller]
fn assert_starts_with(table: &str, released: &[&str]) {
    let header = table.lines().next().unwrap();
    assert!(format!("{header},").starts_with(&(released.join(",") + ",")), "{header}");
}

#[test]
fn the_columns_of_a_study_keep_their_places() {
    let desk = Desk::new();
    desk.ok("experiment one-target --runs 2 --sweep scan_period=1,2 --sweep metric.cutoff=9 --out study");
    let swept = "scan_period,metric.cutoff";
    assert_starts_with(&desk.read("study/summary.csv"), &[SUMMARY, swept, SUMMARY_AFTER_SWEEPS]);
    let after_sweeps = "rms_gospa,rms_gospa_localisation,rms_gospa_missed,rms_gospa_false,warnings";
    assert_starts_with(&desk.read("study/runs.csv"), &[RUNS, swept, after_sweeps]);
    assert_starts_with(&desk.read("study/curves.csv"), &["filter,scan,quantity,mean,std,p10,median,p90", swept, "rms"]);
    let packed = fs::File::open(desk.path("study/runs/point-001-run-000001.csv.gz")).unwrap();
    let mut run = String::new();
    flate2::read::GzDecoder::new(packed).read_to_string(&mut run).unwrap();
    assert_starts_with(&run, &["filter,scan,ms_per_scan,warning,failure", QUANTITIES, "edition"]);
}

#[test]
fn the_columns_of_a_run_keep_their_places() {
    let desk = Desk::new();
    desk.write("t.csv", "frame,time,id,x,y\n1,0,a,0,0\n2,1,a,5,0\n3,2,a,10,0\n");
    desk.ok("run blank --truth t.csv --estimates t.csv --out run");
    let clock = "recorded_frame,recorded_time";
    let table = |name: &str| desk.read(&format!("run/{name}.csv"));
    assert_starts_with(&table("scans"), &["filter,scan", QUANTITIES, clock]);
    assert_starts_with(&table("estimates"), &["filter,scan,label,x,y,vx,vy,weight", clock]);
    assert_starts_with(&table("cardinality"), &["filter,scan,n,probability", clock]);
    assert_starts_with(&table("detections"), &["scan,x,y", clock]);
    assert_starts_with(&table("truth"), &["scan,id,x,y,vx,vy", clock]);
    assert_starts_with(&table("summary"), &[SUMMARY, SUMMARY_AFTER_SWEEPS]);
    let parting = "imported,filter,scan,by,x,y,tolerance,weight_tolerance,convention,mistake";
    let verdict = "verdict,scans_checked,phases_checked";
    assert_starts_with(&table("parting"), &[parting, verdict]);
    let scores = "scan,ospa,gospa,ospa_localisation,ospa_cardinality,gospa_localisation,gospa_missed,gospa_false,ospa2,\
        estimated_count,true_count,false_tracks,confirmations,confirmation_delay,filter";
    assert_starts_with(&desk.ok("score --truth t.csv --estimates t.csv").stdout, &[scores, clock]);
}

#[test]
fn a_recording_in_degrees_gets_them_back_at_the_end_of_its_estimates() {
    let desk = Desk::new();
    // About 11 m north and 7 m east in each second.
    let place = |second: f64| [50.8 + 1e-4 * second, -1.3 + 1e-4 * second];
    let row = |second: u8| format!("{second},a,{},{}\n", place(second.into())[0], place(second.into())[1]);
    desk.write("ship.csv", "time,id,lat,lon\n".to_owned() + &String::from_iter((0..20).map(row)));
    desk.ok("run own-data --detections ship.csv --truth ship.csv --out run");
    let header = ["filter,scan,label,x,y,vx,vy,weight,recorded_time", "latitude,longitude"];
    assert_starts_with(&desk.read("run/estimates.csv"), &header);
    let estimates = desk.table("run/estimates.csv");
    assert!(estimates.len() > 30);
    for row in &estimates {
        let [latitude, longitude] = place(number(row, "recorded_time"));
        assert!(
            (number(row, "latitude") - latitude).abs() < 1e-5 && (number(row, "longitude") - longitude).abs() < 1e-5
        );
    }

    // The folder keeps its place on the Earth, and its estimates can still be read.
    desk.ok("run run --out again");
    assert_eq!(desk.table("again/estimates.csv"), estimates);
    let said = desk.ok("run run --estimates run/estimates.csv").stdout;
    assert!(said.contains("agrees with GM-PHD in all 20 scans"), "{said}");
    desk.ok("score --truth run/truth.csv --estimates run/estimates.csv");
    desk.ok("run one-target --out simulated");
    assert!(!desk.read("simulated/estimates.csv").contains("latitude"));
}
