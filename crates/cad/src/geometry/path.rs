//! Curves as files define them, which may be endless or periodic until an edge or a face bounds them.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use unknot_nurbs::{Curve, Knots, NurbsError, Vec3};

use super::Built;
use super::placement::Placement;
use super::spline::{join, nearest, over, placed_curve, segment};

/// An angle in radians that is only rounding.
const NO_ANGLE: f64 = 1e-9;

/// The standard curves, of which every line and conic is an affine image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    /// (0, 0, t)
    Line,
    /// (cos t, sin t, 0)
    Circle,
    /// (cosh t, sinh t, 0)
    Hyperbola,
    /// (t², 2t, 0)
    Parabola,
}

#[derive(Clone, Debug)]
enum Shape {
    Standard(Form, Placement),
    Spline(Arc<Curve>),
}

#[derive(Clone, Debug)]
pub(crate) struct Path {
    shape: Shape,
    /// The rising parameters between which it is in use, where the file gives them.
    pub(crate) range: Option<[f64; 2]>,
}

impl From<Curve> for Path {
    fn from(curve: Curve) -> Self {
        Self { range: Some(curve.domain()), shape: Shape::Spline(Arc::new(curve)) }
    }
}

impl Path {
    /// `origin + t · step`. `None` for a zero step.
    pub(crate) fn line(origin: Vec3, step: Vec3) -> Option<Self> {
        let frame = Placement::frame(origin, step, None)?.after(&Placement::scaling(step.norm()));
        Some(Self { shape: Shape::Standard(Form::Line, frame), range: None })
    }

    /// A conic in the xy plane of `frame`, stretched along x and y by `radii`.
    pub(crate) fn conic(form: Form, mut frame: Placement, radii: [f64; 2]) -> Self {
        (0..2).for_each(|axis| frame.linear.column_mut(axis).scale_mut(radii[axis]));
        Self { shape: Shape::Standard(form, frame), range: None }
    }

    pub(crate) fn form(&self) -> Option<Form> {
        if let Shape::Standard(form, _) = self.shape { Some(form) } else { None }
    }

    /// The standard curve that it is, and the map that makes it from that.
    pub(crate) fn standard(&self) -> Option<(Form, &Placement)> {
        if let Shape::Standard(form, frame) = &self.shape { Some((*form, frame)) } else { None }
    }

    pub(crate) fn control_points(&self) -> usize {
        if let Shape::Spline(curve) = &self.shape { curve.points().len() } else { 9 }
    }

    pub(crate) fn placed(&self, placement: &Placement) -> Built<Self> {
        let shape = match &self.shape {
            Shape::Standard(form, frame) => Shape::Standard(*form, placement.after(frame)),
            Shape::Spline(curve) => Shape::Spline(Arc::new(placed_curve(curve, placement)?)),
        };
        Ok(Self { shape, range: self.range })
    }

    pub(crate) fn reversed(&self) -> Self {
        let (shape, mirror) = match &self.shape {
            Shape::Standard(form, frame) => {
                let mut frame = *frame;
                frame.linear.columns_mut(1, 2).neg_mut();
                (Shape::Standard(*form, frame), 0.0)
            }
            Shape::Spline(curve) => (Shape::Spline(Arc::new(curve.reversed())), curve.domain().iter().sum()),
        };
        Self { shape, range: self.range.map(|[from, to]| [mirror - to, mirror - from]) }
    }

    pub(crate) fn point(&self, t: f64) -> Vec3 {
        match &self.shape {
            Shape::Standard(form, frame) => frame.apply(form.point(t)),
            Shape::Spline(curve) => curve.point(t),
        }
    }

