//! An edge in space, followed across a chart.

use unknot_nurbs::{Curve, Vec3};

use super::chart::Chart;
use crate::geometry::Built;
use crate::geometry::fit::Target;
use crate::geometry::spline::{affine, placed_curve, samples};

/// Within this many tolerances of a pole, the direction of a point from it is noise.
const POLAR: f64 = 10.0;
const BISECTIONS: usize = 50;

/// Places along an edge, continuous across the seams of the chart.
pub(super) struct Trace<'a> {
    chart: &'a Chart<'a>,
    curve: &'a Curve,
    parameters: Vec<f64>,
    pub(super) places: Vec<Vec3>,
    /// The furthest that the edge is from the patch.
    pub(super) off: f64,
}

impl<'a> Trace<'a> {
    /// Starts from the middle, since an end may lie at a pole or where two parts of the patch touch.
    pub(super) fn new(chart: &'a Chart<'a>, curve: &'a Curve) -> Self {
        let mut parameters = samples(curve);
        // A sample close to each end shows which way the edge sets out.
        let last = parameters.len() - 1;
        let [first_step, last_step] =
            [(0, 1), (last, last - 1)].map(|(a, b)| 0.99 * parameters[a] + 0.01 * parameters[b]);
        parameters.insert(last, last_step);
        parameters.insert(1, first_step);
        let points: Vec<_> = parameters.iter().map(|&t| curve.point(t)).collect();
        let middle = points.len() / 2;
        let mut found = vec![chart.locate(points[middle]); points.len()];
        for (k, from) in (0..middle).rev().map(|k| (k, k + 1)).chain((middle + 1..points.len()).map(|k| (k, k - 1))) {
            let is_end = k == 0 || k + 1 == points.len();
            found[k] = advance(chart, points[k], found[from], is_end);
        }
        let off = found.iter().map(|found| found.1).fold(0.0, f64::max);
        Self { chart, curve, parameters, places: found.into_iter().map(|found| found.0).collect(), off }
    }

    /// How far two places may be apart in space and still count as one, for this edge.
    fn slack(&self) -> f64 {
        self.chart.tolerance.same.max(2.0 * self.off)
    }

    /// How closely the trim must follow the edge. One that is off the surface has no sharper place on it than that.
    fn precision(&self) -> f64 {
        self.chart.tolerance.fit.max(self.off / 3.0)
    }

    fn place(&self, t: f64) -> Vec3 {
        let next = self.parameters.partition_point(|&known| known < t).clamp(1, self.parameters.len() - 1);
        let (from, to) = (self.parameters[next - 1], self.parameters[next]);
        let guess =
            self.places[next - 1].lerp(&self.places[next], if from < to { (t - from) / (to - from) } else { 0.0 });
        match [from, to].iter().position(|&known| known == t) {
            Some(known) => self.places[next - 1 + known],
            None => advance(self.chart, self.curve.point(t), (guess, self.off), false).0,
        }
    }

    /// The seam or border nearest to `value`.
    fn border_near(&self, axis: usize, value: f64) -> f64 {
        let [from, to] = self.chart.domain[axis];
        let periods = ((value - from) / (to - from)).round();
        if periods == 1.0 { to } else { from + periods * (to - from) }
    }

    /// The places that are clearly off the seam across `axis`, each with its index and the period that it is in.
    fn clear_of_seam(&self, axis: usize) -> impl Iterator<Item = (usize, f64)> {
        let clear = move |(_, place): &(usize, &Vec3)| {
            let seam = self.border_near(axis, place[axis]);
            self.chart.distance_to_line(**place, axis, seam) > self.slack()
        };
        let period = move |place: &Vec3| ((place[axis] - self.chart.domain[axis][0]) / self.chart.width(axis)).floor();
        self.places.iter().enumerate().filter(clear).map(move |(k, place)| (k, period(place)))
    }

