//! Reading, checking, changing and saving presets.

use crate::preset::schema::{Choice, Node, Range, Shape};
use crate::preset::{BUILT_IN, Method, parse_ron, to_ron};
use crate::tests::*;

#[test]
fn every_built_in_preset_runs() {
    assert_eq!(std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/presets")).unwrap().count(), BUILT_IN.len());
    for built_in in BUILT_IN {
        let preset = changed(built_in.name, &["scans=5"]);
        assert!(!preset.title.is_empty() && !preset.filters.is_empty());
        assert!(preset.recording.is_some() || run(&preset).iter().all(|outcome| outcome.records.len() == 5));
    }
}

#[test]
fn any_valid_preset_survives_saving_and_loading() {
    let random = (0..1000).map(|seed| random_preset(seed, true));
    for preset in random.chain(BUILT_IN.iter().map(|built_in| Preset::built_in(built_in.name).unwrap())) {
        let text = preset.to_ron();
        assert_eq!(Preset::parse(&text, "saved"), Ok(preset), "{text}");
        assert!(!crate::preset::has_comments(&text));
    }
}

#[test]
fn faults_name_the_place_and_the_mend() {
    for (text, expected) in [
        (
            "(\n sensor: (\n  clutter_per_scna: 3))",
            "a.ron:3:3: sensor.clutter_per_scna: unknown field `clutter_per_scna`. Did you mean `clutter_per_scan`?",
        ),
        ("(filters: [(method: GmPdh)])", "Did you mean `GmPhd`?"),
        (
            "(\n\n survival_probability: NaN)",
            "a.ron:3: survival_probability: NaN is not allowed. Give a number from 0 to 1",
        ),
        ("(scan_period: 1e999)", "scan_period: inf is not allowed"),
        ("(sensor: (\n detection_probability: 1.5))", "a.ron:2: sensor.detection_probability: 1.5 is not allowed"),
        ("(sensor: (measures: Position(\n std: 0)))", "a.ron:2: sensor.measures.std: 0 is not allowed"),
        (
            "(filters: [(birth: Gaussians([(),\n (position_std: -1)]))])",
            "a.ron:2: filters[0].birth[1].position_std: -1 is not allowed",
        ),
        ("(sensor: (measures: Position(x: (5, -5))))", "sensor.measures.x: (5, -5) is reversed or empty"),
        ("(filters: [(name: \"A\"), // \"[(\n (name: \"A\")])", "a.ron:2: filters[1].name: `A` is taken"),
        ("(novelty: 3,\n format: 2)", "a.ron:2: format 2 is newer"),
        (
            "(filters: [(particles: (per_target: 1000000000000))])",
            "per_target: 1e12 is not allowed. Give a number from 1 to 4000000",
        ),
        ("(scans: 1000000, sensor: (clutter_per_scan: 100000))", "pass the limit of 20000000"),
        ("(scans: 1000000, filters: [(method: GmCphd(max_targets: 2000))])", "the limit is 4 GB"),
        ("(filters: [(method: GmPhd, birth: Uniform())])", "filters[0].birth: Uniform birth gives only particles"),
        ("(spawning: (), filters: [(method: GmCphd())])", "spawns_per_target: 0"),
        ("(sensor: (measures: Bearing()), filters: [()])", "Add a range prior"),
        ("(targets: [()], recording: ())", "simulated targets or a recording"),
        (
            "(targets: [(first_scan: 9, waypoints: [(scan: 4)])])",
            "targets[0].waypoints[0].scan: 4 must be later than scan 9",
        ),
        ("(scans: -4)", "scans: expected a whole number"),
        ("(title: \"a\"", "a.ron:1:"),
    ] {
        let error = Preset::parse(text, "a.ron").unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(expected), "{text}\n{error}");
    }
}

