//! A desktop or a server: threads, and a disk.

pub mod disk;
pub mod work;
