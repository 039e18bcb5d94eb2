use super::*;

const MAP: &str = "birth-map four-sites --filter GM-PHD --runs 2 --set scans=12 --set birth_map=(cells:32,wait:5)";

#[test]
fn the_map_of_four_sites_is_lit_at_them_alone_and_reruns_from_its_folder() {
    let desk = Desk::new();
    assert!(desk.ok(&format!("{MAP} --out map")).stdout.contains("False tracks a scan"));
    assert!(desk.read("map/birth-map.csv").starts_with("filter,x,y,found,delay"));
    let rows = desk.table("map/birth-map.csv");
    assert_eq!(rows.len(), 32 * 32);
    let near =
        |row: &Row, (x, y): (f64, f64), reach: f64| libm::hypot(number(row, "x") - x, number(row, "y") - y) < reach;
    let sites = [(0.0, 0.0), (400.0, -600.0), (-800.0, -200.0), (-200.0, 800.0)];
    assert!(sites.iter().all(|&site| rows.iter().any(|row| near(row, site, 50.0) && number(row, "found") > 0.0)));
    let far: Vec<&Row> = rows.iter().filter(|row| sites.iter().all(|&site| !near(row, site, 400.0))).collect();
    assert!(far.len() > 400 && far.iter().all(|row| row["found"] == "0" && row["delay"].is_empty()));
    let mean = rows.iter().map(|row| number(row, "found")).sum::<f64>() / 1024.0;
    assert_eq!(number(&desk.table("map/summary.csv")[0], "found"), mean);
    assert!(desk.read("map/birth-map.svg").contains("false tracks"));

    desk.ok("birth-map map --out again");
    assert_eq!(desk.read("map/birth-map.csv"), desk.read("again/birth-map.csv"));
    desk.refused("run four-sites --out map", "holds the results of a birth map");
}

#[test]
fn a_map_says_what_it_leaves_out_and_refuses_what_it_cannot_do() {
    let desk = Desk::new();
    let small = "--runs 1 --set scans=2 --set birth_map.wait=2 --set birth_map.cells=16";
    assert!(desk.ok(&format!("birth-map own-data {small}")).stderr.contains("the recording is left out"));
    let edited = desk.ok(&format!("birth-map blank {small} --set what_if=[RemoveAll(scan:1)]"));
    assert!(edited.stderr.contains("what-if edits are left out"));
    desk.refused("birth-map blank --runs 0", "birth_map.runs: 0 is not allowed");
    desk.refused("birth-map blank --set filters=[] --set view.filters=[]", "no filters");
}
