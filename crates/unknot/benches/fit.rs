//! Times `unknot solve` on noisy scans of a plate, each with ten times the soft points of the last. Then it times `check`
//! and `solve` on every problem file that is named.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const PROBLEM: &str = r#"objective = "fair"
constraints = [{ import = "scan.csv", soft = true, tolerance = 0.3 }]

[[surfaces]]
name = "plate"
degree = [3, 3]
refine = [20, 20]
control_points = "#;

/// The least time of three runs. Exit code 1, for a conflict, is an answer too.
fn seconds(folder: &Path, arguments: &[&str]) -> Result<f64, Box<dyn Error>> {
    let mut least = f64::INFINITY;
    for _ in 0..3 {
        let start = Instant::now();
        let output = Command::new(env!("CARGO_BIN_EXE_unknot")).args(arguments).current_dir(folder).output()?;
        if !matches!(output.status.code(), Some(0 | 1)) {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        least = least.min(start.elapsed().as_secs_f64());
    }
    Ok(least)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (scratch, rng) = (tempfile::tempdir()?, &mut fastrand::Rng::with_seed(1));
    let net = [0, 1, 2, 3].map(|i| [0, 1, 2, 3].map(|j| [100 * i, 100 * j, 0]));
    std::fs::write(scratch.path().join("fit.toml"), format!("{PROBLEM}{net:?}\n"))?;
    println!("{:<36}{:>12}{:>12}", "soft points", "solve (s)", "to the last");
    let mut last = None;
    for count in [200, 2_000, 20_000] {
        let mut sheet = "name,x,y,z,dz\n".to_owned();
        for k in 0..count {
            let [x, y, noise] = [300.0 * rng.f64(), 300.0 * rng.f64(), 0.34 * (rng.f64() - 0.5)];
            writeln!(sheet, "m{k},{x:.4},{y:.4},0,{:.4}", 4.0 * (x / 60.0).sin() * (y / 80.0).cos() + noise)?;
        }
        std::fs::write(scratch.path().join("scan.csv"), sheet)?;
        let time = seconds(scratch.path(), &["solve", "fit.toml", "-o", "fitted.step"])?;
        let ratio = last.replace(time).map(|last: f64| format!("{:.1}", time / last));
        println!("{count:<36}{time:>12.2}{:>12}", ratio.unwrap_or_default());
    }
    for file in std::env::args().skip(1).filter(|argument| !argument.starts_with('-')) {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(&file);
        let (name, path) = (path.file_stem().unwrap_or_default().to_string_lossy(), path.to_string_lossy());
        let check = seconds(scratch.path(), &["check", &path])?;
        let solve = seconds(scratch.path(), &["solve", &path, "-o", "solved.step"])?;
        println!("{name:<36}check {check:.2} s, solve {solve:.2} s");
    }
    Ok(())
}
