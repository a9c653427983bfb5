//! Times reading and writing every STEP and IGES file in a folder: `cargo bench -p unknot-cad -- FOLDER`.
//! Exits with an error if a file is refused, or takes more than two seconds to read.

use std::error::Error;
use std::path::PathBuf;
use std::time::Instant;

use unknot_cad::{Format, read, write};

const SLOWEST_READ_SECONDS: f64 = 2.0;

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

fn main() -> Result<(), Box<dyn Error>> {
    let given = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    // Cargo runs a benchmark in its crate's folder; paths are meant from the top of the project.
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..").join(given.as_deref().unwrap_or("data"));
    let mut paths = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    println!("{:28}{:>8}{:>8}{:>9}{:>9}{:>9}{:>9}", "file", "kB", "faces", "read s", "STEP s", "IGES s", "STL s");
    for path in paths {
        let Some(format @ (Format::Step | Format::Iges)) = Format::of(&path) else { continue };
        let (name, bytes) = (path.file_name().unwrap_or_default().to_string_lossy(), std::fs::read(&path)?);
        let (model, seconds) = timed(|| read(&bytes, format, 1.0));
        let models = [model.map_err(|error| format!("{name}: {error}"))?];
        print!("{name:28}{:8}{:8}{seconds:9.3}", bytes.len() / 1000, models[0].faces().len());
        for format in [Format::Step, Format::Iges, Format::Stl] {
            let (written, seconds) = timed(|| write(&models, format, 1.0, "benchmark"));
            written?;
            print!("{seconds:9.3}");
        }
        println!();
        if seconds > SLOWEST_READ_SECONDS {
            return Err(format!("{name} took more than {SLOWEST_READ_SECONDS} s to read").into());
        }
    }
    Ok(())
}
