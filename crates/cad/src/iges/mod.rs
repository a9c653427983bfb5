//! IGES 5.3.

mod body;
pub(crate) mod columns;
mod curves;
mod file;
mod read;
mod surfaces;
mod syntax;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;