    /// The parameter of a point that is on the path, or nearly.
    pub(crate) fn parameter(&self, point: Vec3) -> f64 {
        match &self.shape {
            Shape::Standard(form, frame) => {
                let local = frame.inverse().map_or(Vec3::zeros(), |back| back.apply(point));
                match form {
                    Form::Line => local.z,
                    Form::Circle => local.y.atan2(local.x),
                    Form::Hyperbola => local.y.asinh(),
                    Form::Parabola => local.y / 2.0,
                }
            }
            Shape::Spline(curve) => nearest(curve, point),
        }
    }

    /// The range in use: for an untrimmed circle one turn, and for an endless curve none.
    pub(crate) fn extent(&self) -> Option<[f64; 2]> {
        self.range.or((self.form() == Some(Form::Circle)).then_some([0.0, TAU]))
    }

    /// The exact NURBS curve over a rising range. Its parameter agrees with the path's at every knot.
    pub(crate) fn span(&self, [from, to]: [f64; 2]) -> Built<Curve> {
        match &self.shape {
            Shape::Standard(form, frame) => placed_curve(&form.span(from, to)?, frame),
            Shape::Spline(curve) if [from, to] == curve.domain() => Ok(Curve::clone(curve)),
            Shape::Spline(curve) => {
                segment(curve, from, to).or_else(|_| Curve::line(curve.point(from), curve.point(to)))
            }
        }
    }

    /// The path's parameter at the parameter `t` of `span`, which [`span`](Self::span) made from it. They differ on a
    /// conic: the parameter of a rational arc is near the angle, but is not the angle.
    pub(crate) fn parameter_on(&self, span: &Curve, t: f64) -> f64 {
        let [first, last] = span.domain();
        let within = if (first..=last).contains(&t) { t } else { first + (t - first).rem_euclid(last - first) };
        let drift = self.parameter(span.point(within)) - within;
        t + if self.form() == Some(Form::Circle) { (drift + PI).rem_euclid(TAU) - PI } else { drift }
    }

    /// The part from the parameter `from` onwards to `to`, which on a closed path may lie beyond its start.
    pub(crate) fn trimmed(&self, from: f64, to: f64, same: f64) -> Built<Self> {
        let with_range = |range| Ok(Self { shape: self.shape.clone(), range: Some(range) });
        match &self.shape {
            Shape::Standard(Form::Circle, _) => {
                let sweep = (to - from).rem_euclid(TAU);
                with_range([
                    from,
                    from + if sweep < NO_ANGLE || sweep.max(to - from) > TAU - NO_ANGLE { TAU } else { sweep },
                ])
            }
            Shape::Spline(curve) if to <= from && (curve.start() - curve.end()).norm() <= same => {
                let [first, last] = curve.domain();
                let pieces = [segment(curve, from, last), segment(curve, first, to)];
                join(&pieces.into_iter().flatten().collect::<Vec<_>>()).map(Self::from)
            }
            _ if from <= to => with_range([from, to]),
            _ => Ok(self.trimmed(to, from, same)?.reversed()),
        }
    }

    /// The part from one point onwards to another; all the way round, if they are one point of a closed path.
    pub(crate) fn between(&self, start: Vec3, end: Vec3, same: f64) -> Built<Self> {
        let Shape::Spline(curve) = &self.shape else {
            return self.trimmed(self.parameter(start), self.parameter(end), same);
        };
        // A vertex stands for the curve's own end if it is about as near to that as to any of the curve.
        let parameter = |point: Vec3, own: f64| {
            let off = (curve.point(own) - point).norm();
            if off <= same * 1e-3 {
                return own;
            }
            let t = nearest(curve, point);
            if off <= 2.0 * (curve.point(t) - point).norm() + 0.1 * same { own } else { t }
        };
        let [first, last] = curve.domain();
        // A closed curve need close no better than its vertex lies on it.
        self.trimmed(parameter(start, first), parameter(end, last), 10.0 * same)
    }

    /// The curve of an edge from one vertex onwards to another.
    pub(crate) fn edge(&self, start: Vec3, end: Vec3, same: f64) -> Built<Curve> {
        self.between(start, end, same)?.bounded().unwrap_or_else(|| Curve::line(start, end))
    }

