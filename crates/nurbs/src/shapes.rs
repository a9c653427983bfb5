//! Simple surfaces whose geometry is known in closed form.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::{Curve, Knots, NurbsError, Patch, Vec3};

impl Curve {
    /// A circle parallel to the xy plane, anticlockwise from the x axis on 0..4, as four rational arcs.
    pub fn circle(centre: Vec3, radius: f64) -> Result<Self, NurbsError> {
        let corners = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)];
        let points = corners.map(|(x, y)| centre + Vec3::new(x.into(), y.into(), 0.0) * radius);
        let weights = (0..points.len()).map(|k| if k % 2 == 0 { 1.0 } else { FRAC_1_SQRT_2 });
        let knots = Knots::new(2, [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4].map(f64::from).to_vec())?;
        Self::new(knots, points.to_vec(), Some(weights.collect()))
    }
}

impl Patch {
    /// The polynomial patch whose control points are `place` at their Greville parameters. It reproduces an affine
    /// `place` exactly, and follows any other closely without wiggles.
    pub fn sketch(knots: [Knots; 2], place: impl Fn(f64, f64) -> Vec3) -> Result<Self, NurbsError> {
        let [us, vs] = knots.each_ref().map(|k| (0..k.count()).map(|i| k.greville(i)).collect::<Vec<f64>>());
        let points = us.iter().flat_map(|&u| vs.iter().map(move |&v| (u, v))).map(|(u, v)| place(u, v));
        Self::new(knots, points.collect(), None)
    }

    /// A `profile` in the xz plane turned about the z axis: u goes round, and v along the profile.
    pub fn revolved(profile: &Curve) -> Result<Self, NurbsError> {
        let circle = Curve::circle(Vec3::zeros(), 1.0)?;
        let weight = |curve: &Curve, index: usize| curve.weights().map_or(1.0, |weights| weights[index]);
        let (mut points, mut weights) = (Vec::new(), Vec::new());
        for (i, round) in circle.points().iter().enumerate() {
            for (j, along) in profile.points().iter().enumerate() {
                points.push(round * along.x + Vec3::z() * along.z);
                weights.push(weight(&circle, i) * weight(profile, j));
            }
        }
        Self::new([circle.knots().clone(), profile.knots().clone()], points, Some(weights))
    }

    /// A sphere about the origin, with its poles on the z axis.
    pub fn sphere(radius: f64) -> Result<Self, NurbsError> {
        let half = Curve::circle(Vec3::zeros(), radius)?.segment(0.0, 2.0)?;
        Self::revolved(&half.with_points(half.points().iter().map(|p| Vec3::new(p.y, 0.0, -p.x)).collect())?)
    }
}
