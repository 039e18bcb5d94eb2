//! Every command, preset and lesson in the README, the docs and `--help` is run.

use super::*;

/// The fenced blocks of a page, each with its info string.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

fn words(line: &str) -> Vec<String> {
    let line = line.split(" # ").next().unwrap().split("   ").next().unwrap();
    let parts = line.split('\'').enumerate();
    parts
        .flat_map(|(index, part)| if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
        .map(str::to_owned)
        .collect()
}

/// A desk with the files that the pages take as the reader's own.
fn readers_desk() -> Desk {
    let desk = Desk::new();
    desk.fetch("tests/inputs/class", ".");
    let each_scan = |row: fn(i32) -> String| (1..=20).map(row).collect::<String>();
    desk.write("mine.csv", format!("scan,x,y\n{}", each_scan(|scan| format!("{scan},{},{scan}\n", 3 * scan))));
    desk.write("class.txt", "Ana Silva\nLi Wei\n");
    desk.write("det.txt", each_scan(|scan| format!("{scan},-1,{scan},50,40,80,0.9,-1,-1,-1\n")));
    desk.write("gt.txt", each_scan(|scan| format!("{scan},1,{scan},50,40,80,1,-1,-1,-1\n")));
    desk.write(
        "OpenSky_Plane_States.csv",
        format!("time,icao24,lat,lon\n{}", each_scan(|scan| format!("{},3e3078,51.{scan:02},0\n", 10 * scan))),
    );
    desk
}

fn try_line(desk: &Desk, line: &str) {
    let mut words = words(line);
    if words.first().is_some_and(|word| word == "parallel") {
        let (template, values) = line.split_once("parallel ").unwrap().1.split_once(" ::: ").unwrap();
        return values.split_whitespace().for_each(|value| try_line(desk, &template.replace("{}", value)));
    }
    if words.first().is_none_or(|word| word != "phdlab") {
        return;
    }
    let saved_as = words.iter().position(|word| word == ">").map(|at| words.split_off(at).remove(1));
    // A study is cut short; its full length is for docs/papers.md.
    if words.get(1).is_some_and(|word| word == "experiment") {
        words.iter().position(|word| word == "--runs").into_iter().for_each(|at| _ = words.drain(at..at + 2));
        words.extend(["--runs", "4", "--set", "scans=5"].map(str::to_owned));
    }
    let output = desk.phdlab(&words[1..].iter().map(String::as_str).collect::<Vec<_>>());
    // The window reads all its input before it looks for a display.
    let is_window = output.stderr.contains("no display") || output.stderr.contains("without its window");
    assert!(output.status == 0 || is_window, "{line}\n{}", output.stderr);
    saved_as.into_iter().for_each(|name| desk.write(&name, &output.stdout));
}

/// The files of a folder of the project that have one of these extensions.
fn files_in(folder: &str, extensions: &[&str]) -> Vec<PathBuf> {
    let paths = fs::read_dir(Path::new(ROOT).join(folder)).unwrap().flatten().map(|entry| entry.path());
    paths.filter(|path| extensions.iter().any(|wanted| path.extension() == Some(wanted.as_ref()))).collect()
}

fn read_page(path: &Path) -> String {
    fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

/// What mdBook and GitHub call the headings of a page.
fn anchors(page: &str) -> Vec<String> {
    let headings = page.split("```").step_by(2).flat_map(str::lines).filter_map(|line| line.strip_prefix('#'));
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect()
    };
    headings.map(anchor).collect()
}

#[test]
fn each_link_has_its_target_and_each_page_and_picture_has_a_link() {
    let (pages, readme) = (files_in("docs", &["md"]), Path::new(ROOT).join("README.md"));
    let mut links = Vec::new();
    for path in pages.iter().chain([&readme]) {
        for link in read_page(path).split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
            let (name, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if name.is_empty() { path.clone() } else { path.with_file_name("").join(name) };
            // The site has only what is in docs/.
            let is_there = target.exists() && !name.starts_with("..");
            let has_anchor = || anchor.is_empty() || anchors(&read_page(&target)).iter().any(|own| own == anchor);
            assert!(is_there && has_anchor(), "{} links to {link}", path.display());
            links.push((path.clone(), target));
        }
    }
    let contents = Path::new(ROOT).join("docs/SUMMARY.md");
    for page in pages.iter().filter(|&page| *page != contents) {
        assert!(links.contains(&(contents.clone(), page.clone())), "SUMMARY.md lacks {}", page.display());
    }
    for picture in files_in("docs/images", &["png", "svg"]) {
        assert!(links.iter().any(|(_, target)| *target == picture), "no page shows {}", picture.display());
    }
}

/// Only under X11 or Wayland can a test take the display away, so that no window opens.
#[test]
#[ignore = "long"]
#[cfg(any(not(feature = "gui"), all(unix, not(target_vendor = "apple"))))]
fn the_docs_work() {
    let mut commands = 0;
    for path in files_in("docs", &["md"]).into_iter().chain([Path::new(ROOT).join("README.md")]) {
        let (page, desk) = (read_page(&path), readers_desk());
        for (info, block) in blocks(&page) {
            if info == "sh" {
                block.lines().for_each(|line| try_line(&desk, line));
                commands += block.matches("phdlab ").count();
            } else if info == "ron" {
                // Its first line names its file.
                let name = block.lines().next().and_then(|line| line.strip_prefix("// ")).unwrap();
                desk.write(name, block);
                desk.ok(&format!("check {name}"));
            } else if info == "rust" && block.starts_with("// src/") {
                // It is quoted from the file that its first line names, so it compiles and is tested there.
                let (name, quote) = block[3..].split_once('\n').unwrap();
                let source = fs::read_to_string(Path::new(ROOT).join(name)).unwrap().replace("\r\n", "\n");
                assert!(source.contains(quote), "{} misquotes {name}", path.display());
            }
        }
    }
    assert!(commands > 20);
    for help in ["--help", "run --help", "experiment --help", "figure --help"] {
        let desk = readers_desk();
        desk.ok(help).stdout.split_once("Examples:").unwrap().1.lines().for_each(|line| try_line(&desk, line.trim()));
    }
}
