//! Problems of free joints, for tests.

use unknot_findings::Value;
use unknot_model::{Draft, Fixed, Kind, Problem, Request, Site};

use crate::Point;

/// Points named by single letters. A constraint is named by its points, after its kind unless it is a bar.
#[derive(Clone, Default)]
pub struct Sketch(pub Draft);

/// A constraint on the points that are the letters of `points`.
pub fn request(kind: &str, points: &str, values: &[(&'static str, Value)]) -> Request {
    let name = if kind == "distance" { points.to_owned() } else { format!("{kind} {points}") };
    let letters: Vec<&str> = points.split("").filter(|letter| !letter.is_empty()).collect();
    Request::new(&name, Kind::named(kind).unwrap(), &letters, values)
}

pub fn value(number: f64) -> [(&'static str, Value); 1] {
    [("value", Value::Number(number))]
}

impl Sketch {
    /// Points at the given places, in the plane if they have two coordinates.
    pub fn at<const D: usize>(names: &str, places: &[[f64; D]]) -> Self {
        let point = |(name, place): (char, &[f64; D])| {
            let at = Point::from_fn(|axis, _| place.get(axis).copied().unwrap_or(0.0));
            unknot_model::Point { name: name.to_string(), site: Site::Joint { at, planar: D == 2 } }
        };
        Self(Draft { points: names.chars().zip(places).map(point).collect(), ..Draft::default() })
    }

    /// Points at seeded random places.
    pub fn scattered<const D: usize>(names: &str) -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        Self::at(names, &names.chars().map(|_| [(); D].map(|()| 100.0 * random.f64())).collect::<Vec<_>>())
    }

    pub fn place(&self, name: char) -> Point {
        let site = self.0.points.iter().find(|point| point.name.starts_with(name)).map(|point| &point.site);
        if let Some(Site::Joint { at, .. }) = site { *at } else { panic!("no joint {name}") }
    }

    /// Bars as long as they are drawn, given as "ab bc".
    pub fn bars(self, bars: &str) -> Self {
        bars.split(' ').fold(self, |sketch, bar| {
            let ends: Vec<Point> = bar.chars().map(|name| sketch.place(name)).collect();
            sketch.with("distance", bar, &value((ends[0] - ends[1]).norm()))
        })
    }

    /// One constraint for each word of `points`.
    pub fn with(mut self, kind: &str, points: &str, values: &[(&'static str, Value)]) -> Self {
        self.0.constraints.extend(points.split(' ').map(|points| request(kind, points, values).into()));
        self
    }

    pub fn fixed(mut self, names: &str) -> Self {
        self.0.fixed.extend(names.chars().map(|name| Fixed::Joint(name.to_string())));
        self
    }

    pub fn problem(&self) -> Problem {
        Problem::new(self.0.clone()).unwrap()
    }
}
