//! Times each stage of `score` on three families of large problems, each at two sizes ten times apart.
//!
//! The last column is the larger problem's time as a multiple of the smaller's, in the same run.

use std::error::Error;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::{Value as Json, json};
use unknot::{Options, Problem};

/// Each stage's time is the least of this many runs.
const RUNS: usize = 3;

/// How many distances of each problem disagree with the rest.
const CONFLICTS: usize = 4;

type Timings = Vec<(&'static str, Duration)>;

/// A problem of about `size` times the least size.
type Family = fn(usize) -> Json;

#[derive(Default)]
struct Builder {
    points: serde_json::Map<String, Json>,
    constraints: Vec<Json>,
}

impl Builder {
    fn joint(&mut self, name: String, at: [f64; 3]) -> (String, [f64; 3]) {
        self.points.insert(name.clone(), json!({"at": at}));
        (name, at)
    }

    fn place(&mut self, (name, at): &(String, [f64; 3])) {
        self.constraints.push(json!({"name": name, "type": "position", "point": name, "target": at}));
    }

    /// A distance that is `error` more than that between the two places.
    fn bar(&mut self, (a, from): &(String, [f64; 3]), (b, to): &(String, [f64; 3]), error: f64) {
        let length = from.iter().zip(to).map(|(x, y)| (x - y).powi(2)).sum::<f64>().sqrt() + error;
        self.constraints
            .push(json!({"name": format!("{a}-{b}"), "type": "distance", "points": [a, b], "value": length}));
    }

    fn finish(self, surfaces: &[Json]) -> Json {
        json!({"surfaces": surfaces, "points": self.points, "constraints": self.constraints})
    }
}

/// One flat patch, lifted into a wave by a position on every other knot span.
fn panel(size: usize) -> Json {
    let spans = 2 * (800.0 * size as f64).sqrt() as usize;
    let corners = [0.0, 1.0, 2.0, 3.0].map(|i| [0.0, 1.0, 2.0, 3.0].map(|j| [500.0 * i, 400.0 * j, 0.0]));
    let (mut builder, mut placed, side) = (Builder::default(), Vec::new(), spans / 2);
    for k in 0..side * side {
        let (name, [u, v]) = (format!("p{k}"), [k / side, k % side].map(|i| (i as f64 + 0.4) / side as f64));
        builder.points.insert(name.clone(), json!({"surface": "skin", "uv": [u, v]}));
        placed.push((name, [1500.0 * u, 1200.0 * v, 5.0 * (9.0 * u).sin() * (6.0 * v).cos()]));
        builder.place(&placed[k]);
    }
    (0..CONFLICTS).for_each(|k| builder.bar(&placed[7 * k], &placed[placed.len() - 1 - 11 * k], 1.0));
    builder.finish(&[json!({"name": "skin", "degree": [3, 3], "control_points": corners, "refine": [spans, spans]})])
}

/// A helix of tetrahedra, each joint tied to the three before it, with a few wrong bars to the fourth.
fn truss(size: usize) -> Json {
    let (mut builder, count) = (Builder::default(), 100 * size);
    let place = |k: usize| [52.0 * (2.3 * k as f64).cos(), 52.0 * (2.3 * k as f64).sin(), 32.0 * k as f64];
    let joints: Vec<_> = (0..count).map(|k| builder.joint(format!("n{k}"), place(k))).collect();
    (0..count)
        .for_each(|k| (k.saturating_sub(3)..k).for_each(|earlier| builder.bar(&joints[earlier], &joints[k], 0.0)));
    (0..2).for_each(|k| builder.bar(&joints[20 + 50 * k], &joints[24 + 50 * k], 0.2));
    builder.finish(&[])
}

/// Separate pairs of placed joints, of which every tenth has a distance that disagrees.
fn scatter(size: usize) -> Json {
    let mut builder = Builder::default();
    for k in 0..500 * size {
        let [a, b] = [("a", 0.0), ("b", 40.0)].map(|(end, x)| builder.joint(format!("{end}{k}"), [x, k as f64, 0.0]));
        builder.place(&a);
        builder.place(&b);
        builder.bar(&a, &b, if k % 10 == 0 { 1.0 } else { 0.0 });
    }
    builder.finish(&[])
}

fn time(text: &str) -> Result<Timings, Box<dyn Error>> {
    let start = Instant::now();
    let problem: Problem = text.parse()?;
    let timings = Arc::new(Mutex::new(vec![("reading", start.elapsed())]));
    let shared = timings.clone();
    let findings = problem.score(
        &Options::new()
            .on_timing(move |stage, time| shared.lock().into_iter().for_each(|mut all| all.push((stage, time)))),
    );
    if findings.conflicts.is_empty() || findings.configurations.iter().any(|each| each.failure.is_some()) {
        return Err("the result is wrong, so its time does not count".into());
    }
    let mut timings = timings.lock().map_err(|error| error.to_string())?.clone();
    timings.push(("in all", start.elapsed()));
    Ok(timings)
}

fn fastest(problem: &Json) -> Result<Timings, Box<dyn Error>> {
    let text = problem.to_string();
    let mut best = time(&text)?;
    for _ in 1..RUNS {
        best.iter_mut().zip(time(&text)?).for_each(|(best, (_, time))| best.1 = best.1.min(time));
    }
    Ok(best)
}

fn main() -> Result<(), Box<dyn Error>> {
    for (name, family) in [("panel", panel as Family), ("truss", truss), ("scatter", scatter)] {
        println!("\n{name:<12}{:>12}{:>12}{:>8}", "size 1", "size 10", "ratio");
        for ((stage, small), (_, large)) in fastest(&family(1))?.into_iter().zip(fastest(&family(10))?) {
            println!("  {stage:<10}{small:>12.1?}{large:>12.1?}{:>8.1}", large.div_duration_f64(small));
        }
    }
    Ok(())
}
