//! The source's imports point one way, and only `host` knows the platform.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::ROOT;

/// The children of a module, each of which may import only from those before it.
const FLOORS: [(&str, &[&str]); 2] = [
    (
        "crate",
        &[
            "base",
            "engine",
            "host",
            "preset",
            "recording",
            "run",
            "checker",
            "fit",
            "diagnosis",
            "load",
            "stepper",
            "experiment",
            "birth_map",
            "figure",
            "results",
            "lesson",
            "homework",
            "ui",
            "cli",
            "api",
        ],
    ),
    ("crate::ui", &["state", "widgets", "panes", "shell"]),
];

type Name = Vec<String>;

struct Module {
    name: Name,
    /// Without comments and tests.
    code: String,
    text: String,
}

fn modules(folder: &Path, name: &Name) -> Vec<Module> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let own = [&name[..], &[stem.to_owned()]].concat();
        if stem == "tests" || (name.len() == 1 && ["main", "lib"].contains(&stem)) {
        } else if path.is_dir() {
            found.extend(modules(&path, &own));
        } else if path.extension() == Some("rs".as_ref()) {
            let text = fs::read_to_string(&path).unwrap().replace('\r', "");
            let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
            found.push(Module { name: if ["mod", "lib"].contains(&stem) { name.clone() } else { own }, code, text });
        }
    }
    found
}

fn source() -> Vec<Module> {
    modules(&Path::new(ROOT).join("src"), &vec!["crate".to_owned()])
}

impl Module {
    /// The engine is a crate of its own, in the folder of a module.
    fn is_engine(&self) -> bool {
        self.name.get(1).is_some_and(|name| name == "engine")
    }

    /// Every path that starts with `crate` or `super`, in full. `a::{b, c}` gives two.
    fn imports(&self) -> Vec<Name> {
        let is_path = |c: char| c.is_alphanumeric() || "_:".contains(c);
        let mut found = Vec::new();
        for (start, _) in self.code.match_indices("crate::").chain(self.code.match_indices("super::")) {
            if self.code[..start].ends_with(is_path) {
                continue;
            }
            let text = &self.code[start..];
            let (stem, rest) = text.split_at(text.find(|c| !is_path(c)).unwrap_or(text.len()));
            let leaves = rest.strip_prefix('{').map_or("", |list| list.split('}').next().unwrap());
            for leaf in leaves.split(',') {
                let mut name = self.name.clone();
                for part in format!("{stem}{}", leaf.trim()).split("::") {
                    match part {
                        "crate" => name.truncate(if self.is_engine() { 2 } else { 1 }),
                        "super" => drop(name.pop()),
                        _ => name.push(part.to_owned()),
                    }
                }
                found.push(name);
            }
        }
        found
    }
}

/// For each module, which of its children import from which.
fn imports_among_children(modules: &[Module]) -> BTreeMap<String, BTreeSet<[String; 2]>> {
    let mut edges = BTreeMap::<_, BTreeSet<_>>::new();
    for module in modules {
        for target in module.imports() {
            let shared = module.name.iter().zip(&target).take_while(|(a, b)| a == b).count();
            if let (Some(from), Some(to)) = (module.name.get(shared), target.get(shared))
                && modules.iter().any(|other| other.name == target[..=shared])
            {
                edges.entry(target[..shared].join("::")).or_default().insert([from.clone(), to.clone()]);
            }
        }
    }
    edges
}

#[test]
fn each_floor_imports_only_from_those_before_it() {
    let edges = imports_among_children(&source());
    for (parent, floors) in FLOORS {
        let floor = |name: &String| floors.iter().position(|floor| floor == name).expect(name);
        for [from, to] in &edges[parent] {
            assert!(floor(to) < floor(from), "in {parent}, {from} imports {to}");
        }
    }
    assert!(
        edges["crate::engine"].contains(&["filters", "gaussian"].map(str::to_owned)),
        "the engine's imports are read"
    );
    assert!(!edges["crate::ui"].contains(&["widgets", "state"].map(str::to_owned)), "widgets do not know the state");
    assert_eq!(edges.get("crate::ui::panes"), None, "no pane imports another");
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for (parent, mut edges) in imports_among_children(&source()) {
        // An import that no other leads to, or that leads to no other, is in no circle.
        let leads = |first: &[String; 2], second: &[String; 2]| first[1] == second[0];
        while let Some(end) = edges
            .iter()
            .find(|edge| !edges.iter().any(|next| leads(edge, next)) || !edges.iter().any(|last| leads(last, edge)))
            .cloned()
        {
            edges.remove(&end);
        }
        assert!(edges.is_empty(), "in {parent}: {edges:?}");
    }
}

#[test]
fn only_the_host_knows_the_platform_and_the_state_draws_nothing() {
    let platform =
        ["cfg(target", "cfg!(", "cfg(unix", "cfg(windows", "std::fs", "thread::spawn", "rayon", "SystemTime"];
    for Module { name, code, .. } in source() {
        let name = name.join("::");
        let mut banned = Vec::new();
        if !name.starts_with("crate::host") {
            banned.extend(platform.into_iter().chain(["std::time::Instant", "path::absolute", "Duration, Instant}"]));
        }
        if name.starts_with("crate::ui::state") {
            banned.extend(["&mut Ui", "&Ui", "Painter"]);
        }
        for word in banned {
            assert!(!code.contains(word), "{name} uses {word}");
        }
    }
}

/// The name of the struct, enum or trait that a line declares.
fn declared(line: &str) -> Option<&str> {
    let rest = line
        .trim_start()
        .trim_start_matches("pub(crate) ")
        .trim_start_matches("pub(super) ")
        .trim_start_matches("pub ");
    let name = ["struct ", "enum ", "trait "].iter().find_map(|word| rest.strip_prefix(word))?;
    name.split(|letter: char| !letter.is_alphanumeric()).next().filter(|name| !name.is_empty())
}

#[test]
fn no_two_types_share_a_name() {
    let mut homes = BTreeMap::<String, BTreeSet<String>>::new();
    // The browser's half of the host has the names of the desktop's half, and only one is ever built.
    for Module { name, code, .. } in source().into_iter().filter(|module| !module.name.contains(&"web".to_owned())) {
        // A preset's types are declared by macros, as `Name {` with one indent.
        let is_preset = name.get(1).is_some_and(|part| part == "preset");
        let by_macro = code
            .split("\n}\n")
            .filter(|item| is_preset && ["group! {", "choice! {"].iter().any(|call| item.contains(call)));
        let by_macro = by_macro.flat_map(str::lines).filter_map(|line| line.strip_prefix("    ")?.strip_suffix(" {"));
        for own in code.lines().filter_map(declared).chain(by_macro.filter(|own| own.chars().all(char::is_alphabetic)))
        {
            homes.entry(own.to_owned()).or_default().insert(name.join("::"));
        }
    }
    assert!(homes.contains_key("Filter") && homes.contains_key("ScanResult"), "the types are read");
    homes.retain(|_, modules| modules.len() > 1);
    assert!(homes.is_empty(), "{homes:#?}");
}

#[test]
fn every_public_type_of_the_engine_has_a_comment() {
    for Module { name, text, .. } in source().into_iter().filter(Module::is_engine) {
        let lines: Vec<&str> = text.lines().filter(|line| !line.starts_with("#[")).collect();
        for pair in lines.windows(2).filter(|pair| pair[1].starts_with("pub ")) {
            let is_type = declared(pair[1]).is_some() || pair[1].starts_with("pub type ");
            assert!(!is_type || pair[0].starts_with("///"), "{}: {}", name.join("::"), pair[1]);
        }
    }
}
