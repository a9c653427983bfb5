//! Times `unknot solve` on the starter problem of each STEP and IGES file in a folder, by default `data`: one point
//! pulled and four held, with seams kept, and written back in the same format.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

fn unknot(folder: &Path, arguments: &[&str]) -> Result<f64, Box<dyn Error>> {
    let start = Instant::now();
    let output = Command::new(env!("CARGO_BIN_EXE_unknot")).args(arguments).current_dir(folder).output()?;
    match output.status.success() {
        true => Ok(start.elapsed().as_secs_f64()),
        false => Err(String::from_utf8_lossy(&output.stderr).into()),
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let given = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(given.as_deref().unwrap_or("data"));
    let mut paths: Vec<PathBuf> = folder.read_dir()?.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    println!("{:<36}{:>12}{:>12}", "model", "inspect (s)", "solve (s)");
    for path in paths {
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if ["step", "stp", "iges", "igs"].contains(&ending.as_str()) {
            let (scratch, model) = (tempfile::tempdir()?, path.to_string_lossy());
            let inspect = unknot(scratch.path(), &["inspect", &model])?;
            unknot(scratch.path(), &["init", &model, "-o", "problem.toml"])?;
            let solve = unknot(scratch.path(), &["solve", "problem.toml", "-o", &format!("solved.{ending}")])?;
            println!("{:<36}{inspect:>12.2}{solve:>12.2}", path.file_name().unwrap_or_default().to_string_lossy());
        }
    }
    Ok(())
}
