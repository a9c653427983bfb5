//! IGES 5.3.

mod body;
mod boundary;
pub(crate) mod columns;
mod curves;
mod dropped;
mod emit;
mod file;
mod heads;
mod members;
mod read;
mod solid;
mod style;
mod surfaces;
mod syntax;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;
