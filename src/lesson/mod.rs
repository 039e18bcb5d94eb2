//! Lessons: RON files that lead through the workbench step by step. Their numbers come from the engine, and each claim
//! that their text makes is a condition that can be checked.

mod cells;
mod check;
mod claim;
mod component;
mod control;
mod control_trace;
mod element;
mod markup;
mod probe;
mod question;
mod showable;
mod stage;
mod step;
mod task;
mod values;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub use cells::{CellSide, CellValue, REPEATS, TwoCells};
pub use control::{Control, Slider};
pub use control_trace::ControlTrace;
pub use element::Element;
pub use markup::{NO_BREAK, ProseSpan, paragraphs, spans};
pub use question::{AskedNumber, Marking, Question, read_number};
use serde::Deserialize;
pub use showable::Typesetter;
pub use stage::{Select, Space, Stage, StagePart};
pub use step::{Plot, ScanPhase, Standing, Step, StepPicture};
pub use task::{Task, TaskTool};
pub use values::{Values, placeholders};

use self::showable::{StageWithPreset, StagedStep};
use crate::base::embedded::{BuiltIn, built_in};
use crate::base::error::{Error, Result, suggest};
use crate::base::limits;
use crate::host::files;
pub use crate::preset::Layer;
use crate::preset::{Preset, parse_ron};

/// In the order of the course.
pub const BUILT_IN: &[BuiltIn] = built_in!["assets/lessons":
    "many-targets",
    "intensity",
    "the-recursion",
    "why-the-update",
    "unseen-target",
    "particles-and-tangents",
    "covering-everything",
    "measurement-driven-birth",
    "birth-rate",
    "missed-detection",
    "arcs",
    "degeneracy",
    "ospa-and-gospa",
    "birth-map",
    "edges-and-patches",
    "pmb",
    "bernoulli-births",
    "learned-births",
    "choosing-births",
    "workbench"
];

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Lesson {
    format: usize,
    pub title: String,
    pub steps: Vec<Step>,
    /// What the lesson showed, as a list for the end of the last step.
    pub summary: Vec<String>,
    /// The path or the built-in name.
    #[serde(skip)]
    pub source: PathBuf,
}

/// The place of a built-in lesson in the course, from 0. `None` for a lesson's file.
pub fn place_in_course(source: &Path) -> Option<usize> {
    BUILT_IN.iter().position(|lesson| source.as_os_str() == lesson.name)
}

