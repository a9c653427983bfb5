//! Problem files and spreadsheets in, problem files and models out.
//!
//! Reading goes from bytes to text (`source`), to a tree that knows its places (`syntax`), to a draft (`read`,
//! `sheet`), to a checked problem. Every step adds to one list of mistakes, and carries on where it can.

mod document;
mod error;
pub mod limits;
mod path;
mod phrase;
mod read;
mod schema;
mod sheet;
mod source;
mod syntax;
#[cfg(test)]
mod tests;
mod write;

pub use document::{Document, Step};
pub use error::{FileMistake, FileMistakes};
pub use phrase::read_phrase;
pub use read::{Import, Loaded, SheetImport, read_again, read_file, read_model, read_text};
pub use schema::schema;
pub use syntax::Syntax;
pub use write::{Output, configurations_csv, constraint_value, problem_text, quoted, write_whole};
