//! `phdlab class`: what the students have handed in, as tables.

use super::arguments::ClassArguments;
use crate::base::error::{Error, Result};
use crate::base::words::plural;
use crate::homework::{ClassWork, Submission};

pub fn class(ClassArguments { work, lessons, out }: ClassArguments) -> Result<()> {
    let submissions = Submission::read_all(&work, out.as_deref())?;
    let class = ClassWork::new(submissions, &lessons)?;
    super::warn_all(class.warnings());
    match &out {
        Some(folder) => class.write_folder(folder)?,
        None => super::print(|out| class.write_students(out))?,
    }
    super::tell("note", "a student can forge such a file. Do not base a grade on these tables alone");
    let faults = class.faults();
    if faults.is_empty() {
        return Ok(());
    }
    let unread = plural(faults.len(), "submission");
    Err(Error::input(format!("{unread} could not be read. The tables have all the others\n{}", faults.join("\n"))))
}
