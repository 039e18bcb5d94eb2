//! From text to rows.
//!
//! [`table`] splits the text into cells, [`header`] says what each column is by its name and its [`values`],
//! [`schema`] settles units and forms, and [`rows`] turns cells into numbers in metres and radians.

mod column_name;
pub mod components;
pub mod data;
mod doubts;
mod header;
mod midnight;
pub mod mot;
mod number;
mod objects;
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
