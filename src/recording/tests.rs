use rand::{RngExt, SeedableRng};

use super::*;
use crate::engine::numeric::algebra::Point;
use crate::engine::numeric::random::{Random, uniform};
use crate::tests::preset;

fn files(detections: Option<&str>, truth: Option<&str>, preset: &Preset) -> Result<Files> {
    let recording = preset.recording.clone().unwrap_or_default();
    Ok(Files {
        detections: detections
            .map(|text| DataFile::parse(text, "d.csv", FileKind::Detections, &recording.detections_format))
            .transpose()?,
        truth: truth
            .map(|text| DataFile::parse(text, "t.csv", FileKind::Truth, &recording.truth_format))
            .transpose()?,
    })
}

fn read(detections: Option<&str>, truth: Option<&str>, settings: &str) -> Result<Recorded> {
    let preset = preset(&format!("({settings})"));
    Recorded::new(&files(detections, truth, &preset)?, &preset)
}

fn detections(text: &str, settings: &str) -> Vec<Vec<Point>> {
    read(Some(text), None, settings).unwrap_or_else(|error| panic!("{text}\n{error}")).detections.unwrap()
}

const FORMS: &[&str] = &[
    "scan,x,y\n1,1500.5,-2\n3,4,5.25\n",
    "Y , Note, X,FRAME\n5.25,\"a, b\",4,3\n-2,,1500.5,1",
    "scan;x;y\n1;1500,5;-2\n3;4;5,25\n",
    "scan;x;y;\n1;1.500,5;−2;\n;;;\n3;4;5,25;\n",
    "scan\tx\ty\n1\t1,500.5\t-2\n3\t4\t5.25\n",
    "Radar trial, day 2\n\nscan,x [km],y (cm)\n\n1,1.5005,-200\n,,\n3,0.004,525\n",
    "sep=;\nscan;x_m;y_m\n1;1500.5;-2\n3;4;5.25\n",
    "scan x y\n 1   1500.5  -2\n# a remark\n 3 4 5.25\n",
    "\"scan\",\"x\",\"y\"\n\"1\",\"1500,5\",\"-2\"\n\"scan\",\"x\",\"y\"\n\"3\",\"4\",\"5,25\"\n",
    "scan,x,y\n0,1500.5,-2\n1,,\n2,4,5.25\n",
    "time,x,y\n1700000002.2,4,5.25\n1700000000,1500.5,-2\n",
    "t [ms],x,y\n100,1500.5,-2\n1900,4,5.25\n",
    "timestamp,x,y\n2024-03-01T00:59:59+01:00,1500.5,-2\n2024-03-01 00:00:01,4,5.25\n",
    "date,time,x,y\n31.01.2024,23:59:59,1500.5,-2\n01.02.2024,00:00:01,4,5.25\n",
    "time,x,y\n1/31/2024 11:59:59 PM,1500.5,-2\n2/1/2024 12:00:01 AM,4,5.25\n",
    "time,x,y\n31-Jan-2024 23:59:59,1500.5,-2\n01-Feb-24 00:00:01,4,5.25\n",
    "time,x,y\n\"January 31, 2024 11:59:59 PM\",1500.5,-2\nThu Feb  1 00:00:01 2024,4,5.25\n",
    "time,x,y\n\"Wed, 31 Jan 2024 23:59:59 GMT\",1500.5,-2\n\"Thu, 1 Feb 2024 01:00:01 +0100\",4,5.25\n",
    "\"scan,x,y\"\n\"1,1500.5,-2\"\n\"3,4,5.25\"\n",
    "# scan,x,y\n-,km,cm\n1,1.5005,-200\n2,NA,NA\nNaN,NaN,NaN\n3,0.004,525\n",
    "frame,timestamp,x,y\n1,noon,1500.5,-2\n3,later,4,5.25\n",
    "scan, note, x, y\n1, \"a, \"\"b\"\"\", 1500.5, -2\n3,  \"\" , 4, 5.25\nEnd of export\n",
    "scan x y a b c\n1 1500.5 -2 d e f\n3 4 5.25 d e f\n\0\nPixel size 0.1\n",
    "X,scan,x,y\n1,1,1500.5,-2\n2,2,,\n3,3,4,5.25\n",
    "scan,x,y,Scan\n1,1500.5,-2,1\n3,4,5.25,3\n",
    "time,x,y\n23:59:59,1500.5,-2\n00:00:01,4,5.25\n",
    "time,x,y\n20240101T120000,1500.5,-2\n20240101T120002,4,5.25\n",
    "X1;Y1;X2;Y2\n1500,5;-2;NA;NA\n;;;\nNA;NA;4;5,25\n",
    "frame,X1,Y1,X2,Y2\n-,km,cm,km,cm\n1,1.5005,-200,,\n3,,,0.004,525\n",
    "1,-1,1500,-4,1,4,0.9,-1,-1,-1\n3,-1,3,5,2,0.5,0.8,-1,-1,-1\n",
    "1;-1;1500;-4;1;4;0,9;-1;-1;-1\n3;-1;3;5;2;0,5;0,8;-1;-1;-1\n",
];

