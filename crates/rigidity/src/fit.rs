//! The rigid motion that brings one set of points nearest to another, in the least-squares sense.

use nalgebra::{Matrix3, Rotation3, Unit};

use crate::Point;

/// A motion that keeps distances.
#[derive(Clone, Copy, Debug)]
pub struct Motion {
    pub turn: Matrix3<f64>,
    pub shift: Point,
}

impl Motion {
    pub fn none() -> Self {
        Self { turn: Matrix3::identity(), shift: Point::zeros() }
    }

    /// The turn by `angle` about the line through `pivot` along `axis`.
    pub fn about(pivot: Point, axis: Point, angle: f64) -> Self {
        Self::taking(pivot, pivot, Rotation3::from_axis_angle(&Unit::new_normalize(axis), angle).into_inner())
    }

    fn taking(from: Point, to: Point, turn: Matrix3<f64>) -> Self {
        Self { turn, shift: to - turn * from }
    }

    pub fn of(&self, point: Point) -> Point {
        self.turn * point + self.shift
    }

    /// This motion after `first`.
    pub fn after(&self, first: &Self) -> Self {
        Self { turn: self.turn * first.turn, shift: self.of(first.shift) }
    }
}

/// Which motions are allowed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Play {
    /// None.
    Held,
    /// Turns about `pivot`, or with any shift if there is none; and about `axis`, or any if there is none.
    Turning { pivot: Option<Point>, axis: Option<Point> },
    /// All of them, reflections included, in so many dimensions.
    Mirroring(usize),
}

impl Play {
    /// Every motion of the plane z = 0, or of space, that does not reflect.
    pub fn free(dimension: usize) -> Self {
        Self::Turning { pivot: None, axis: (dimension == 2).then(Point::z) }
    }
}

/// The sums over pairs (from, to) that the fit depends on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pairs {
    count: f64,
    from: Point,
    to: Point,
    products: Matrix3<f64>,
    squared_gaps: f64,
}

impl Pairs {
    pub fn of(pairs: impl IntoIterator<Item = (Point, Point)>) -> Self {
        Self::default().with(pairs)
    }

    pub fn with(mut self, pairs: impl IntoIterator<Item = (Point, Point)>) -> Self {
        for (from, to) in pairs {
            (self.count, self.from, self.to) = (self.count + 1.0, self.from + from, self.to + to);
            self.products += to * from.transpose();
            self.squared_gaps += (to - from).norm_squared();
        }
        self
    }

    /// The best motion that `play` allows, and the sum of squared distances that it leaves.
    pub fn fit(&self, play: Play) -> (Motion, f64) {
        let (from, to) = match play {
            Play::Held => return (Motion::none(), self.squared_gaps),
            Play::Turning { pivot: Some(pivot), .. } => (pivot, pivot),
            _ => (self.from / self.count.max(1.0), self.to / self.count.max(1.0)),
        };
        let mut spread = self.products - self.to * from.transpose() - to * self.from.transpose()
            + self.count * to * from.transpose();
        let unturned = self.squared_gaps - self.count * (to - from).norm_squared();
        if play == Play::Mirroring(2) {
            spread[(2, 2)] = spread.norm();
        }
        let turn = match play {
            Play::Turning { axis: Some(axis), .. } => {
                let (axis, skew) = (axis.normalize(), spread - spread.transpose());
                let sine = axis.dot(&Point::new(skew[(2, 1)], skew[(0, 2)], skew[(1, 0)]));
                Motion::about(Point::zeros(), axis, sine.atan2(spread.trace() - axis.dot(&(spread * axis)))).turn
            }
            _ => nearest_orthogonal(spread, matches!(play, Play::Mirroring(_))),
        };
        (Motion::taking(from, to, turn), (unturned + 2.0 * (spread.trace() - turn.dot(&spread))).max(0.0))
    }
}

/// The orthogonal factor of the polar decomposition; without `reflect`, the nearest rotation (Kabsch).
fn nearest_orthogonal(matrix: Matrix3<f64>, reflect: bool) -> Matrix3<f64> {
    let factors = matrix.try_svd(true, true, f64::EPSILON, 200).and_then(|svd| svd.u.zip(svd.v_t));
    let Some((mut u, v_t)) = factors else { return Matrix3::identity() };
    if !reflect && (u * v_t).determinant() < 0.0 {
        u.column_mut(2).neg_mut();
    }
    u * v_t
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_planted_motion_is_recovered_when_it_is_allowed() {
        let points =
            [Point::new(1.0, 2.0, 3.0), Point::new(-4.0, 0.5, 1.0), Point::new(0.0, 7.0, -2.0), Point::zeros()];
        let (pivot, axis) = (Point::new(3.0, 1.0, 2.0), Point::new(1.0, -2.0, 2.0));
        let planted = Motion::about(pivot, axis, 2.5);
        let pairs = Pairs::of(points.map(|point| (point, planted.of(point))));
        for play in [Play::free(3), Play::Mirroring(3), Play::Turning { pivot: Some(pivot), axis: Some(axis) }] {
            let (motion, gap) = pairs.fit(play);
            assert!(gap < 1e-10 && (motion.of(Point::x()) - planted.of(Point::x())).norm() < 1e-10, "{play:?}");
        }
        let mirrored = Pairs::of(points.map(|point| (point, -point)));
        let (motion, gap) = mirrored.fit(Play::free(3));
        assert!(gap > 1.0 && mirrored.fit(Play::Mirroring(3)).1 < 1e-10);
        assert!(
            (points.iter().map(|&point| (motion.of(point) + point).norm_squared()).sum::<f64>() - gap).abs() < 1e-9
        );
    }
}
