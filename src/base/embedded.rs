//! RON files that are compiled into the binary.

pub struct BuiltIn {
    pub name: &'static str,
    pub text: &'static str,
}

/// The files of these names in a folder of the package.
macro_rules! built_in {
    ($folder:literal: $($name:literal),*) => {
        &[$($crate::base::embedded::BuiltIn {
            name: $name,
            text: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", $folder, "/", $name, ".ron")),
        }),*]
    };
}
pub(crate) use built_in;