#[test]
fn files_as_people_save_them_give_the_clean_result() {
    for text in FORMS {
        let found = detections(text, "");
        assert_eq!(found.iter().map(Vec::len).collect::<Vec<_>>(), [1, 0, 1], "{text}");
        assert!(
            (found[0][0] - Point::new(1500.5, -2.0)).norm() < 1e-9
                && (found[2][0] - Point::new(4.0, 5.25)).norm() < 1e-9,
            "{text}"
        );
    }
}

#[test]
fn what_is_ambiguous_or_damaged_is_refused_with_its_place() {
    for (text, expected) in [
        ("scan,x,y\n1,2,3\n\n\n2,NaN,3\n", "d.csv:5: column `x` has `NaN`"),
        ("scan,x,y\n1,2,1e999\n", "d.csv:2: column `y` has `1e999`"),
        ("scan,x,y\n1,2,3\n2,4\n", "d.csv:3: column `y` is empty"),
        ("scan,x,y\n1,2,5,3,5\n", "d.csv:2: 5 cells where 3 are expected"),
        ("scan,x,y,note\n1,2,3,\"open\n2,3,4,b\n", "d.csv:2: a quotation mark"),
        ("scan,x,y\n1000000000000000,2,3\n", "the limit of 1000000"),
        ("scan,x,y\n1,2,3\n\0\0\n2,3,4\n", "line 3 has NUL characters"),
        ("scan,x,y\n1,2,3\ny,x,scan\n2,3,4\n", "d.csv:3: column `scan` has `y`"),
        ("a,b,c,d,e\nf,g,h,1,2\n", "The header has: a, b, c, d, e"),
        ("scan,x,y\n1.5,2,3\n", "not a whole number"),
        ("time,x,y\n5,2,3\n1700000000,2,3\n", "d.csv:3: this is 1699999995 s after d.csv:2"),
        ("scan\tx\ty\n1\t1,234\t3\n", "line 2: `1,234` could have decimals or thousands"),
        ("scan;x;y\n1;1,5;3\n2;1.5;3\n", "d.csv:3: column `x` has `1.5`"),
        ("time,x,y\n1700000000000,2,3\n", "as in time [ms]"),
        ("time,x,y\n1,2,3\n,4,5\n", "d.csv:3: the time is empty"),
        ("time,x,y\n01/02/2024 10:00,2,3\n", "date_order=DayFirst"),
        ("scan,x [furlong],y\n1,2,3\n", "unknown unit"),
        ("scan,x,x,y\n1,2,3,4\n", "columns 2 and 3 could both be x"),
        ("X,scan,u,v\n1,1,5,5\n2,1,6,6\n3,2,7,7\n", "no column for the position"),
        ("frame,x1,y1,x2,y2\n1,5,5,9,9\n2,6,5,10,9\n", "the corners of a box"),
        ("frame,head_x,head_y,tail_x,tail_y\n1,5,5,9,9\n1,6,5,10,9\n", "points of one target"),
        ("frame,x1_cm,y1_cm,x2_mm,y2_mm\n1,5,5,1,1\n", "differ in their units"),
        ("time,x,y\n0,1,1\n50000,1,1\n50001,1,1\n50002,1,1\n", "d.csv:2: this time is more than 1000 scans away"),
        ("scan,range,bearing\n1,2,3\n", "degrees or radians"),
        ("scan,range,theta_rad\n1,2,3\n", "where its angles start"),
        ("scan,range,bearing_deg\n1,2,3\n", "the preset's sensor measures x and y"),
        ("scan,u,v\n1,2,3\n", "The header has: scan, u, v"),
        ("1,2,3\n", "The file has no header"),
        ("scan,x,y\n", "no rows of data"),
        ("", "no table was found"),
    ] {
        let error = read(Some(text), None, "").map(drop).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(expected), "{text}\n{error}");
    }
}

