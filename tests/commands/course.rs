//! `phdlab course`.

use super::Desk;

const SCENE: &str = "(scans: 3, targets: [(position: (30, -40))], filters: [(name: \"Mine\", birth: Gaussians([(weight: 0.25)]))], \
                     sensor: (clutter_per_scan: 0, detection_probability: 1))";
const LESSON: &str = r#"(title: "Births & deaths", steps: [
    (title: "One", show: (preset: "scene.ron", scan: 1, phase: Birth), text: "The mass is $m = @m$.",
     values: {"m": Mass(phase: Birth)},
     question: (ask: "Is it <1?", choices: ["No", "Yes"], answer: 2, replies: ["Look again.", ""], result: "It is @m.")),
    (title: "Two", text: "The weight is @w.", values: {"m": Mass(phase: Birth)},
     controls: {"w": Slider(path: "filters[Mine].birth[0].weight", from: 0.1, to: 1)},
     task: (ask: "Raise it.", hint: "Drag.", goals: [(text: "Over a half", holds: "m > 0.5")],
            solution: ["filters[Mine].birth[0].weight=0.75"], result: "Now it is @m.")),
])"#;

#[test]
fn an_own_lesson_becomes_a_page_with_its_numbers_pictures_answers_and_live_links() {
    let desk = Desk::new();
    desk.write("week 3/scene.ron", SCENE);
    desk.write("week 3/mine.ron", LESSON);
    let output = desk.phdlab(&["course", "week 3/mine.ron", "--page", "https://example.org/lab/", "--out", "text"]);
    assert!(output.status == 0 && output.stderr.contains("need week 3/mine.ron"), "{}", output.stderr);
    assert!(desk.read("text/index.html").contains(r#"<a href="mine.html">Births &amp; deaths</a>"#));

    let page = desk.read("text/mine.html");
    let in_order = [
        "<mn>0.25</mn>",
        "Scan 1, after the birth phase. This scan has 1 true target (at (30, -40) m) and 1 detection.",
        "Is it &lt;1?",
        "<summary>The answer</summary>",
        "Choice 2: Yes",
        "It is 0.25.",
        "On choice 1: Look again.",
        r#"href="https://example.org/lab/#lesson=week%203/mine.ron&amp;step=1""#,
        "The weight is 0.25.",
        "<summary>One solution</summary>",
        "Now it is 0.75.",
    ];
    in_order.iter().fold(&*page, |rest, part| rest.split_once(part).unwrap_or_else(|| panic!("{part} in {rest}")).1);
    let pictures = Vec::from_iter(page.split("<img src=\"").skip(1).filter_map(|rest| rest.split('"').next()));
    assert_eq!(pictures.len(), 4);
    for file in pictures {
        assert!(std::fs::read(desk.path("text").join(file)).unwrap().starts_with(b"\x89PNG"));
    }
}

#[test]
fn no_file_of_the_users_is_written_over() {
    let desk = Desk::with_inputs("safety");
    for (folder, file) in [("a", "index.html"), ("b", "pictures/tiny-1.png")] {
        let path = format!("{folder}/{file}");
        desk.write(&path, "mine");
        desk.refused(&format!("course tiny.ron --out {folder}"), "was not written by phdlab");
        assert_eq!(desk.read(&path), "mine");
        assert!(!desk.path(folder).join("tiny.html").exists());
    }
    desk.ok("course tiny.ron --out text");
    desk.ok("course tiny.ron --out text");
    let edited = desk.read("text/tiny.html") + "<p>My note</p>";
    desk.write("text/tiny.html", &edited);
    desk.refused("course tiny.ron --out text", "tiny.html has been changed since phdlab wrote it");
    assert_eq!(desk.read("text/tiny.html"), edited);
    desk.refused("course intensity intensity --out other", "two pages would be");
}

#[test]
fn mathematics_stays_text_and_has_its_font() {
    let desk = Desk::with_inputs("safety");
    desk.ok("course script-in-math.ron --out text");
    let page = desk.read("text/script-in-math.html");
    assert!(page.contains("&lt;script&gt;document.title=1337") && !page.contains("<script>document"), "{page}");
    let font = page.split("url(\"").nth(1).and_then(|rest| rest.split('"').next()).unwrap();
    assert!(std::fs::read(desk.path("text").join(font)).unwrap().starts_with(b"wOF2"));
}