#[test]
fn a_path_reaches_any_field() {
    let preset = changed(
        "four-sites",
        &[
            "filters.GM-PHD.birth.1.position.0=7",
            "filters[1].method.max_targets=1e2",
            "filters.*.assume.std=3",
            "title=plain words",
            "spawning=None",
        ],
    );
    let value = |path: &str| preset.numeric_fields().into_iter().find(|field| field.path == path).unwrap().value;
    assert_eq!(
        ["filters[GM-PHD].birth[1].position[0]", "filters[GM-CPHD].method.max_targets", "filters[SMC-PHD].assume.std"]
            .map(value),
        [7.0, 100.0, 3.0].map(Some)
    );
    assert_eq!(preset.title, "plain words");
    for field in preset.numeric_fields() {
        let mut other = preset.clone();
        other.set_field(&field.path, "123").unwrap();
        assert!(
            other.numeric_fields().iter().any(|found| found.path == field.path && found.value == Some(123.0)),
            "{}",
            field.path
        );
    }
    assert!(
        preset
            .clone()
            .set_field("sensor.cluter_per_scan", "1")
            .unwrap_err()
            .to_string()
            .contains("Did you mean `clutter_per_scan`?")
    );
}

#[test]
fn empty_brackets_may_be_written_or_left_out() {
    let bare = "(motion: CoordinatedTurn, filters: [(method: GmCphd /* all defaults */, birth: Learned)])";
    let full = "(motion: CoordinatedTurn(), filters: [(method: GmCphd(), birth: Learned())])";
    assert_eq!(preset(bare), preset(full));
    let bare = "(study: (truth: Redrawn, metrics: [Mass]), filters: [(method: Pmb, mixture: (update: Unscented))])";
    let full =
        "(study: (truth: Redrawn(), metrics: [Mass( )]), filters: [(method: Pmb (), mixture: (update: Unscented()))])";
    assert_eq!(preset(bare), preset(full));

    // Nothing of the old value stays.
    let start = preset("(filters: [(method: SmcCphd(max_targets: 7))])");
    for (index, variant) in Method::default().variants().into_iter().enumerate() {
        let mut expected = Method::default();
        expected.select(index);
        for written in [variant.name.to_owned(), format!("{}()", variant.name)] {
            let mut set = start.clone();
            set.set_field("filters[0].method", &written).unwrap();
            assert_eq!(set.filters[0].method, expected);
            let in_file: Preset = parse_ron(&format!("(filters: [(method: {written})])"), "test").unwrap();
            assert_eq!(in_file, set);
        }
    }
    let set = changed("one-target", &["study.metrics=[Mass()]", "filters[0].mixture.update=Unscented()"]);
    assert_eq!(set, changed("one-target", &["study.metrics=[Mass]", "filters[0].mixture.update=Unscented"]));
}

#[test]
fn brackets_with_a_wrong_content_are_explained() {
    for (filter, expected) in [
        ("method: Pmb(max_targets: 3)", "this value has no fields"),
        ("method: Pmb(3)", "this value has no fields"),
        ("method: GmCphd(max: 3)", "unknown field `max`"),
        ("birth: Gaussians", "as in Gaussians([()])"),
        ("method: SmcPhd) (", "expected a comma"),
    ] {
        let error = Preset::parse(&format!("(filters: [({filter})])"), "test").unwrap_err().to_string();
        assert!(error.contains(expected), "{filter}: {error}");
    }
}

#[test]
fn switching_a_choice_keeps_what_still_applies() {
    let mut filter = Preset::built_in("partially-uniform-birth").unwrap().filters.remove(6);
    filter.method.select(3);
    filter.birth.select(2);
    assert_eq!(to_ron(&mut filter.method, 4), "SmcCphd(max_targets: 20, estimates: OneEach)");
    assert!(
        to_ron(&mut filter.birth, 4).contains("births_per_scan: 0.05")
            && to_ron(&mut filter.birth, 4).contains("mean: 12000")
    );
}

