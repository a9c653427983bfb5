//! The linear relations that keep a tie closed and smooth.
//!
//! The two sides are smooth together when their derivatives across the seam are in proportion. Asking the same
//! proportion of the moves keeps them so, and is linear.

use unknot_nurbs::Patch;

use super::Tie;
use super::ribbon::Rib;
use crate::sum::{self, Sum};

/// The weights of the two sides must be in proportion to within this fraction.
const SAME_WEIGHT: f64 = 1e-5;

/// The derivatives must be in proportion to within this fraction. What is left creases the seam by as much times the
/// angle that it turns through: 0.1° for a turn of 30°.
const SAME_SLOPE: f64 = 3e-3;

/// How far the coefficients of a join can be trusted, as a fraction.
pub(crate) const JOIN_NOISE: f64 = 10.0 * SAME_WEIGHT;

/// How far those of a slope can.
pub(crate) const SLOPE_NOISE: f64 = 3.0 * SAME_SLOPE;

/// Combinations of control point moves that must be zero.
pub(crate) struct Relations {
    /// To keep the seam closed.
    pub joins: Vec<Sum>,
    /// To keep it smooth.
    pub slopes: Vec<Sum>,
}

impl Tie {
    /// The relations on these patches, or `None` if the two sides' weights or derivatives are not in proportion.
    pub fn relations(&self, patches: &[Patch], offsets: &[usize]) -> Option<Relations> {
        let (_, [a, b]) = self.ribbons(patches, offsets)?;
        if self.pole {
            let joins = a[1..].iter().map(|rib| combine(&[(&rib.value, 1.0), (&a[0].value, -1.0)])).collect();
            return Some(Relations { joins, slopes: if self.smooth { flat_fan(&a) } else { Vec::new() } });
        }
        let ratio = a[0].weight / b[0].weight;
        if a.iter().zip(&b).any(|(a, b)| (a.weight / b.weight / ratio - 1.0).abs() > SAME_WEIGHT) {
            return None;
        }
        let joins = a.iter().zip(&b).map(|(a, b)| combine(&[(&a.value, 1.0), (&b.value, -1.0)])).collect();
        Some(Relations { joins, slopes: if self.smooth { in_proportion(&a, &b)? } else { Vec::new() } })
    }
}

/// The terms are left unsummed, so that the elimination sees what cancels.
fn combine(parts: &[(&Sum, f64)]) -> Sum {
    parts.iter().flat_map(|&(part, factor)| sum::scaled(part, factor)).filter(|term| term.1 != 0.0).collect()
}

/// The slopes of the second side are one constant times those of the first.
fn in_proportion(a: &[Rib], b: &[Rib]) -> Option<Vec<Sum>> {
    let pairs = || a.iter().zip(b);
    let ratio = pairs().map(|(a, b)| a.tangent.dot(&b.tangent)).sum::<f64>()
        / a.iter().map(|a| a.tangent.norm_squared()).sum::<f64>();
    // Next to a pole the derivatives vanish, and their direction means nothing.
    let least = SAME_SLOPE * b.iter().map(|b| b.tangent.norm()).fold(0.0, f64::max);
    let drift = |(a, b): (&Rib, &Rib)| b.growth - ratio * a.growth;
    let agrees = |(first, second): (&Rib, &Rib)| {
        (second.tangent - first.tangent * ratio).norm() < SAME_SLOPE * second.tangent.norm().max(least)
            && (drift((first, second)) - drift((&a[0], &b[0]))).abs() <= SAME_SLOPE * second.growth_size
    };
    pairs().all(agrees).then(|| pairs().map(|(a, b)| combine(&[(&b.slope, 1.0), (&a.slope, -ratio)])).collect())
}

/// Round a smooth pole the derivatives lie in a plane: each stays the same combination of two of them.
fn flat_fan(ribs: &[Rib]) -> Vec<Sum> {
    let most = |size: &dyn Fn(&Rib) -> f64| {
        (0..ribs.len()).fold(0, |best, k| if size(&ribs[k]) > size(&ribs[best]) { k } else { best })
    };
    let p = most(&|rib| rib.tangent.norm());
    let q = most(&|rib| rib.tangent.cross(&ribs[p].tangent).norm());
    let normal = ribs[p].tangent.cross(&ribs[q].tangent);
    if normal.norm() <= SLOPE_NOISE * ribs[p].tangent.norm_squared() {
        return Vec::new();
    }
    let relation = |rib: &Rib| {
        let shares = [rib.tangent.cross(&ribs[q].tangent), ribs[p].tangent.cross(&rib.tangent)];
        let shares = shares.map(|area| area.dot(&normal) / normal.norm_squared());
        let [x, y] = shares.map(|share| if share.abs() < SAME_WEIGHT { 0.0 } else { share });
        combine(&[(&rib.slope, 1.0), (&ribs[p].slope, -x), (&ribs[q].slope, -y)])
    };
    (0..ribs.len()).filter(|&k| k != p && k != q).map(|k| relation(&ribs[k])).collect()
}
