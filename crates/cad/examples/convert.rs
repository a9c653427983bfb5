//! Reads a STEP, IGES or Rhino model, says what is in it, and writes it to each further path in the format of its ending.

use std::error::Error;

use unknot_cad::{Format, read, write};

fn main() -> Result<(), Box<dyn Error>> {
    let mut paths = std::env::args().skip(1);
    let format = |path: &str| Format::of(path).ok_or_else(|| format!("{path}: the ending names no format"));
    let input = paths.next().ok_or("usage: convert MODEL [OUTPUT ...]")?;
    let model = read(&std::fs::read(&input)?, format(&input)?, 1.0).map_err(|error| error.to_string())?;
    for (face, origin) in model.faces().iter().zip(model.origins()) {
        let loops = face.trim.as_ref().map_or(0, |trim| trim.loops.len());
        let [low, high] = face.patch.bounds().map(<[f64; 3]>::from);
        println!("{}: {} {:?}, {loops} loops, {low:.3?} to {high:.3?}", face.name, origin.kind, face.patch.counts());
    }
    model.notes().iter().for_each(|note| println!("{note}"));
    for output in paths {
        let written = write(std::slice::from_ref(&model), format(&output)?, 1.0, "model")?;
        written.notes.iter().for_each(|note| println!("{output}: {note}"));
        std::fs::write(&output, written.bytes)?;
    }
    Ok(())
}
