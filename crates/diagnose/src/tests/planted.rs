//! Random problems, built from a shape that is known to meet them, with conflicts and redundancies planted.
//!
//! Each is drawn from its seed alone. The sketch that the diagnosis starts from is the known shape disturbed by up
//! to a third of its size, or flattened.

use std::collections::BTreeSet;

use rayon::prelude::*;
use unknot_findings::{Findings, Value, Verdict};
use unknot_model::{Draft, Fixed, KeyShape, Kind, Problem, Site, Vec3};

use unknot_model::Argument;

use super::sketch::Sketch;

/// At the known shape, singular values over the first are sound and those under the second are zero.
const CLEAR: [f64; 2] = [2e-2, 1e-10];

struct Planting {
    rng: fastrand::Rng,
    /// The problem, with the known shape as its initial one.
    known: Sketch,
    planar: bool,
    /// The constraints that the known shape misses.
    culprits: Vec<String>,
    /// A constraint that the known shape meets, and that adds no rank.
    repeat: Option<String>,
    names: usize,
}

impl Planting {
    fn new(seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let planar = rng.usize(..4) == 0;
        let mut planting = Self { rng, known: Sketch::default(), planar, culprits: Vec::new(), repeat: None, names: 0 };
        planting.lay_out();
        for _ in 0..planting.rng.usize(2..16) {
            planting.add_if(|before, after, rows| after == Some(before + rows));
        }
        match seed % 4 {
            0 => {}
            1 => planting.plant_repeat(),
            count => (1..count).for_each(|_| planting.plant_conflict()),
        }
        planting
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.rng.f64()
    }

