//! `phdlab figure`.

use super::*;

/// One target that stands at (200, −100), in a square of ±500.
const STILL: &str = "(scans: 6, sensor: (measures: Position(x: (-500, 500), y: (-500, 500)), clutter_per_scan: 0,
    detection_probability: 1), targets: [(position: (200, -100), velocity: (0, 0), process_noise: false)],
    metric: (cutoff: 35, order: 2), filters: [(name: \"A & <B>\"), (name: \"Dots\", method: SmcPhd)])";

/// Each text with its attributes.
fn texts(svg: &str) -> Vec<(&str, &str)> {
    svg.lines().filter_map(|line| line.strip_prefix("<text")?.strip_suffix("</text>")?.split_once('>')).collect()
}

fn words(svg: &str) -> Vec<&str> {
    texts(svg).into_iter().map(|(_, words)| words).collect()
}

fn attribute(attributes: &str, name: &str) -> f32 {
    attributes.split_once(&format!(" {name}=\"")).unwrap().1.split('"').next().unwrap().parse().unwrap()
}

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("still.ron", STILL);
    desk
}

#[test]
fn a_png_has_its_size_and_paper_and_the_target_where_the_ticks_of_the_svg_say() {
    let desk = desk();
    for out in ["a.svg", "a.png"] {
        desk.ok(&format!("figure still.ron --filter Dots --scan 1 --phase predict --size 600x500 --out {out}"));
    }
    let (svg, png) = (desk.read("a.svg"), image::open(desk.path("a.png")).unwrap().into_rgb8());
    assert_eq!((png.dimensions(), png[(0, 0)].0), ((600, 500), [255; 3]));
    // The x axis comes first, and a label is centred on its tick.
    let tick = |label: &str| texts(&svg).into_iter().filter(|(_, words)| *words == label).collect::<Vec<_>>();
    let x = attribute(tick("200")[0].0, "x") + attribute(tick("200")[0].0, "textLength") / 2.0;
    let y = (attribute(tick("0")[1].0, "y") + attribute(tick("−200")[1].0, "y")) / 2.0 - 4.0;
    let is_dark = |x: f32, y: f32| png[(x as u32, y as u32)].0.iter().all(|&value| value < 60);
    assert!(is_dark(x, y) && !is_dark(x + 6.0, y) && !is_dark(x, y - 6.0), "{x}, {y}");

    desk.ok("figure still.ron --theme dark --size 1600x900 --out dark.png");
    let dark = image::open(desk.path("dark.png")).unwrap().into_rgb8();
    assert!(dark.dimensions() == (1600, 900) && dark[(0, 0)].0.iter().all(|&value| value < 30));
}

#[test]
fn a_legend_lists_only_what_is_drawn() {
    let desk = desk();
    let listed = |options: &str, entries: &[&str]| {
        desk.ok(&format!("figure still.ron {options} --out a.svg"));
        entries.iter().map(|entry| words(&desk.read("a.svg")).contains(entry)).collect::<Vec<_>>()
    };
    let layers = ["Truth", "Detections", "Estimates", "Particles", "Gaussians", "OSPA pairs"];
    assert_eq!(listed("--scan 1 --phase predict", &layers), [true, false, false, false, false, false]);
    assert_eq!(listed("--scan 5", &layers), [true, true, true, true, true, false]);
    assert_eq!(listed("--scan 5 --filter Dots", &layers), [true, true, true, true, false, false]);
    let filters = ["A &amp; &lt;B&gt;", "Dots"];
    assert_eq!(listed("--plot ess", &filters), [false, true]);
    assert_eq!(listed("--plot cardinality --scan 5", &filters), [true, true]);
}

#[test]
fn ospa_states_its_unit_and_settings_and_its_curves_differ_without_colour() {
    let desk = desk();
    desk.ok("figure still.ron --plot ospa --out a.svg");
    desk.ok("experiment still.ron --runs 2 --sweep metric.cutoff=10,20 --out study");
    for (name, settings) in [("a.svg", "c = 35 m, p = 2"), ("study/figures/ospa-sweep-1.svg", "c varies, p = 2")] {
        let svg = desk.read(name);
        assert!(["OSPA (m)", settings].iter().all(|text| words(&svg).contains(text)), "{svg}");
        let is_dashed = |colour: &str| svg.lines().any(|line| line.contains(colour) && line.contains("dasharray"));
        assert!(!is_dashed("#4b3fb5") && is_dashed("#cc3311"));
    }
}

/// The filters of `names.ron`.
const NAMES: [&str; 4] = ["PHD N̂ x̄ first", "שלום", "مرشح", "滤波器 Фильтр λ"];

#[test]
fn names_in_any_script_stay_as_typed() {
    let desk = Desk::with_inputs("figure");
    let filters = NAMES.iter().flat_map(|name| ["--filter", name]);
    for subject in [&["--scan", "5"], &["--plot", "ospa"]] {
        let draw = |out| {
            let arguments = ["figure", "names.ron", "--out", out].into_iter().chain(*subject).chain(filters.clone());
            let output = desk.phdlab(&arguments.collect::<Vec<_>>());
            assert_eq!(output.status, 0, "{}", output.stderr);
            output.stderr
        };
        assert!(!draw("a.svg").contains("boxes"));
        let svg = desk.read("a.svg");
        assert!(NAMES.iter().all(|name| words(&svg).contains(name)), "{:?}", words(&svg));
        assert!(["a.png", "a.pdf"].into_iter().all(|out| draw(out).contains("the font lacks 滤波器")));
        // Each of the three boxes has its own character for whoever searches the text.
        let pdf = String::from_utf8_lossy(&fs::read(desk.path("a.pdf")).unwrap()).into_owned();
        assert!("滤波器\u{302}שم".chars().all(|letter| pdf.contains(&format!("> <{:04X}>", u32::from(letter)))));
    }
}

#[test]
fn dense_particles_are_an_image() {
    let desk = desk();
    for (options, out, mark) in [
        ("adaptive-birth --scan 2 --phase birth", "a.svg", "data:image/png"),
        ("adaptive-birth --scan 2 --phase birth --size 800x450", "a.pdf", "/MediaBox [0 0 800 450]"),
    ] {
        desk.ok(&format!("figure {options} --out {out}"));
        let bytes = fs::read(desk.path(out)).unwrap();
        assert!(bytes.len() < 3_000_000 && String::from_utf8_lossy(&bytes).contains(mark), "{out}");
    }
    assert!(desk.read("a.svg").matches("<path").count() < 2000);
}

#[test]
fn a_birth_shape_is_shaded_where_it_is_large() {
    let desk = desk();
    let shaped = r#"(scans: 1, sensor: (measures: Position(x: (-500, 500), y: (-500, 500)), clutter_per_scan: 0),
        filters: [(birth: MeasurementDriven(shape: "x > 0 && y > 0"))])"#;
    desk.write("shaped.ron", shaped);
    desk.ok("figure shaped.ron --no-titles --size 600x600 --out a.png");
    let png = image::open(desk.path("a.png")).unwrap().into_rgb8();
    // The shade is orange, and the paper and the lines of the grid are not.
    let is_shaded = |(x, y)| png[(x, y)].0[0] > png[(x, y)].0[2].saturating_add(10);
    assert_eq!([(450, 160), (190, 160), (190, 430), (450, 430)].map(is_shaded), [true, false, false, false]);
}

