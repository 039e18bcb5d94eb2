//! A page in a browser: one thread, and files in memory. `page.js` has the calls that only JavaScript can make.

pub mod dialog;
pub mod disk;
pub mod fonts;
pub mod keep;
mod page;
pub mod window;
pub mod work;