#[test]
fn times_that_do_not_suit_the_scan_period_give_a_warning() {
    for (text, expected) in [
        ("time,x,y\n45000.5,1,1\n45000.5001,1,1\n", "in one scan"),
        ("time,x,y\n0,1,1\n1000,1,1\n2000,1,1\n", "most scans are empty"),
    ] {
        assert!(read(Some(text), None, "").unwrap().notes[0].contains(expected));
    }
}

#[test]
fn a_recording_without_rows_cannot_be_fitted() {
    let preset = Preset::built_in("own-data").unwrap();
    let error = FirstGuess::apply(&files(Some("time,x,y\n"), None, &preset).unwrap(), &mut preset.clone()).unwrap_err();
    assert!(error.to_string().starts_with("d.csv: "));
}

#[test]
fn settings_correct_columns_and_units() {
    let format = "recording: (detections_format: (columns: (scan: \"3\", x: \"U\", y: \"x\"), length_unit: Feet))";
    assert_eq!(detections("u,x,n\n10,20,1\n", format), [[Point::new(3.048, 6.096)]]);
    let boxes = "1,-1,0,0,2,2,0.9,-1,-1,-1\n2,-1,0,0,2,2,0.3,-1,-1,-1\n";
    assert_eq!(
        detections(boxes, "recording: (detections_format: (min_confidence: 0.5))"),
        [vec![Point::new(1.0, 1.0)], vec![]]
    );
    assert!(read(Some(boxes), None, "").unwrap().y_down);
}

/// Each report as "when id x y".
fn true_reports(text: &str, format: &str) -> Vec<String> {
    let format = crate::preset::parse_ron(&format!("({format})"), "").unwrap();
    let file = DataFile::parse(text, "", FileKind::Truth, &format).unwrap_or_else(|error| panic!("{text}\n{error}"));
    let shown = file.rows.iter().filter_map(|row| {
        Some(format!("{} {} {} {}", row.when, row.id.as_deref().unwrap_or("-"), row.place?.x, row.place?.y))
    });
    shown.collect()
}