#[test]
fn a_figure_names_the_filters_that_it_leaves_out() {
    let desk = Desk::with_inputs("figure");
    assert!(desk.ok("figure names.ron --plot ospa --out a.svg").stderr.contains("leaves out 滤波器"));
    assert!(!desk.ok("figure names.ron --plot ospa --filter שלום --out a.svg").stderr.contains("leaves out"));
}

#[test]
fn what_cannot_be_drawn_is_refused_with_the_mend() {
    let desk = desk();
    for (options, reason) in [
        ("--out a.jpg", ".svg, .pdf or .png"),
        ("--scan 7 --out a.svg", "The last is 6"),
        ("--plot opsa --out a.svg", "Did you mean `ospa`"),
        ("--size 50x50 --out a.svg", "from 200 to 4096"),
        ("--plot intensity --out a.svg", "Add --line"),
        ("--plot intensity --line 1,2,1,2 --out a.svg", "two different points"),
        ("--plot intensity --line 1,2,nan,4 --out a.svg", "two different points"),
        ("--plot ospa --line 1,2,3,4 --out a.svg", "only for --plot intensity"),
        ("--plot ess --set filters.*.method=GmPhd --out a.svg", "Only particle filters"),
    ] {
        desk.refused(&format!("figure still.ron {options}"), reason);
    }
    assert!(!desk.path("a.svg").exists());
}

#[test]
fn a_scene_is_cropped_to_its_region_unless_a_size_is_given() {
    let desk = desk();
    let size = |options: &str| {
        desk.ok(&format!("figure still.ron --filter Dots --scan 1 --phase predict {options}--out a.png"));
        image::image_dimensions(desk.path("a.png")).unwrap()
    };
    // The region is a square, and the axes and the words around it take about as much width as height.
    let (width, height) = size("");
    assert!(height == 900 && width.abs_diff(900) < 100, "{width}");
    let (width, height) = size("--size 400x900 --crop ");
    assert!(width == 400 && height.abs_diff(400) < 80, "{height}");
    assert_eq!(size("--size 400x900 "), (400, 900));
}

