//! Builds drafts briefly.

use unknot_findings::{Findings, Value};
use unknot_model::{Draft, Fixed, Kind, Point, Problem, Request, Site, Vec3};
use unknot_nurbs::{Face, Knots, Patch};
use unknot_solve::Watch;

use crate::{Options, diagnose};

#[derive(Clone, Default)]
pub struct Sketch(pub Draft);

impl Sketch {
    /// A joint; with two coordinates, in the plane.
    pub fn joint(&mut self, name: &str, at: &[f64]) -> &mut Self {
        let site =
            Site::Joint { at: Vec3::new(at[0], at[1], at.get(2).copied().unwrap_or(0.0)), planar: at.len() == 2 };
        self.0.points.push(Point { name: name.to_owned(), site });
        self
    }

    pub fn pin(&mut self, name: &str, at: &[f64]) -> &mut Self {
        self.0.fixed.push(Fixed::Joint(name.to_owned()));
        self.joint(name, at)
    }

    /// A bicubic patch with `count` control points each way, over x and y from 0 to 100.
    pub fn patch(&mut self, name: &str, count: usize, mut height: impl FnMut(f64, f64) -> f64) -> &mut Self {
        let knots = Knots::clamped_uniform(3, count).unwrap();
        let places = (0..count * count).map(|k| (100.0 * knots.greville(k / count), 100.0 * knots.greville(k % count)));
        let points = places.map(|(x, y)| Vec3::new(x, y, height(x, y))).collect();
        let patch = Patch::new([knots.clone(), knots], points, None).unwrap();
        self.0.surfaces.push(Face { name: name.to_owned(), patch, trim: None }.into());
        self
    }

    pub fn on(&mut self, name: &str, surface: &str, uv: [f64; 2]) -> &mut Self {
        self.0.points.push(Point { name: name.to_owned(), site: Site::On { surface: surface.to_owned(), uv } });
        self
    }

    /// A constraint on the points named in `points`, which spaces separate.
    pub fn ask(&mut self, name: &str, kind: &str, points: &str, value: Option<Value>) -> &mut Self {
        let kind = Kind::named(kind).unwrap();
        let values: Vec<_> = value.map(|value| (kind.keys[0].name, value)).into_iter().collect();
        self.0.constraints.push(Request::new(name, kind, &points.split(' ').collect::<Vec<_>>(), &values).into());
        self
    }

    /// A distance, named for its points.
    pub fn bar(&mut self, points: &str, length: f64) -> &mut Self {
        self.ask(&points.replace(' ', ""), "distance", points, Some(Value::Number(length)))
    }

    /// A position, named for its point.
    pub fn place(&mut self, point: &str, at: [f64; 3]) -> &mut Self {
        self.ask(point, "position", point, Some(Value::Vector(at)))
    }

    pub fn problem(&self) -> Problem {
        Problem::new(self.0.clone()).unwrap()
    }

    pub fn findings(&self) -> Findings {
        diagnose(&self.problem(), Options::default(), &Watch::default()).findings
    }
}