#[test]
fn objects_in_a_row_are_named_by_their_columns_or_titles() {
    let football = ",,,Home,,Home,,,\n,,,11,,1,,,\nPeriod,Frame,Time [s],Player11,,Player1,,Ball,\n\
                    1,7,0.04,1,2,NaN,NaN,5,6\n1,8,0.08,1,3,7,8,NaN,NaN\n";
    let mice = "scorer,net,net,net,net,net,net,net,net,net\nindividuals,a,a,a,a,a,a,b,b,b\n\
                bodyparts,nose,nose,nose,tail,tail,tail,nose,nose,nose\n\
                coords,x,y,likelihood,x,y,likelihood,x,y,likelihood\n\
                0,,,,,,,,,\n1,1,2,0.9,3,4,0.2,5,6,0.1\n2,,,,,,,7,8,0.9\n";
    let poses = "track,frame_idx,head.x,head.y,tail.x,tail.y\nA,1,1,2,3,4\nB,1,5,6,7,8\n";
    for (text, format, expected) in [
        (football, "", &["7 Player11 1 2", "7 Ball 5 6", "8 Player11 1 3", "8 Player1 7 8"][..]),
        (football, r#"objects: ["player 1", "ball"]"#, &["7 Ball 5 6", "8 Player1 7 8"]),
        (mice, r#"objects: ["nose"]"#, &["1 a nose 1 2", "1 b nose 5 6", "2 b nose 7 8"]),
        (mice, "min_confidence: 0.5", &["1 a nose 1 2", "2 b nose 7 8"]),
        (poses, r#"objects: ["tail"]"#, &["1 A 3 4", "1 B 7 8"]),
        ("t,x1_km,x2_km,y1_km,y2_km\n5,2,1,3,4\n", "", &["5 1 2000 3000", "5 2 1000 4000"]),
        ("t,shipLat,shipLon,tugLat,tugLon\n5,1,2,3,4\n", "", &["5 ship 2 1", "5 tug 4 3"]),
        ("x,y,x,y\nNA,NA,NA,NA\n3,4,1,2\n", "", &["2 1 3 4", "2 2 1 2"]),
        ("scan,x,y,x1,y1,x2,y2\n1,2,2,1,1,3,3\n", "", &["1 - 2 2"]),
        ("scan,lat,lon,acc_x,acc_y,mag_x,mag_y\n1,2,3,1,1,0,0\n", "", &["1 - 3 2"]),
    ] {
        assert_eq!(true_reports(text, format), expected, "{text}");
    }
    assert!(read(Some(mice), None, "").unwrap().notes[0].contains("`a tail` and `b nose` counts as a target"));
}

#[test]
fn an_id_is_the_column_whose_values_follow_the_targets() {
    let ids = |header: &str, rows: [&str; 4]| {
        let rows = rows.iter().zip([1, 1, 2, 2]).map(|(cells, scan)| format!("{scan},0,0,{cells}\n"));
        let reports = true_reports(&format!("scan,x,y,{header}\n{}", String::from_iter(rows)), "");
        String::from_iter(reports.iter().filter_map(|report| report.split(' ').nth(1)))
    };
    assert_eq!(ids("id,lane_id,carID", ["1,7,a", "3,7,b", "6,7,b", "8,7,a"]), "abba");
    assert_eq!(ids("id,label", ["1,a", "2,b", "3,a", "4,b"]), "abab");
    assert_eq!(ids("id,class_id", ["1,a", "2,a", "3,a", "4,a"]), "----");
    assert_eq!(ids("id,car_id", ["1,a", "2,b", "1,a", "2,b"]), "1212");
    assert_eq!(ids("label", ["1", "2", "3", "4"]), "1234");
    assert_eq!(true_reports("x,y,scan\n1,5,1\n2,5,2\n3,5,3\n", "")[2], "3 - 3 5");
}

#[test]
fn the_order_of_the_rows_shows_whether_midnight_was_passed() {
    let file = |hours: &[u32]| {
        let rows = String::from_iter(hours.iter().map(|hour| format!("{hour}:00,1,1\n")));
        DataFile::parse(&format!("time,x,y\n{rows}"), "", FileKind::Truth, &FileFormat::default()).unwrap()
    };
    for (written, meant) in [
        (&[18, 22, 2, 8][..], &[18, 22, 26, 32][..]),
        (&[23, 0, 1, 22, 23, 0], &[23, 24, 25, 22, 23, 24]),
        (&[1, 0, 23, 22], &[25, 24, 23, 22]),
        (&[1, 6, 23], &[1, 6, 23]),
        (&[12, 13, 9, 10], &[12, 13, 9, 10]),
        (&[0, 8, 16, 23, 0, 8, 16, 23], &[0, 8, 16, 23, 0, 8, 16, 23]),
    ] {
        let file = file(written);
        assert_eq!(Vec::from_iter(file.rows.iter().map(|row| row.when as u32 / 3600)), meant);
        assert_eq!(file.warnings().any(|warning| warning.contains("on line 6")), written.len() == 8);
    }
}

#[test]
fn bearings_follow_the_header_or_a_setting() {
    for (text, format) in [
        ("scan,Azimuth (°)\n1,60\n", ""),
        ("scan,bearing_rad\n1,1.0471975511965976\n", ""),
        ("scan,angle [deg from east]\n1,30\n", ""),
        ("scan,theta\n1,30\n", "bearing_unit: Degrees, bearing_from: East"),
    ] {
        let found =
            detections(text, &format!("sensor: (measures: Bearing()), recording: (detections_format: ({format}))"));
        assert!((found[0][0].y.to_degrees() - 60.0).abs() < 1e-12, "{text}");
    }
}

#[test]
fn flights_keep_their_ids_and_share_a_clock_with_the_detections() {
    let truth = "time,icao24,lat,lon,heading\n118,3e3078,1,10,90\n121,3e3078,0,11,90\n100,007,1,10,0\n";
    let recorded =
        read(Some("time,x,y\n111,5,5\n"), Some(truth), "scan_period: 10, recording: (origin: (0, 10))").unwrap();
    let truth = recorded.truth.unwrap();
    let north = 110_574.39;
    let east = 111_319.49;
    assert_eq!(recorded.detections.unwrap().iter().map(Vec::len).collect::<Vec<_>>(), [0, 1, 0]);
    assert_eq!((&*truth[0][0].id, &*truth[2][0].id, truth[2].len()), ("007", "3e3078", 1));
    assert!(
        (truth[0][0].position - Point::new(0.0, north)).norm() < 0.1
            && (truth[2][0].position - Point::new(east, 0.0)).norm() < 0.1
    );
    assert!(
        read(Some("scan,x,y\n1,5,5\n"), Some("time,id,x,y\n0,a,1,1\n"), "")
            .map(drop)
            .unwrap_err()
            .to_string()
            .contains("cannot be matched")
    );
}

#[test]
fn a_stray_outlier_does_not_move_the_proposal() {
    let mut random = Random::seed_from_u64(7);
    let mut text = "time,x,y\n".to_owned();
    for (scan, target) in (0..60).flat_map(|scan| (0..4).map(move |target| (f64::from(scan), f64::from(target)))) {
        text += &format!(
            "{},{},{}\n",
            2.5 * scan + 0.05 * uniform(&mut random),
            10.0 * scan + uniform(&mut random),
            200.0 * target + uniform(&mut random)
        );
    }
    let fitted = |text: &str| {
        let mut preset = Preset::built_in("own-data").unwrap();
        FirstGuess::apply(&files(Some(text), None, &preset).unwrap(), &mut preset).unwrap();
        preset
    };
    let clean = fitted(&text);
    let stray = fitted(&(text.clone() + "50,9e6,-4e6\n"));
    assert_eq!((clean.scan_period, &clean.sensor, &clean.filters), (2.5, &stray.sensor, &stray.filters));
    let recorded = Recorded::new(&files(Some(&text), None, &clean).unwrap(), &clean).unwrap();
    let scenario = crate::run::scenario::Scenario::new(&clean, Some(&recorded)).unwrap();
    assert!(scenario.notes.is_empty());
    assert!(
        crate::run::FilterOutcome::of_all_filters(&clean, &scenario)
            .iter()
            .all(|outcome| outcome.records[30].estimates.len() == 4)
    );

    let elsewhere =
        crate::run::scenario::Scenario::new(&crate::tests::changed("pedestrians", &[]), Some(&recorded)).unwrap();
    assert!(elsewhere.notes[0].contains("outside the sensor's region"));
}

#[test]
fn mutated_files_give_an_error_or_finite_scans() {
    let mut random = Random::seed_from_u64(8);
    let pieces = [",", ";", "\n", "\"", "-", "e99", ".", "9", " ", "é", "[", "#", "", ":", "/"];
    for round in 0..3000 {
        let mut text = FORMS[round % FORMS.len()].to_owned();
        for _ in 0..random.random_range(1..4) {
            let start = text.floor_char_boundary(random.random_range(0..text.len()));
            let end = text.ceil_char_boundary(start + random.random_range(0..3));
            text.replace_range(start..end, pieces[random.random_range(0..pieces.len())]);
        }
        match read(Some(&text), Some(&text), "scans: 5") {
            Ok(recorded) => {
                assert!(recorded.detections.unwrap().iter().flatten().all(|z| z.sum().is_finite()), "{text}")
            }
            Err(error) => assert!(error.is_bad_input() && error.to_string().contains(".csv"), "{text}\n{error}"),
        }
    }
}