#[test]
fn without_titles_only_axes_legends_and_the_names_of_panels_are_left() {
    let desk = desk();
    let all_words = |options: &str| {
        desk.ok(&format!("figure {options} --no-titles --out a.svg"));
        let svg = desk.read("a.svg");
        Vec::from_iter(words(&svg).into_iter().filter(|text| text.contains(char::is_alphabetic)).map(str::to_owned))
    };
    assert_eq!(all_words("still.ron --filter Dots --plot ospa"), ["Scan", "OSPA (m)", "Dots"]);
    let [alone, both] = ["still.ron --filter Dots", "still.ron"].map(|options| all_words(options).join("|"));
    assert!(!alone.contains("Dots") && both.contains("Dots") && !both.contains("mass") && !both.contains("births"));
    let shortcut = all_words("birth-shortcuts --set scans=3 --plot log_likelihood").join(" ");
    assert!(shortcut.contains("is too high, and not a true density") && !shortcut.contains("Up to scan"), "{shortcut}");
}

/// After the first prediction: one Gaussian with σ = 100 m and a weight of 0.5 at the origin, and nothing else in view.
const BLOB: &str = "(scans: 1, survival_probability: 1, motion: ConstantVelocity(noise: Acceleration(std: 0)),
    sensor: (measures: Position(x: (-500, 500), y: (-500, 500))), view: (hide: [Gaussians, BirthModel]),
    filters: [(name: \"F\", initial: [(weight: 0.5, position_std: 100, velocity_std: 0.001)])])";

#[test]
fn the_colour_scale_gives_the_density_of_a_gaussian() {
    let desk = Desk::new();
    desk.write("blob.ron", BLOB);
    for out in ["a.svg", "a.png"] {
        desk.ok(&format!("figure blob.ron --phase predict --size 700x600 --out {out}"));
    }
    let (svg, png) = (desk.read("a.svg"), image::open(desk.path("a.png")).unwrap().into_rgb8());
    let tick =
        |label: &str, nth: usize| texts(&svg).into_iter().filter(|(_, words)| *words == label).nth(nth).unwrap().0;
    let across = |label| attribute(tick(label, 0), "x") + attribute(tick(label, 0), "textLength") / 2.0;
    // A label's baseline is 4 below its tick.
    let down = |label, nth| attribute(tick(label, nth), "y") - 4.0;
    let red = |x: f32, y: f32| png[(x as u32, y as u32)].0[0];
    // Off the lines of the grid.
    for (x, y) in [(30.0f32, 30.0f32), (150.0, 50.0), (250.0, 50.0)] {
        let density = 0.5 / (std::f32::consts::TAU * 1e4) * libm::expf(-(x * x + y * y) / 2e4);
        let per_metre = (across("200") - across("0")) / 200.0;
        let in_scene = red(across("0") + x * per_metre, down("0", 1) - y * per_metre);
        let on_bar = down("10⁻⁶", 0) + (libm::log10f(density) + 6.0) * (down("10⁻⁵", 0) - down("10⁻⁶", 0));
        let in_bar = red(attribute(tick("10⁻⁶", 0), "x") - 12.0, on_bar);
        // A factor of two in the density would be ten levels or more.
        assert!(in_scene < 250 && in_scene.abs_diff(in_bar) <= 3, "{in_scene} and {in_bar} at {x}");
    }
    assert!(words(&svg).contains(&"Intensity (1/m²)"));
}

#[test]
fn the_intensity_along_a_line_peaks_at_the_height_of_its_gaussian() {
    let desk = Desk::new();
    desk.write("blob.ron", BLOB);
    desk.ok("figure blob.ron --phase predict --plot intensity --line -1000,0,1000,0 --out a.svg");
    let svg = desk.read("a.svg");
    let down =
        |label: &str| attribute(texts(&svg).into_iter().find(|(_, words)| *words == label).unwrap().0, "y") - 4.0;
    let curve = svg.lines().filter(|line| line.starts_with("<path")).max_by_key(|line| line.len()).unwrap();
    let heights =
        curve.split('"').nth(1).unwrap().split('L').map(|spot| spot.split_once(' ').unwrap().1.parse().unwrap());
    let peak = 0.001 * (down("0.0000") - heights.fold(f32::MAX, f32::min)) / (down("0.0000") - down("0.0010"));
    // The band reaches one σ to each side.
    assert!((peak / (0.5 * 0.6827 * 0.3989 / 100.0) - 1.0).abs() < 0.005, "{peak}");
    desk.ok("figure particle-phd-line --scan 2 --plot intensity --out line.svg");
    assert!(words(&desk.read("line.svg")).contains(&"x (m)"));
}

#[test]
fn no_label_of_a_crowded_scene_covers_another_or_an_estimate() {
    let desk = Desk::new();
    for size in ["400x300", "1200x600"] {
        desk.ok(&format!("figure four-sites --filter GM-PHD --filter SMC-PHD --scan 20 --size {size} --out a.svg"));
        let svg = desk.read("a.svg");
        // Left, top, right and bottom of digits and capitals.
        let room = |text: &str| {
            let [x, y, width, size] = ["x", "y", "textLength", "font-size"].map(|name| attribute(text, name));
            [x, y - 0.73 * size, x + width, y]
        };
        let upright = texts(&svg).into_iter().filter(|(text, _)| !text.contains("rotate"));
        let labels = Vec::from_iter(upright.map(|(text, words)| (room(text), words)));
        let diamonds = svg.lines().filter(|line| line.contains(r##"stroke="#00855a" stroke-width="1.7""##));
        let spots = diamonds.flat_map(|line| line.split('"').nth(1).unwrap().split(['M', 'L', 'Z']));
        let tips = Vec::from_iter(spots.filter_map(|spot| spot.split_once(' ')).map(|(x, y)| {
            let [x, y] = [x, y].map(|number| number.parse::<f32>().unwrap());
            ([x, y, x, y], "an estimate")
        }));
        assert!(tips.len() >= 40 && labels.iter().any(|(_, words)| *words == "8"));
        for (index, (a, first)) in labels.iter().enumerate() {
            for (b, second) in labels[..index].iter().chain(&tips) {
                assert!(
                    a[2] <= b[0] || b[2] <= a[0] || a[3] <= b[1] || b[3] <= a[1],
                    "{first} covers {second} at {size}"
                );
            }
        }
    }
}

#[test]
fn a_plot_of_a_study_is_the_studys_figure_in_any_format_and_size() {
    let desk = desk();
    desk.ok(
        "experiment still.ron --runs 3 --set study.metrics=[Gospa] --sweep sensor.clutter_per_scan=0,5 --out swept",
    );
    desk.ok("experiment still.ron --runs 3 --out plain");
    let sentences = |name: &str| {
        let svg = desk.read(name);
        Vec::from_iter(words(&svg).into_iter().filter(|words| words.contains(char::is_alphabetic)).map(str::to_owned))
    };
    for (folder, plot, stem) in [
        ("swept", "gospa", "gospa-sweep-1"),
        ("swept", "gospa-median-point-2", "gospa-median-point-2"),
        ("plain", "ospa", "ospa-mean"),
        ("plain", "estimated_count-histogram-2", "estimated_count-histogram-2"),
    ] {
        assert!(desk.ok(&format!("figure {folder} --plot {plot} --out a.svg")).stderr.contains(stem));
        assert_eq!(sentences("a.svg"), sentences(&format!("{folder}/figures/{stem}.svg")));
    }
    desk.ok("figure swept --plot mass --filter Dots --no-titles --out a.svg");
    assert_eq!(sentences("a.svg"), ["Clutter λ (a scan)", "Mass (targets)", "Dots"]);
    for out in ["a.png", "a.pdf"] {
        desk.ok(&format!("figure swept --plot gospa --size 400x300 --out {out}"));
    }
    assert_eq!(image::image_dimensions(desk.path("a.png")).unwrap(), (400, 300));
    assert!(String::from_utf8_lossy(&fs::read(desk.path("a.pdf")).unwrap()).contains("/MediaBox [0 0 400 300]"));
    desk.refused("figure swept --plot gospa-sweep-2 --out a.svg", "such as ospa-sweep-1-paired");
    desk.refused("figure plain --plot ospa-difference --filter Dot --out a.svg", "Did you mean `Dots`");
    fs::remove_file(desk.path("plain/runs/point-001-run-000002.csv.gz")).unwrap();
    assert!(desk.ok("figure plain --plot ospa --out a.svg").stderr.contains("lacks 1 of its runs"));
}

#[test]
fn a_figure_of_one_run_of_a_study_says_which() {
    let desk = desk();
    desk.ok("experiment still.ron --runs 3 --sweep sensor.clutter_per_scan=5,0 --out swept");
    let other = "of the study's preset, with settings that no finished run of the study has";
    for (options, title) in [
        ("--scan 2", "Run 1 of the study, at Clutter λ = 0 a scan".to_owned()),
        ("--plot cardinality --filter Dots", "Run 1 of the study, at Clutter λ = 0 a scan".to_owned()),
        (
            "--plot ospa --set run=3 --set sensor.clutter_per_scan=5",
            "Run 3 of the study, at Clutter λ = 5 a scan".to_owned(),
        ),
        ("--seed 9", format!("Run 1 {other}")),
        ("--set run=4", format!("Run 4 {other}")),
    ] {
        let said = desk.ok(&format!("figure swept {options} --out a.svg")).stderr;
        assert!(said.contains(&title) && words(&desk.read("a.svg")).contains(&&*title), "{options}: {said}");
    }
}