    fn vector(&mut self, size: f64) -> Vec3 {
        let height = if self.planar { 0.0 } else { self.between(-size, size) };
        Vec3::new(self.between(-size, size), self.between(-size, size), height)
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn joint(&mut self, at: Vec3) -> String {
        let name = self.name("p");
        self.known.joint(&name, &at.as_slice()[..if self.planar { 2 } else { 3 }]);
        name
    }

    /// Different points, far enough apart to make no arm collapse, with their places.
    fn pick<const N: usize>(&mut self) -> [(String, Vec3); N] {
        let problem = self.known.problem();
        let mut order: Vec<usize> = (0..problem.places().len()).collect();
        self.rng.shuffle(&mut order);
        let mut picked: Vec<(String, Vec3)> = Vec::new();
        for (name, at) in
            order.into_iter().map(|point| (self.known.0.points[point].name.clone(), problem.places()[point]))
        {
            if picked.iter().all(|other| (other.1 - at).norm() > 10.0) {
                picked.push((name, at));
            }
        }
        while picked.len() < N {
            let at = self.vector(40.0) + Vec3::new(150.0 * (picked.len() + 1) as f64, 0.0, 0.0);
            picked.push((self.joint(at), at));
        }
        std::array::from_fn(|k| picked[k].clone())
    }

    fn ask(&mut self, kind: &str, points: &[&str], value: Option<Value>) -> String {
        let name = self.name(kind);
        self.known.ask(&name, kind, &points.join(" "), value);
        name
    }

    /// Free points, perhaps on surfaces, and then points made to meet each kind of incidence.
    fn lay_out(&mut self) {
        for _ in 0..4 {
            let at = self.vector(60.0);
            let name = self.joint(at);
            self.known.0.fixed.extend((self.rng.usize(..5) == 0).then_some(Fixed::Joint(name)));
        }
        if !self.planar && self.rng.bool() {
            // The second surface is the first moved along, so the two are tangent wherever their parameters agree.
            let (a, b, count) = (self.between(5.0, 25.0), self.between(-15.0, 15.0), self.rng.usize(5..8));
            let height = move |x: f64, y: f64| a * (x / 40.0).sin() + b * (y / 30.0).cos();
            self.known.patch("s", count, height).patch("t", count, |x, y| height(x, y) + 45.0);
            for k in 0..2 {
                let uv = [self.between(0.05, 0.4) + 0.55 * f64::from(k), self.between(0.05, 0.95)];
                let (s, t) = (format!("s{k}"), format!("t{k}"));
                self.known.on(&s, "s", uv).on(&t, "t", uv);
                if self.rng.bool() {
                    self.ask("tangency", &[&s, &t], None);
                }
            }
        }
        (0..self.rng.usize(..5)).for_each(|_| self.construct());
    }

    fn construct(&mut self) {
        let (before, [(a, pa), (b, pb), (c, pc)]) = (self.known.clone(), self.pick());
        let (along, share, other) = (pb - pa, self.between(0.35, 0.65), self.vector(1.0).normalize());
        match self.rng.usize(..7) {
            0 => self.build("coincidence", &[&a], pa, None),
            1 => self.build("collinear", &[&a, &b], pa + along * share, None),
            2 => self.build("parallel", &[&a, &b, &c], pc + along * (share + 0.3), None),
            3 => self.build(
                "perpendicular",
                &[&a, &b, &c],
                pc + (other * along.norm_squared() - along * along.dot(&other)).normalize() * 50.0,
                None,
            ),
            4 if !self.planar => self.build("coplanar", &[&a, &b, &c], pa + along * share + (pc - pa) * 0.8, None),
            5 => self.build("angle", &[&a, &b], pb + along * share, Some(Value::Number(180.0))),
            _ => self.build(
                "symmetry",
                &[&a],
                pa + other * 40.0,
                Some(Value::Plane { origin: (pa + other * 20.0).into(), normal: other.into() }),
            ),
        }
        let problem = self.known.problem();
        if rank(&problem) != Some(problem.system().rows()) {
            self.known = before;
        }
    }

    fn build(&mut self, kind: &str, points: &[&str], at: Vec3, value: Option<Value>) {
        let new = self.joint(at);
        self.ask(kind, &[points, &[new.as_str()]].concat(), value);
    }

    /// A constraint of a kind with a value, which the known shape meets.
    fn measure(&mut self, kind: &str, points: &[&str]) -> String {
        let any = match Kind::named(kind).unwrap().keys[0].shape {
            KeyShape::Amount => Value::Number(1.0),
            KeyShape::Plane => Value::Plane { origin: [0.0; 3], normal: self.vector(1.0).into() },
            KeyShape::Axes | KeyShape::Move if self.rng.usize(..3) == 0 => {
                Value::Axes { x: Some(0.0), y: None, z: None }
            }
            _ => Value::Vector([0.0, 0.0, 1.0]),
        };
        let name = self.ask(kind, points, Some(any));
        let problem = self.known.problem();
        let (last, system) = (problem.constraints().len() - 1, problem.system());
        let achieved = problem.outcome(last, &system.reading(last, &vec![0.0; system.variables()])).achieved;
        std::sync::Arc::make_mut(self.known.0.constraints.last_mut().unwrap()).values[0].1 =
            Argument::Value(achieved.unwrap());
        name
    }

    /// Adds a random measurement if `wanted` holds of the ranks before and after, and its rows.
    fn add_if(&mut self, wanted: impl Fn(usize, Option<usize>, usize) -> bool) -> Option<String> {
        let [a, b, c, d] = self.pick().map(|point| point.0);
        let (before, old) = (self.known.clone(), self.known.problem());
        let name = match self.rng.usize(..12) {
            0 | 1 => self.measure("position", &[&a]),
            2 => self.measure("on_plane", &[&a]),
            3 | 4 => self.measure("angle", &[&a, &b, &c]),
            5 => self.measure("angle", &[&a, &b, &c, &d]),
            6 | 7 if !a.starts_with('p') => self.measure("normal", &[&a]),
            _ => self.measure("distance", &[&a, &b]),
        };
        let new = self.known.problem();
        let acute = matches!(self.known.0.constraints.last()?.values[0].1, Argument::Value(Value::Number(x)) if name.starts_with("angle") && !(5.0..175.0).contains(&x));
        if !acute && wanted(old.system().rows(), rank(&new), new.system().rows() - old.system().rows()) {
            return Some(name);
        }
        self.known = before;
        None
    }

    fn plant_repeat(&mut self) {
        self.repeat = (0..30).find_map(|_| self.add_if(|before, after, _| after == Some(before)));
        if self.repeat.is_none() {
            let [a, b] = self.pick().map(|point| point.0);
            self.measure("distance", &[&a, &b]);
            self.repeat = Some(self.measure("distance", &[&b, &a]));
        }
    }

    /// Constraints that contradict each other on every branch, of which the known shape meets all but the last.
    fn plant_conflict(&mut self) {
        let [(a, pa), (b, pb), (c, pc)] = self.pick();
        let (gap, number) = (10f64.powf(self.between(-1.3, 1.0)), |x: f64| Some(Value::Number(x)));
        let (ab, bc) = ((pb - pa).norm(), (pc - pb).norm());
        let culprit = match self.rng.usize(..8) {
            0 => {
                self.ask("position", &[&a], Some(Value::Vector(pa.into())));
                self.ask("position", &[&b], Some(Value::Vector(pb.into())));
                self.ask("distance", &[&a, &b], number(ab + gap))
            }
            1 => {
                self.measure("distance", &[&a, &b]);
                self.measure("distance", &[&b, &c]);
                self.ask("distance", &[&a, &c], number(ab + bc + gap))
            }
            2 => {
                self.measure("angle", &[&a, &b, &c]);
                self.measure("angle", &[&b, &c, &a]);
                let third = (pb - pa).angle(&(pc - pa)).to_degrees();
                self.ask("angle", &[&c, &a, &b], number(third + if third < 90.0 { 1.0 + gap } else { -1.0 - gap }))
            }
            3 => {
                let d = self.joint(pc + (pb - pa) * 0.7);
                self.ask("parallel", &[&a, &b, &c, &d], None);
                self.ask("perpendicular", &[&a, &b, &c, &d], None)
            }
            4 => {
                let middle = self.joint(pa + (pb - pa) * 0.45);
                self.ask("collinear", &[&a, &middle, &b], None);
                self.ask("angle", &[&a, &middle, &b], number(150.0 - gap))
            }
            5 => {
                let twin = self.joint(pa);
                self.ask("coincidence", &[&a, &twin], None);
                self.ask("distance", &[&a, &twin], number(gap))
            }
            6 if !a.starts_with('p') => {
                self.measure("normal", &[&a]);
                let Argument::Value(Value::Vector(normal)) = self.known.0.constraints.last().unwrap().values[0].1
                else {
                    unreachable!()
                };
                let tilted = Vec3::from(normal) + Vec3::from(normal).cross(&Vec3::x()) * 0.02 * (1.0 + gap);
                self.ask("normal", &[&a], Some(Value::Vector(tilted.into())))
            }
            _ => {
                let normal = self.vector(1.0).normalize();
                self.ask("position", &[&a], Some(Value::Vector(pa.into())));
                self.ask(
                    "on_plane",
                    &[&a],
                    Some(Value::Plane { origin: (pa + normal * gap).into(), normal: normal.into() }),
                )
            }
        };
        self.culprits.push(culprit);
    }

    /// The problem as a designer might have sketched it.
    fn sketch(&mut self) -> Sketch {
        let (mut draft, size): (Draft, f64) = (self.known.0.clone(), [0.5, 3.0, 10.0, 25.0][self.rng.usize(..4)]);
        let keep = Vec3::new(1.0, 1.0, if self.rng.usize(..6) == 0 { 0.0 } else { 1.0 });
        for point in &mut draft.points {
            if let (Site::Joint { at, .. }, false) =
                (&mut point.site, draft.fixed.contains(&Fixed::Joint(point.name.clone())))
            {
                *at = (*at + self.vector(size)).component_mul(&keep);
            }
        }
        for patch in draft.surfaces.iter_mut().map(|surface| &mut surface.face.patch) {
            let shift = self.vector(size);
            let points =
                patch.points().iter().map(|point| (point + shift + self.vector(size / 10.0)).component_mul(&keep));
            *patch = patch.with_points(points.collect()).unwrap();
        }
        self.rng.shuffle(&mut draft.constraints);
        Sketch(draft)
    }

    /// What is wrong with the findings, if anything.
    fn fault(&self, found: &Findings) -> Option<&'static str> {
        let culprits: BTreeSet<&String> = self.culprits.iter().collect();
        let repeats = |name: &String| found.redundancies.iter().any(|each| each.constraints.contains(name));
        let fixed = |conflict: &unknot_findings::Conflict| {
            conflict.fixes.iter().any(|fix| !fix.is_empty() && fix.iter().all(|name| culprits.contains(name)))
        };
        match (found.verdict, &self.repeat) {
            (Verdict::Conflicting, _) if culprits.is_empty() => Some("a false alarm"),
            (Verdict::Conflicting, _)
                if !found.conflicts.iter().all(|each| fixed(each) || !each.complete && culprits.len() > 1) =>
            {
                Some("the planted fix is missing")
            }
            (Verdict::Conflicting, _)
                if !culprits.iter().all(|name| found.conflicts.iter().any(|each| each.constraints.contains(name))) =>
            {
                Some("a planted conflict is missing")
            }
            (Verdict::Conflicting | Verdict::Undecided, _) => None,
            _ if !culprits.is_empty() => Some("a conflict was missed"),
            (Verdict::Redundant, None) => Some("a false redundancy"),
            (_, Some(name)) if !repeats(name) => Some("a redundancy was missed"),
            _ => None,
        }
    }
}