    /// The parameters at which the edge crosses a seam of the chart.
    pub(super) fn crossings(&self) -> Vec<f64> {
        let mut crossings = Vec::new();
        for axis in (0..2).filter(|&axis| self.chart.closed[axis]) {
            let clear: Vec<_> = self.clear_of_seam(axis).collect();
            for pair in clear.windows(2).filter(|pair| pair[0].1 != pair[1].1) {
                let seam = self.chart.domain[axis][0] + pair[0].1.max(pair[1].1) * self.chart.width(axis);
                let mut ends = [pair[0].0, pair[1].0].map(|k| self.parameters[k]);
                for _ in 0..BISECTIONS {
                    let middle = ends[0].midpoint(ends[1]);
                    ends[usize::from((self.place(middle)[axis] > seam) == (pair[1].1 > pair[0].1))] = middle;
                }
                crossings.push(ends[0]);
            }
        }
        crossings
    }

    /// The parameter that is constant along the edge, and its value: a border's, if the edge is near enough to one.
    fn constant(&self) -> Option<(usize, f64)> {
        let chart = self.chart;
        let (first, last) = (self.places[0], self.places[self.places.len() - 1]);
        let progress = |axis: usize| ((last[axis] - first[axis]) / chart.width(axis)).abs();
        let axis = usize::from(progress(0) > progress(1));
        let value = self.places[self.places.len() / 2][axis];
        let border = self.border_near(axis, value);
        let keeps = |value: f64, slack: f64| {
            // In a sliver every place is near every other, so the parameters have their say too.
            let near = |place: &Vec3| (place[axis] - value).abs() < 0.05 * chart.width(axis);
            near(&self.places[self.places.len() / 2])
                && self.places.iter().all(|&place| chart.distance_to_line(place, axis, value) <= slack)
        };
        let candidates = [(border, self.slack()), (value, self.precision())];
        let found = candidates.into_iter().find(|&(value, slack)| progress(1 - axis) > 0.0 && keeps(value, slack));
        found.map(|(value, _)| (axis, value))
    }

    /// The edge as a curve in the domain, run `reversed` or not. It must cross no seam. Along one, it is put on the
    /// side that has the domain on its left.
    pub(super) fn trim(&self, reversed: bool) -> Built<Curve> {
        let (chart, constant) = (self.chart, self.constant());
        let curve = if let Some((axis, value)) = constant {
            let mut ends = [self.places[0], self.places[self.places.len() - 1]];
            ends.iter_mut().for_each(|end| end[axis] = value);
            Curve::line(ends[0], ends[1])?
        } else if let Some(back) = affine(chart.patch, chart.tolerance.fit).and_then(|map| map.inverse()) {
            placed_curve(self.curve, &back)?
        } else {
            let (distance, tolerance) = (|a, b| chart.distance(a, b), self.precision());
            Target { point: &|t| self.place(t), distance: &distance, tolerance }.along(self.curve)?
        };
        let curve = if reversed { curve.reversed() } else { curve };
        let mut shift =
            chart.shift_towards(self.places.iter().sum::<Vec3>() / self.places.len() as f64, chart.centre());
        for axis in (0..2).filter(|&axis| chart.closed[axis]) {
            if let Some((_, period)) = self.clear_of_seam(axis).next() {
                shift[axis] = -period * chart.width(axis);
            }
        }
        let mut points: Vec<_> = curve.points().iter().map(|point| (point + shift).xy().push(0.0)).collect();
        if let Some((axis, value)) = constant.filter(|&(axis, _)| chart.closed[axis])
            && value == self.border_near(axis, value)
        {
            let rising = curve.end()[1 - axis] > curve.start()[1 - axis];
            points.iter_mut().for_each(|point| point[axis] = chart.domain[axis][usize::from(rising == (axis == 0))]);
        }
        curve.with_points(points)
    }
}

/// The place of `point`, and its distance, from those of the point before it. If going downhill ends further off than
/// before, the whole patch is searched.
fn advance(chart: &Chart, point: Vec3, (mut place, off): (Vec3, f64), is_end: bool) -> (Vec3, f64) {
    let same = chart.tolerance.same;
    if let Some(pole) = chart.pole_near(point, POLAR * same + 2.0 * off) {
        let mut found = chart.follow(point, place).0;
        found[1 - pole.axis] = place[1 - pole.axis];
        if is_end {
            found[pole.axis] = chart.domain[pole.axis][pole.end];
        }
        return (found, off);
    }
    let mut found = chart.follow(point, place);
    if found.1 > same.max(3.0 * off) {
        let (nearest, distance) = chart.locate(point);
        if distance < found.1 / 2.0 {
            place = nearest + chart.shift_towards(nearest, place);
            found = (place, distance);
        }
    }
    found
}