    /// The curve over the range in use, or `None` if it is endless.
    pub(crate) fn bounded(&self) -> Option<Built<Curve>> {
        self.extent().map(
            |[from, to]| {
                if from < to { self.span([from, to]) } else { Curve::line(self.point(from), self.point(to)) }
            },
        )
    }
}

impl Form {
    fn point(self, t: f64) -> Vec3 {
        match self {
            Self::Line => Vec3::z() * t,
            Self::Circle => Vec3::new(t.cos(), t.sin(), 0.0),
            Self::Hyperbola => Vec3::new(t.cosh(), t.sinh(), 0.0),
            Self::Parabola => Vec3::new(t * t, 2.0 * t, 0.0),
        }
    }

    /// A conic is cut in equal rational Bézier arcs, whose middle control point is where the end tangents meet.
    fn span(self, from: f64, to: f64) -> Built<Curve> {
        if self == Self::Line {
            return over(&Curve::line(self.point(from), self.point(to))?, [from, to]);
        }
        if self == Self::Circle && to - from > 2.0 * TAU {
            return Err(NurbsError::KnotOutside { value: to, start: from, end: from + TAU });
        }
        let arcs = if self == Self::Circle { ((to - from) / FRAC_PI_2 - 1e-3).ceil().max(1.0) } else { 1.0 };
        let half = (to - from) / arcs / 2.0;
        let (mut knots, mut points, mut weights) = (vec![from; 3], vec![self.point(from)], vec![1.0]);
        for arc in 1..=arcs as usize {
            let end = if arc == arcs as usize { to } else { from + 2.0 * half * arc as f64 };
            let (corner, weight) = match self {
                Self::Circle => (self.point(end - half) / half.cos(), half.cos()),
                Self::Hyperbola => (self.point(end - half) / half.cosh(), half.cosh()),
                Self::Parabola | Self::Line => (Vec3::new(from * to, from + to, 0.0), 1.0),
            };
            let closes = self == Self::Circle && (end - from - TAU).abs() < NO_ANGLE;
            knots.extend([end; 2]);
            points.extend([corner, if closes { points[0] } else { self.point(end) }]);
            weights.extend([weight, 1.0]);
        }
        knots.push(to);
        super::spline::curve(Knots::new(2, knots)?, points, Some(weights))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conics_are_converted_exactly() {
        type Equation = fn(Vec3) -> f64;
        let equations: [(Form, Equation); 3] = [
            (Form::Circle, |p| (p.x / 3.0).powi(2) + (p.y / 2.0).powi(2) - 1.0),
            (Form::Hyperbola, |p| (p.x / 3.0).powi(2) - (p.y / 2.0).powi(2) - 1.0),
            (Form::Parabola, |p| (p.y / 4.0).powi(2) - p.x / 3.0),
        ];
        for (form, equation) in equations {
            let path = Path::conic(form, Placement::identity(), [3.0, 2.0]);
            let (start, end) = (path.point(-1.0), path.point(2.5));
            let curve = path.between(start, end, 1e-3).unwrap().bounded().unwrap().unwrap();
            assert!((curve.start() - start).norm() + (curve.end() - end).norm() < 1e-12);
            assert!(curve.knots().samples(7).iter().all(|&t| equation(curve.point(t)).abs() < 1e-12));
        }
    }

    #[test]
    fn an_edge_may_pass_the_start_of_a_closed_spline() {
        let circle = Path::conic(Form::Circle, Placement::identity(), [1.0; 2]);
        let spline = Path::from(circle.bounded().unwrap().unwrap());
        let curve = spline.between(circle.point(-0.5), circle.point(0.5), 1e-6).unwrap().bounded().unwrap().unwrap();
        assert!((super::super::spline::along(&curve, 0.5) - Vec3::x()).norm() < 1e-9);
    }
}
