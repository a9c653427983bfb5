//! Makes the industrial surfaces under `data/`, in millimetres:
//!
//! ```sh
//! cargo run --release -p unknot-cad --example surfaces -- data
//! ```

mod beaker;
mod door;
mod hull;
mod scan;
mod sketch;
mod windscreen;

use std::error::Error;
use std::path::PathBuf;

use unknot_cad::{Format, Model};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: surfaces FOLDER")?);
    let models = [
        ("door", "step", Format::Step, door::faces()?),
        ("windscreen", "igs", Format::Iges, windscreen::faces()?),
        ("hull", "step", Format::Step, hull::faces()?),
        ("beaker", "step", Format::Step, beaker::faces()?),
    ];
    for (name, ending, format, faces) in models {
        let bytes = unknot_cad::write(&[Model::from_faces(faces)], format, 1.0, name)?.bytes;
        std::fs::write(folder.join(name).with_extension(ending), bytes)?;
    }
    std::fs::write(folder.join("windscreen-scan.csv"), scan::table(&windscreen::faces()?))?;
    Ok(())
}
