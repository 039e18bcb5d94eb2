//! From text to rows.
//!
//! [`table`] splits the text into cells. [`layout`] says what each column is, by its name or by a setting, and raises a
//! [`doubt`] where two readings remain. [`schema`] settles units and forms, and [`rows`] turns cells into numbers in
//! metres and radians. Last, [`check`] looks for anything in the file that contradicts this reading.

mod check;
mod clock;
mod column_name;
pub mod components;
pub mod data;
pub mod doubt;
mod explain;
mod file;
mod id;
mod layout;
mod midnight;
pub mod mot;
mod number;
mod objects;
mod position;
pub mod preview;
pub mod role;
mod room;
mod rows;
mod schema;
pub mod summary;
mod table;
mod time;
mod unit;
mod values;
