//! Times `freedom` on gridshells and `solutions` on platforms: `cargo bench --bench rigidity`.

use std::f64::consts::TAU;
use std::time::Instant;

use serde_json::{Map, Value as Json, json};
use unknot::{Error, Method, Options, Problem};

/// Each figure is the least of this many runs.
const RUNS: usize = 3;

/// Joints near `places`, the first `pins` of them fixed, with bars as long as they are drawn.
fn framework(
    places: impl Iterator<Item = [f64; 3]>,
    pins: usize,
    bars: impl Iterator<Item = [usize; 2]>,
) -> Result<Problem, Error> {
    let mut random = fastrand::Rng::with_seed(1);
    let places: Vec<[f64; 3]> = places.map(|place| place.map(|x| x + 8.0 * random.f64())).collect();
    let points: Map<String, Json> =
        (0..).zip(&places).map(|(joint, at): (usize, _)| (joint.to_string(), json!({"at": at}))).collect();
    let bar = |[a, b]: [usize; 2]| {
        let length = (0..3).map(|axis| (places[a][axis] - places[b][axis]).powi(2)).sum::<f64>().sqrt();
        json!({"name": format!("{a}-{b}"), "type": "distance", "points": [a.to_string(), b.to_string()], "value": length})
    };
    let fixed: Vec<Json> = (0..pins).map(|pin| json!({"point": pin.to_string()})).collect();
    json!({"points": points, "fixed": fixed, "constraints": Vec::from_iter(bars.map(bar))}).to_string().parse()
}

/// A triangulated dome with `side` joints each way.
fn gridshell(side: usize) -> Result<Problem, Error> {
    let place = |joint: usize| {
        let [across, along] = [joint % side, joint / side].map(|k| 100.0 * (k as f64 - side as f64 / 2.0));
        let [x, y] = [across + along / 2.0, 0.87 * along];
        [x, y, -(x * x + y * y) / (90.0 * side as f64)]
    };
    let ends = |joint: usize| {
        let (column, is_last_row) = (joint % side, joint / side + 1 == side);
        [(column + 1 < side, 1), (!is_last_row, side), (column > 0 && !is_last_row, side - 1)]
    };
    let bars = (0..side * side)
        .flat_map(|joint| ends(joint).into_iter().filter(|end| end.0).map(move |end| [joint, joint + end.1]));
    framework((0..side * side).map(place), 0, bars)
}

/// Antiprisms, one on another, on a fixed base.
fn platforms(sides: usize, storeys: usize) -> Result<Problem, Error> {
    let place = |joint: usize| {
        let (sine, cosine) = (TAU * ((joint % sides) as f64 + (joint / sides) as f64 / 2.0) / sides as f64).sin_cos();
        [50.0 * cosine, 50.0 * sine, 60.0 * (joint / sides) as f64]
    };
    let (count, next) = (sides * (storeys + 1), |joint: usize| joint / sides * sides + (joint + 1) % sides);
    let bars = (sides..count).flat_map(|top| [[top, next(top)], [top, top - sides], [top, next(top) - sides]]);
    framework((0..count).map(place), sides, bars)
}

fn time(name: &str, work: impl Fn() -> Result<String, Error>) -> Result<(), Error> {
    let (mut least, mut answer) = (f64::INFINITY, String::new());
    for _ in 0..RUNS {
        let start = Instant::now();
        answer = work()?;
        least = least.min(start.elapsed().as_secs_f64());
    }
    println!("{name:<50} {least:>8.3} s  {answer}");
    Ok(())
}

fn main() -> Result<(), Error> {
    for side in [24, 76] {
        let problem = gridshell(side)?;
        time(&format!("freedom, gridshell of {side} x {side}"), || {
            let found = problem.motions(&Options::new())?.summary()?;
            Ok(format!("{} freedoms, {} rigid parts", found.freedom, found.rigid_parts.len()))
        })?;
    }
    for (sides, storeys) in [(3, 1), (5, 1), (7, 1), (3, 200)] {
        let problem = platforms(sides, storeys)?;
        for method in [Method::Subdivision, Method::Homotopy] {
            time(&format!("solutions, {storeys} of {sides} sides, {method:?}"), || {
                let found = problem.solutions(&Options::new().method(method))?;
                Ok(format!("a count of {} digits, exact: {}", found.count.to_string().len(), found.count_is_exact))
            })?;
        }
    }
    Ok(())
}