/// The rank at the initial shape, by singular values; none if one of them is neither sound nor zero.
fn rank(problem: &Problem) -> Option<usize> {
    let jacobian = problem.system().jacobian(problem.system().base()).to_dense();
    if jacobian.is_empty() {
        return Some(0);
    }
    assert!(jacobian.iter().all(|entry| entry.is_finite()));
    let values = jacobian.try_svd(false, false, f64::EPSILON, 1000)?.singular_values;
    values
        .iter()
        .all(|value| !(CLEAR[1]..=CLEAR[0]).contains(value))
        .then(|| values.iter().filter(|&&value| value > CLEAR[0]).count())
}

/// A problem, and those of its constraints that its known shape meets.
pub fn met_by_construction(seed: u64) -> (Problem, Vec<usize>) {
    let mut planting = Planting::new(seed);
    let problem = planting.sketch().problem();
    let is_met = |index: &usize| !planting.culprits.contains(&problem.constraints()[*index].name);
    let met = (0..problem.constraints().len()).filter(is_met).collect();
    (problem, met)
}

fn run(count: u64) {
    let trial = |seed: u64| {
        let mut planting = Planting::new(seed);
        let found = planting.sketch().findings();
        let fault = planting.fault(&found).map(|fault| format!("seed {seed}: {fault}"));
        (fault, found.verdict == Verdict::Undecided, found.conflicts.iter().any(|conflict| !conflict.complete))
    };
    let trials: Vec<_> = (0..count).into_par_iter().map(trial).collect();
    let faults: Vec<&String> = trials.iter().filter_map(|trial| trial.0.as_ref()).collect();
    let (undecided, incomplete) =
        (trials.iter().filter(|trial| trial.1).count(), trials.iter().filter(|trial| trial.2).count());
    println!(
        "{count} problems: {} wrong, {undecided} undecided, {incomplete} with an incomplete list of fixes",
        faults.len()
    );
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(100 * undecided < count as usize);
    assert!(100 * incomplete <= 3 * count as usize, "{incomplete} lists are incomplete");
}

#[test]
fn planted_answers_are_found() {
    run(100);
}

#[test]
#[ignore = "the longer run, whose figures the manual gives"]
fn planted_answers_are_found_in_2000_problems() {
    run(2000);
}
