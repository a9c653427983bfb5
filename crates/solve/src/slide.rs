//! Where to take the tangents of contacts that slide.
//!
//! Taking them at each new shape is a fixed-point iteration that ignores the contacts' curvature, and so swings to and fro
//! where they press hard. Aitken's relaxation damps that (Irons and Tuck, Int. J. Numer. Methods Eng. 1, 1969).

use unknot_linalg::vector::dot;

/// The least share of the way to a new shape that is gone, so that the contacts never stall.
const LEAST_STRIDE: f64 = 0.05;

pub(crate) struct Slide {
    /// The shape at which the tangents were last taken, and the whole way that was then open.
    from: Vec<f64>,
    way: Vec<f64>,
    stride: f64,
}

impl Slide {
    /// For tangents that were taken on the shape `from`.
    pub fn new(from: Vec<f64>) -> Self {
        Self { way: vec![0.0; from.len()], from, stride: 1.0 }
    }

    /// The shape at which to take them next, where they led to `x`; none for `x` itself.
    pub fn towards(&mut self, x: &[f64], is_at_rest: bool) -> Option<Vec<f64>> {
        let way: Vec<f64> = x.iter().zip(&self.from).map(|(to, from)| to - from).collect();
        let turn: Vec<f64> = way.iter().zip(&self.way).map(|(now, before)| now - before).collect();
        let stride = -self.stride * dot(&self.way, &turn) / dot(&turn, &turn);
        self.stride = if stride > 0.0 && !is_at_rest { stride.clamp(LEAST_STRIDE, 1.0) } else { 1.0 };
        self.from.iter_mut().zip(&way).for_each(|(from, way)| *from += self.stride * way);
        self.way = way;
        (self.stride < 1.0).then(|| self.from.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tangents at x lead to 5 − 2 (x − 5), which swings ever wider. From any start, the second stride lands on 5.
    #[test]
    fn a_linear_swing_is_ended_in_two_strides() {
        let lead = |x: f64| 5.0 - 2.0 * (x - 5.0);
        for start in [0.0, 4.0, 9.0] {
            let mut slide = Slide::new(vec![start]);
            assert_eq!(slide.towards(&[lead(start)], false), None);
            assert!((slide.towards(&[lead(lead(start))], false).unwrap()[0] - 5.0).abs() < 1e-12);
        }
    }
}
