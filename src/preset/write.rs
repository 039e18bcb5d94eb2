//! RON that is tidy enough to edit by hand: short things on one line, and untouched sections left out.

use std::path::{Path, PathBuf};

use super::Preset;
use super::schema::{Node, Shape, short};
use crate::host::files;

const WIDTH: usize = 110;
/// A fit may choose the very defaults of the last two, and its values are to be found in the file.
const ALWAYS_WRITTEN: [&str; 3] = ["format", "sensor", "metric"];

pub fn to_ron(node: &mut dyn Node, indent: usize) -> String {
    match node.shape() {
        Shape::Number(value) => short(*value),
        Shape::Whole(value) => value.to_string(),
        Shape::Seed(value) => value.to_string(),
        Shape::Flag(value) => value.to_string(),
        Shape::Text(text) => format!("{text:?}"),
        Shape::Pair((first, second)) => format!("({}, {})", short(*first), short(*second)),
        Shape::Optional(optional) => optional.value().map_or_else(|| "None".to_owned(), |value| to_ron(value, indent)),
        Shape::Choice(choice) => {
            let name = choice.variants()[choice.index()].name;
            let Some(payload) = choice.payload() else { return name.to_owned() };
            let inner = to_ron(payload, indent);
            if matches!(payload.shape(), Shape::Group(_)) {
                format!("{name}{inner}")
            } else {
                format!("{name}({inner})")
            }
        }
        Shape::List(list) => {
            enclose('[', list.items().into_iter().map(|item| to_ron(item, indent + 4)).collect(), ']', indent)
        }
        Shape::Group(fields) => {
            let entries = fields.into_iter().filter_map(|field| {
                // A number or a choice is written even at its default, so that it is there to be changed.
                let is_setting = matches!(
                    field.value.shape(),
                    Shape::Number(_) | Shape::Whole(_) | Shape::Seed(_) | Shape::Pair(_) | Shape::Choice(_)
                );
                let wanted = (is_setting && field.applies)
                    || ALWAYS_WRITTEN.contains(&field.spec.name) && indent == 0
                    || !field.is_default();
                wanted.then(|| format!("{}: {}", field.spec.name, to_ron(field.value, indent + 4)))
            });
            enclose('(', entries.collect(), ')', indent)
        }
    }
}

fn enclose(open: char, entries: Vec<String>, close: char, indent: usize) -> String {
    let line = entries.join(", ");
    if entries.is_empty() || (indent > 0 && indent + line.len() <= WIDTH && !line.contains('\n')) {
        return format!("{open}{line}{close}");
    }
    let margin = " ".repeat(indent);
    format!(
        "{open}\n{}{margin}{close}",
        entries.iter().map(|entry| format!("{margin}    {entry},\n")).collect::<String>()
    )
}

impl Preset {
    pub(crate) fn to_ron(&self) -> String {
        to_ron(&mut self.clone(), 0) + "\n"
    }

    /// The text for a file at `path`. Data files in or below its folder are named relative to it.
    pub(crate) fn to_ron_at(&self, path: &Path) -> String {
        let folder = files::absolute(path).with_file_name("");
        let mut preset = self.clone();
        preset.shorten_paths(|file| PathBuf::from(files::as_given(file.strip_prefix(&folder).unwrap_or(file))));
        preset.to_ron()
    }
}
