//! `handout`.

use std::path::Path;

use super::arguments::HandoutArguments;
use super::{print, warn_all};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::words::plural;
use crate::host::files;
use crate::results::handout::{self, ClassMember};

pub fn handout(HandoutArguments { seed, students, out }: &HandoutArguments) -> Result<()> {
    let folder = out.display();
    let said = match students {
        None => {
            handout::write_one(out, *seed)?;
            format!("The handout is in {folder}. Its task.md says what to do.")
        }
        Some(list) => {
            let class = read_class(list, *seed)?;
            handout::write_class(out, &class, list)?;
            let count = plural(class.len(), "student");
            format!("{folder} has the handouts of {count}. Its students.csv lists their folders and seeds.")
        }
    };
    print(|out| writeln!(out, "{said}"))
}

fn read_class(list: &Path, seed: u64) -> Result<Vec<ClassMember>> {
    let text = files::read_text(list, limits::RON_FILE_BYTES)?;
    warn_all(text.note.map(|note| format!("{}: {note}", list.display())));
    handout::class_of(&text.content, seed).map_err(|error| error.at(list.display()))
}
