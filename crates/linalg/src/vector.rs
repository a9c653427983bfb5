//! Operations on plain slices.

/// Does `work` with the widest vector instructions that the processor has, in all that is inlined into it. The sums are the
/// same, and in the same order, so the result is too.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// a · b.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four running sums, in a fixed order, let the compiler vectorise.
    let ((a4, a_rest), (b4, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (x, y) in a4.iter().zip(b4) {
        sums = std::array::from_fn(|k| sums[k] + x[k] * y[k]);
    }
    let rest = a_rest.iter().zip(b_rest).fold(0.0, |sum, (x, y)| sum + x * y);
    if a4.is_empty() { rest } else { (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest }
}

/// ‖a‖₂.
#[inline]
pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// ‖a‖∞, or NaN if `a` holds one.
pub fn largest(a: &[f64]) -> f64 {
    // Sizes are in the order of their bits, with NaN last; and unlike floats, integers are compared many at a time.
    f64::from_bits(vectorised(|| a.iter().fold(0, |most: i64, x| most.max(x.abs().to_bits() as i64))) as u64)
}

/// y ← y + scale · x.
#[inline]
pub fn add_scaled(y: &mut [f64], scale: f64, x: &[f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += scale * x);
}

/// y + scale · x.
pub fn shifted(y: &[f64], scale: f64, x: &[f64]) -> Vec<f64> {
    y.iter().zip(x).map(|(y, x)| y + scale * x).collect()
}

/// scale · x.
pub fn scaled(scale: f64, x: &[f64]) -> Vec<f64> {
    x.iter().map(|x| scale * x).collect()
}

/// `base` + Σ (other − `base`).
pub fn superposition<'a>(base: &[f64], others: impl Iterator<Item = &'a [f64]>) -> Vec<f64> {
    let mut sum = base.to_vec();
    others.for_each(|other| sum.iter_mut().zip(other).zip(base).for_each(|((sum, other), base)| *sum += other - base));
    sum
}

/// Adds to an orthonormal `basis` what is left of `vector`, if that is longer than `cutoff`, and says whether it was. This is
/// Gram-Schmidt, done twice for its rounding.
pub fn extend_basis(basis: &mut Vec<Vec<f64>>, mut vector: Vec<f64>, cutoff: f64) -> bool {
    basis.iter().chain(basis.iter()).for_each(|axis| take_out(&mut vector, axis));
    let length = norm(&vector);
    basis.extend((length > cutoff).then(|| scaled(length.recip(), &vector)));
    length > cutoff
}

/// Takes out of `vector` its part along the unit vector `axis`.
pub fn take_out(vector: &mut [f64], axis: &[f64]) {
    add_scaled(vector, -dot(axis, vector), axis);
}

/// The entries of `x` at `places`.
pub fn gather(x: &[f64], places: &[usize]) -> Vec<f64> {
    places.iter().map(|&place| x[place]).collect()
}

/// Writes `values` into `x` at `places`.
pub fn scatter(x: &mut [f64], places: &[usize], values: &[f64]) {
    places.iter().zip(values).for_each(|(&place, &value)| x[place] = value);
}

/// `count` numbers spread evenly over −1..1.
pub fn random(rng: &mut fastrand::Rng, count: usize) -> Vec<f64> {
    (0..count).map(|_| 2.0 * rng.f64() - 1.0).collect()
}