impl Lesson {
    pub fn built_in_text(name: &str) -> Result<&'static str> {
        BUILT_IN.iter().find(|lesson| lesson.name == name).map(|lesson| lesson.text).ok_or_else(|| {
            Error::input(format!(
                "`{name}` is neither a file nor a built-in lesson. {}",
                suggest(name, BUILT_IN.iter().map(|lesson| lesson.name))
            ))
        })
    }

    /// Lessons and presets are both RON; only a lesson has steps.
    pub fn is_lesson_file(path: &Path) -> bool {
        files::read_text(path, limits::RON_FILE_BYTES)
            .is_ok_and(|text| crate::preset::line_of(&text.content, "steps").is_some())
    }

    /// The files of the presets that a lesson file names. It needs them before it can be loaded.
    pub fn preset_files(path: &Path) -> Result<Vec<PathBuf>> {
        let text = files::read_text(path, limits::RON_FILE_BYTES)?.content;
        let lesson: Self = parse_ron(&text, &path.display().to_string())?;
        let shows = lesson.steps.iter().flat_map(Step::shows);
        let beside = shows.filter_map(|show| Some(path.with_file_name(show.preset.as_ref()?)));
        Ok(beside.filter(|file| file.extension().is_some()).collect())
    }

    pub fn load(name: &Path) -> Result<Self> {
        let origin = name.display().to_string();
        let is_name = name.components().count() == 1 && name.extension().is_none() && !files::is_file(name);
        let text = if is_name {
            Self::built_in_text(&origin)?.to_owned()
        } else {
            files::read_text(name, limits::RON_FILE_BYTES)?.content
        };
        let lesson = Self { source: name.to_owned(), ..parse_ron(&text, &origin)? };
        if lesson.steps.is_empty() {
            return Err(Error::input(format!(
                "{origin}: a lesson needs steps: [(title: …, text: …, show: (preset: …))]"
            )));
        }
        if let Some(name) = step::names(&lesson.summary).next() {
            let line = crate::preset::line_of(&text, "summary").unwrap_or(1);
            return Err(Error::input(format!("{origin}:{line}: a summary has no values. Write out @{name} in words")));
        }
        for (index, staged) in lesson.staged_steps().enumerate() {
            staged.and_then(|staged| staged.step.validate(&staged.answered.preset)).map_err(|error| {
                let line = crate::preset::line_of(&text, &format!("steps[{index}]")).unwrap_or(1);
                error.at(format!("{origin}:{line}: step {}", index + 1))
            })?;
        }
        Ok(lesson)
    }

    /// Checks that every step can be shown, and its claims and its task.
    pub fn check(&self, typeset: Typesetter) -> Result<()> {
        let mut faults = self.examine(|staged| check::faults(staged, typeset));
        let in_summary = showable::faults_in_prose(&self.summary, &Values::default(), typeset);
        faults.extend(in_summary.iter().map(|fault| format!("{}: summary: {fault}", self.source.display())));
        if faults.is_empty() { Ok(()) } else { Err(Error::input(faults.join("\n"))) }
    }

    /// Checks only that the workbench has what the steps ask for. No filter is run.
    pub fn check_stages(&self) -> Result<()> {
        let faults = self.examine(|staged| Ok(staged.faults()));
        if faults.is_empty() { Ok(()) } else { Err(Error::input(faults.join("\n"))) }
    }

    /// The settings that have no effect.
    pub fn unused_settings(&self) -> Vec<String> {
        // A step inherits the settings of those before it, and each is worth one warning.
        let mut told = BTreeSet::new();
        self.examine(|staged| {
            let mut warnings = staged.answered.preset.unused_settings(None);
            warnings.retain(|warning| told.insert(warning.clone()));
            Ok([warnings, staged.step.unused_settings()].concat())
        })
    }

    /// The unused settings, and the steps that rest on luck or have a shortcut. A step that asks for one of those two
    /// tests gets a fault from [`Self::check`] instead.
    pub fn warnings(&self) -> Vec<String> {
        let of_tests = self.examine(|staged| check::warnings(staged.step, &staged.answered.preset));
        [self.unused_settings(), of_tests].concat()
    }

    fn examine(&self, mut test: impl FnMut(&StagedStep<'_>) -> Result<Vec<String>>) -> Vec<String> {
        let mut all = Vec::new();
        for (index, staged) in self.staged_steps().enumerate() {
            let found = staged.and_then(|staged| test(&staged)).unwrap_or_else(|error| vec![error.to_string()]);
            all.extend(found.iter().map(|fault| format!("{}: step {}: {fault}", self.source.display(), index + 1)));
        }
        all
    }

    /// The stage of each step before and after its question, without the list of changes, which only grows.
    fn stages(&self) -> impl Iterator<Item = [Stage; 2]> {
        let mut stage = Stage::default();
        self.steps.iter().map(move |step| {
            [&step.show, step.show_after_question()].map(|show| {
                stage = Stage { set: Vec::new(), ..std::mem::take(&mut stage).then(show) };
                stage.clone()
            })
        })
    }

    /// Each step with its presets. Every change is applied once, so the time is linear in the steps.
    fn staged_steps(&self) -> impl Iterator<Item = Result<StagedStep<'_>>> {
        let mut changed: Option<Preset> = None;
        let mut enter = move |show: &Stage, stage: Stage| -> Result<StageWithPreset> {
            show.validate()?;
            let mut preset = match changed.take() {
                Some(preset) if show.preset.is_none() => preset,
                _ => self.named_preset(&stage)?,
            };
            preset.assign_all(&show.set)?;
            changed = Some(preset.clone());
            Ok(StageWithPreset { preset: stage.open(preset)?, stage })
        };
        self.steps.iter().zip(self.stages()).map(move |(step, [asked, answered])| {
            let asked = enter(&step.show, asked)?;
            let answered = enter(step.show_after_question(), answered)?;
            Ok(StagedStep { step, asked, answered })
        })
    }

    /// Everything that the steps up to this one have set.
    pub fn stage(&self, index: usize, answered: bool) -> Stage {
        let stages = self.steps[..=index].iter().enumerate().flat_map(|(earlier, step)| {
            let result = step.question.as_ref().filter(|_| answered || earlier < index).map(|question| &question.show);
            [&step.show].into_iter().chain(result)
        });
        stages.fold(Stage::default(), Stage::then)
    }

    pub fn preset(&self, stage: &Stage) -> Result<Preset> {
        let mut preset = self.named_preset(stage)?;
        preset.assign_all(&stage.set)?;
        stage.open(preset)
    }

    /// The preset that the stage names, without the stage's changes.
    fn named_preset(&self, stage: &Stage) -> Result<Preset> {
        let name = stage
            .preset
            .as_ref()
            .ok_or_else(|| Error::input("the first step must name a preset, with show: (preset: \"…\")"))?;
        let beside = self.source.with_file_name(name);
        // A built-in lesson must not pick up a file of the same name from the working directory.
        if files::is_file(&self.source) && (files::is_file(&beside) || beside.extension().is_some()) {
            Ok(Preset::load(&beside)?.preset)
        } else {
            Preset::built_in(name)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ANY_LATEX: Typesetter = |_, _| Ok(());

    #[test]
    fn the_claims_about_one_run_hold_in_every_lesson() {
        for built_in in BUILT_IN {
            let faults = Lesson::load(built_in.name.as_ref()).unwrap().examine(|staged| {
                let step = staged.step;
                let values = crate::host::finish(step.measure_quickly(&staged.answered.preset))?;
                let claims = step.claims.iter().chain(&step.always).chain(&step.any_seed);
                let of_one_run = claims.filter(|claim| !step.is_of_many_runs(claim));
                Ok([staged.faults(), of_one_run.filter_map(|claim| values.refutation(claim)).collect()].concat())
            });
            assert_eq!(faults, [""; 0]);
        }
    }

    /// Also over many runs, on five seeds, at the ends of the controls, and with the solutions of the tasks.
    #[test]
    #[ignore = "long"]
    fn every_claim_of_every_lesson_holds() {
        for built_in in BUILT_IN {
            let lesson = Lesson::load(built_in.name.as_ref()).unwrap();
            #[cfg(feature = "gui")]
            let typeset = crate::ui::typeset;
            #[cfg(not(feature = "gui"))]
            let typeset = ANY_LATEX;
            lesson.check(typeset).unwrap_or_else(|error| panic!("{error}"));
            assert_eq!(lesson.unused_settings(), [""; 0]);
            assert!(
                lesson
                    .steps
                    .iter()
                    .all(|step| step.question.is_none()
                        || step.claims.len() + step.always.len() + step.any_seed.len() > 0),
                "{}",
                built_in.name
            );
        }
    }

    #[test]
    fn going_through_the_steps_gives_the_same_presets_as_jumping_to_each() {
        for built_in in BUILT_IN {
            let lesson = Lesson::load(built_in.name.as_ref()).unwrap();
            for (index, staged) in lesson.staged_steps().enumerate() {
                let StagedStep { asked, answered, .. } = staged.unwrap();
                assert_eq!(Ok(asked.preset), lesson.preset(&lesson.stage(index, false)));
                assert_eq!(Ok(answered.preset), lesson.preset(&lesson.stage(index, true)));
            }
        }
    }

    #[test]
    fn a_step_that_speaks_of_a_plot_has_it_beside_the_scene() {
        for built_in in BUILT_IN {
            let lesson = Lesson::load(built_in.name.as_ref()).unwrap();
            for (index, step) in lesson.steps.iter().enumerate() {
                let [first, second] = lesson.stage(index, true).plotted();
                let result = step.question.as_ref().map_or("", |question| &question.result);
                let words = Vec::from_iter(step.text.split_whitespace().chain(result.split_whitespace()));
                let words = words.join(" ").to_lowercase();
                let titles =
                    [(Plot::First, first.label()), (Plot::Second, second.label()), (Plot::Cardinality, "Cardinality")];
                for (plot, title) in titles {
                    let is_named = words.contains(&format!("{} plot", title.to_lowercase()));
                    assert!(!is_named || step.beside.contains(&plot), "{}: {plot:?}", step.title);
                }
                let speaks_of_some = ["the plots", "each plot"].iter().any(|phrase| words.contains(phrase));
                assert!(!speaks_of_some || step.beside.len() == 2, "{}", step.title);
            }
        }
    }

    #[test]
    fn a_false_claim_and_an_unknown_value_are_named() {
        let folder = tempfile::tempdir().unwrap();
        let load = |text: &str| {
            let path = folder.path().join("own.ron");
            let step = format!(
                r#"(steps: [(show: (preset: "one-target"), text: "{text}", values: {{"m": At(quantity: Mass)}}, claims: ["m > 100"])])"#
            );
            std::fs::write(&path, step).unwrap();
            Lesson::load(&path)
        };
        assert!(
            load("@m")
                .unwrap()
                .check(ANY_LATEX)
                .unwrap_err()
                .to_string()
                .contains("step 1: the claim `m > 100` is false")
        );
        assert!(load("@n").unwrap_err().to_string().contains("own.ron:1: step 1: `n` is not among"));
    }

    #[test]
    fn a_summary_has_any_number_of_lines_and_no_values() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("own.ron");
        let load = |summary: &str| {
            std::fs::write(&path, format!("(steps: [(show: (preset: \"one-target\"))],\nsummary: [{summary}])"))
                .unwrap();
            Lesson::load(&path)
        };
        for lines in 0..6 {
            assert_eq!(load(&r#""A line.","#.repeat(lines)).unwrap().summary.len(), lines);
        }
        let fault = load(r#""It was @mass.""#).unwrap_err().to_string();
        assert!(fault.contains("own.ron:2: a summary has no values. Write out @mass"), "{fault}");
    }

    /// A lesson of one step on `one-target`, loaded and checked.
    fn checked(step: &str) -> Result<()> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("mine.ron");
        std::fs::write(&path, format!(r#"(steps: [(show: (preset: "one-target", scan: 1), {step})])"#)).unwrap();
        Lesson::load(&path)?.check(ANY_LATEX)
    }

    /// In the first scan the mass after the birth phase is the birth weight, which the preset has at 0.1.
    const BORN: &str = r#"values: {"born": Mass(phase: Birth)}"#;
    const WEIGHT: &str = "filters[GM-PHD].birth[0].weight";

    #[test]
    fn a_task_must_start_unsolved_and_its_solution_must_solve_it() {
        let task = |goal: &str, weight: f64| {
            let goals = format!(r#"goals: [(text: "", holds: "{goal}")], solution: ["{WEIGHT}={weight}"]"#);
            checked(&format!(r#"{BORN}, task: (ask: "", hint: "", {goals})"#)).map_err(|error| error.to_string())
        };
        assert_eq!(task("born > 0.5", 0.6), Ok(()));
        assert!(task("born > 0.05", 0.6).unwrap_err().contains("solved before the student"));
        assert!(
            task("born > 0.5", 0.4).unwrap_err().contains("with the task's solution, the claim `born > 0.5` is false")
        );
        assert!(task("born > 0.5", -1.0).unwrap_err().contains("mine.ron:1: step 1: the task's solution"));
    }

    #[test]
    fn a_claim_about_a_method_must_hold_on_other_seeds() {
        let seed = r#"values: {"seen": At(quantity: Mass, scan: 8), "born": Mass(phase: Birth)}"#;
        let own = crate::tests::run(&Preset::built_in("one-target").unwrap())[0].records[7]
            .get(crate::engine::metric::Quantity::Mass)
            .unwrap();
        assert_eq!(
            checked(&format!(r#"{seed}, claims: ["seen = {own}"], any_seed: ["born >= 0.1", "born <= 0.1"]"#)),
            Ok(())
        );
        let fault = checked(&format!(r#"{seed}, any_seed: ["seen = {own}"]"#)).unwrap_err().to_string();
        assert!(fault.contains("step 1: with seed 2, the claim `seen =") && fault.lines().count() == 4, "{fault}");
    }

    #[test]
    fn a_task_must_have_no_shortcut() {
        let weight = |weight: f64| format!(r#"(label: "", set: ["{WEIGHT}={weight}"])"#);
        let choice = |last| format!("Choice(options: [{}, {}, {}])", weight(0.1), weight(0.6), weight(last));
        let slider = |to| format!(r#"Slider(path: "{WEIGHT}", from: 0.1, to: {to})"#);
        for (control, by, more, outcome) in [
            (slider(0.9), r#"by: ["w"],"#, "", "ok"),
            (slider(0.4), "by: [],", "", "ok"),
            (slider(0.9), "by: [],", "", "also solved by `w` at 0.6"),
            (slider(0.9), r#"by: ["v"],"#, "", "`v` is not among the step's controls"),
            (slider(0.9), r#"by: ["w"],"#, r#""scans=9""#, "solved without `scans=9`"),
            (slider(0.9), "", r#""scans=9""#, "ok"),
            (choice(0.2), r#"by: ["w"],"#, "", "ok"),
            (choice(0.7), r#"by: ["w"],"#, "", "also solved by `w` at 3"),
            (choice(0.6), "", "", "option 3 cannot be told"),
        ] {
            let goal = format!(r#"goals: [(text: "", holds: "born > 0.55")], solution: ["{WEIGHT}=0.6", {more}]"#);
            let step = format!(r#"{BORN}, controls: {{"w": {control}}}, task: (ask: "@w", hint: "", {by} {goal})"#);
            let found = checked(&step).map_or_else(|error| error.to_string(), |()| "ok".to_owned());
            assert!(found == outcome || (outcome != "ok" && found.contains(outcome)), "{step}: {found}");
        }
    }

    #[test]
    fn luck_in_an_older_lesson_is_a_warning_and_many_runs_hold_no_other_value_up() {
        let step = r#"(steps: [(show: (preset: "one-target", scan: 1), claims: ["mean = MEAN"],
            values: {"mean": Mean(quantity: Mass, runs: 2), "born": Mass(phase: Birth)})])"#;
        let lesson = |mean: f64| parse_ron::<Lesson>(&step.replace("MEAN", &mean.to_string()), "mine").unwrap();
        let (first, preset) = (&lesson(0.0).steps[0], lesson(0.0).preset(&lesson(0.0).stage(0, true)).unwrap());
        let quick = crate::host::finish(first.measure_quickly(&preset)).unwrap();
        assert_eq!((quick.get("born"), quick.get("mean")), (Some(0.1), None));
        let lucky = lesson(crate::host::finish(first.measure(&preset)).unwrap().get("mean").unwrap());
        assert_eq!((lucky.check(ANY_LATEX), lucky.warnings().len()), (Ok(()), 4));
    }

    #[test]
    fn a_wrong_question_or_picture_is_explained() {
        for (step, fault) in [
            (r#"question: (number: (value: "bron", within: 0.1))"#, "`bron` is not among"),
            (r#"question: (number: (value: "born", within: -1))"#, "Give 0 or more"),
            (
                r#"question: (number: (value: "born", within: 0, mistakes: [(when: "answer < 1", reply: "")]))"#,
                "gives the right",
            ),
            (r#"question: (choices: ["a", "b"], answer: 1, replies: ["c"])"#, "for each choice"),
            ("picture: IntensityCurve", "needs targets on a line"),
            ("play_from: (scan: 0)", "needs a scan from 1"),
            (
                r#"text: "@c", controls: {"c": Slider(path: "metric.cutoff", from: 1, to: 90, this_scan: true)}"#,
                "a filter's model",
            ),
        ] {
            let found = checked(&format!("{BORN}, {step}")).unwrap_err().to_string();
            assert!(found.contains(fault) && found.contains("mine.ron"), "{found}");
        }
    }

    #[test]
    fn a_control_is_checked_at_both_ends_and_a_wrong_one_is_explained() {
        let control = |text: &str, control: &str, always: &str| {
            let step = format!(r#"{BORN}, text: "{text}", controls: {{"w": {control}}}, always: ["{always}"]"#);
            checked(&step).map_or_else(|error| error.to_string(), |()| "ok".to_owned())
        };
        let slider = |from, to| format!(r#"Slider(path: "{WEIGHT}", from: {from}, to: {to})"#);
        let switch = |on, off| format!(r#"Switch(label: "", on: ["{WEIGHT}={on}"], off: ["{WEIGHT}={off}"])"#);
        for (text, control_text, always, outcome) in [
            ("@w", slider(0.01, 0.9), "born = w ± 1e-12", "ok"),
            ("@w", slider(0.01, 0.9).replace("GM-PHD", "0"), "born = w ± 1e-12", "ok"),
            ("@w", slider(0.01, 0.9).replace("GM-PHD", "*"), "born > 0", "Name one number"),
            ("@w", switch(0.5, 0.1), "born = 0.1 + 0.4 * w ± 1e-12", "ok"),
            ("@w", slider(0.01, 0.9), "born < 0.5", "with `w` at 0.9"),
            ("", slider(0.01, 0.9), "born > 0", "stands nowhere"),
            ("@w", slider(0.5, 0.9), "born > 0", "outside the slider"),
            ("@w", slider(0.9, 0.01), "born > 0", "must be below"),
            ("@w", switch(0.5, 0.2), "born > 0", "neither `on` nor `off`"),
        ] {
            let found = control(text, &control_text, always);
            assert!(found.contains(outcome), "{found}");
        }
    }
}