/// What a field may hold, and the groups and choices inside it.
fn describe(node: &mut dyn Node, path: &str, range: Range, sections: &mut Vec<FieldSection>) -> String {
    let bounds =
        if (range.min, range.max) == (Range::ANY.min, Range::ANY.max) { String::new() } else { format!(", {range}") };
    match node.shape() {
        Shape::Number(_) => format!("number{bounds}"),
        Shape::Whole(_) | Shape::Seed(_) => format!("whole number{bounds}"),
        Shape::Flag(_) => "true or false".to_owned(),
        Shape::Text(_) => "text".to_owned(),
        Shape::Pair(_) => format!("pair{bounds}"),
        Shape::Optional(optional) => describe(optional.fill(), path, range, sections),
        Shape::List(list) => {
            list.add();
            format!("list: {}", describe(list.items().pop().unwrap(), &format!("{path}[]"), range, sections))
        }
        Shape::Choice(_) if path.starts_with("study.metrics") => "a quantity, such as `Ospa`".to_owned(),
        Shape::Choice(choice) => section(path, "| Value | Holds | Meaning |\n|---|---|---|\n", sections, |sections| {
            let rows = choice.variants().into_iter().enumerate().map(|(index, variant)| {
                choice.select(index);
                let holds = choice
                    .payload()
                    .map(|payload| describe(payload, &format!("{path}: {}", variant.name), range, sections));
                format!("| `{}` | {} | {} |\n", variant.name, holds.unwrap_or_default(), variant.help)
            });
            rows.collect()
        }),
        Shape::Group(fields) => {
            section(path, "| Field | Holds | Default | Meaning |\n|---|---|---|---|\n", sections, |sections| {
                let rows = fields.into_iter().map(|field| {
                    let mut default = (field.default)();
                    let text = to_ron(&mut *default, 4);
                    let text = if matches!(default.shape(), Shape::Group(_)) {
                        "()"
                    } else if text.starts_with(char::is_uppercase) {
                        text.split('(').next().unwrap()
                    } else {
                        &text
                    };
                    let holds = describe(
                        &mut *default,
                        &crate::preset::path::join(path, field.spec.name),
                        field.spec.range,
                        sections,
                    );
                    let unit =
                        if field.spec.unit.is_empty() { String::new() } else { format!(" ({})", field.spec.unit) };
                    format!(
                        "| `{}` | {holds} | `{text}` | {}{unit}. {} |\n",
                        field.spec.name, field.spec.label, field.spec.help
                    )
                });
                rows.collect()
            })
        }
    }
}

struct FieldSection {
    path: String,
    table: String,
}

/// Adds a table unless an equal one is there already, and returns a link to it.
fn section(
    path: &str,
    header: &str,
    sections: &mut Vec<FieldSection>,
    rows: impl FnOnce(&mut Vec<FieldSection>) -> String,
) -> String {
    let place = sections.len();
    let table = header.to_owned() + &rows(sections);
    let path =
        sections.iter().find(|section| section.table == table).map(|section| section.path.clone()).unwrap_or_else(
            || {
                sections.insert(place, FieldSection { path: path.to_owned(), table });
                path.to_owned()
            },
        );
    let anchor: String =
        path.to_lowercase().replace(' ', "-").chars().filter(|c| c.is_alphanumeric() || "_-".contains(*c)).collect();
    format!("[below](#{anchor})")
}

/// The page doubles as the record of every default, which is part of the format. `PHDLAB_WRITE_DOCS=1` rewrites it.
#[test]
fn the_field_reference_is_current() {
    let mut sections = Vec::new();
    describe(&mut Preset::default(), "", Range::ANY, &mut sections);
    let mut page = "# Field reference\n\nEvery field of a [preset](presets.md), and every quantity of the results. The page is generated from the declarations\n\
                    that the program itself uses. Numbers without a stated range may be up to 1e12 in size.\n".to_owned();
    for FieldSection { path, table } in sections {
        page +=
            &format!("\n## {}\n\n{table}", if path.is_empty() { "Top level".to_owned() } else { format!("`{path}`") });
    }
    page += "\n## Quantities\n\n| Column | In RON | Unit | Meaning |\n|---|---|---|---|\n";
    for quantity in Quantity::ALL {
        page += &format!(
            "| `{}` | `{}` | {} | {} |\n",
            quantity.column(),
            quantity.variant(),
            quantity.unit(),
            quantity.help()
        );
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/fields.md");
    if std::env::var_os("PHDLAB_WRITE_DOCS").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap().replace("\r\n", "\n") == page,
        "docs/fields.md is out of date; run the tests with PHDLAB_WRITE_DOCS=1"
    );
}
