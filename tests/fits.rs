//! Soft measurements: a fit to a noisy scan of a known surface.

use std::fmt::Write;

use serde_json::{Value as Json, json};

use crate::scoring::patch;
use crate::support::{Folder, assert_close, names};

/// The noise is within this, so its standard deviation is about a third of the tolerance of 0.3.
const NOISE: f64 = 0.17;

fn truth(x: f64, y: f64) -> f64 {
    4.0 * (x / 30.0).sin() * (y / 40.0).cos()
}

/// 400 measurements, of which those named are 3 off, and a problem that imports them with these keys.
fn scan(wild: &[usize], mut import: Json) -> Folder {
    let (rng, mut sheet) = (&mut fastrand::Rng::with_seed(5), "name,x,y,z,dz\n".to_owned());
    for k in 0..400 {
        let [x, y, noise] = [100.0 * rng.f64(), 100.0 * rng.f64(), NOISE * (2.0 * rng.f64() - 1.0)];
        writeln!(sheet, "m{k},{x:.4},{y:.4},0,{:.4}", truth(x, y) + noise + if wild.contains(&k) { 3.0 } else { 0.0 })
            .unwrap();
    }
    import["import"] = json!("scan.csv");
    let folder = Folder::with("scan.csv", sheet);
    let problem = json!({"objective": "fair", "surfaces": [patch(12, |x, y| [x, y, 0.0])], "constraints": [import]});
    folder.write("p.json", problem.to_string());
    folder
}

#[test]
fn a_fit_follows_the_trend_and_names_its_outliers() {
    let folder = scan(&[17, 230], json!({"soft": true, "tolerance": 0.3}));
    let account = folder.run(&["solve", "p.json", "--json", "-o", "out.json"]).exits(0).json();
    assert_eq!(names(&account["outliers"]), ["m17", "m230"]);
    let saved: Json = serde_json::from_str(&folder.read("out.json")).unwrap();
    // Over a span of 100/9 an inner control point lies within h²/6 · |∇²z| = 0.15 of the surface that it makes.
    for point in saved["surfaces"][0]["control_points"].as_array().unwrap()[2..10]
        .iter()
        .flat_map(|row| &row.as_array().unwrap()[2..10])
    {
        assert_close(&point[2], truth(point[0].as_f64().unwrap(), point[1].as_f64().unwrap()), 0.15 + NOISE / 2.0);
    }
}

#[test]
fn hard_targets_that_conflict_by_their_noise_are_told_to_be_soft() {
    let folder = scan(&[], json!({}));
    folder.run(&["check", "p.json"]).exits(1).says(&["noise", "soft"]);
    let fix = folder.run(&["check", "p.json", "--json"]).json()["conflicts"][0]["fixes"][0].clone();
    folder.run(&["solve", "p.json", "--remove", &names(&fix).join(","), "-o", "out.json"]).exits(0);
}
