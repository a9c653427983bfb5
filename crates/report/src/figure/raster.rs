//! Shaded triangles, with a depth buffer and four samples to a pixel.

use unknot_model::Vec3;

use super::canvas::Canvas;
use crate::layout::Spot;
use crate::palette::Rgb;

/// Where a pixel is sampled: a turned grid, which smooths nearly level and nearly upright edges best.
const SAMPLES: [[f64; 2]; 4] = [[0.375, 0.125], [0.875, 0.375], [0.625, 0.875], [0.125, 0.625]];

/// Surfaces are pushed back by this many pixels, and as many again for each unit of their slope, so that lines which
/// lie on them are not hidden by them.
const SETBACK: f64 = 1.5;

/// The greatest slope that counts for that; a triangle seen edge-on has no bound to its own.
const STEEPEST: f64 = 8.0;

/// The index that stands for no triangle.
const NOTHING: u32 = u32::MAX;

/// Which triangle is seen at each sample, and how near it is.
pub(crate) struct Raster {
    width: usize,
    height: usize,
    depths: Vec<[f32; 4]>,
    seen: Vec<[u32; 4]>,
}

/// The weights of a triangle's corners, each as a·x + b·y + c.
struct Barycentric([[f64; 3]; 3]);

impl Barycentric {
    fn new(corners: [Vec3; 3]) -> Option<Self> {
        let [a, b, c] = corners.map(<[f64; 3]>::from);
        let area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
        let side = |p: [f64; 3], q: [f64; 3]| [p[1] - q[1], q[0] - p[0], p[0] * q[1] - p[1] * q[0]].map(|x| x / area);
        area.is_normal().then(|| Self([side(b, c), side(c, a), side(a, b)]))
    }

    fn at(&self, x: f64, y: f64) -> [f64; 3] {
        self.0.map(|[a, b, c]| a * x + b * y + c)
    }

    /// The stretch of x in which the row of pixels from `y` down can meet the triangle.
    fn span(&self, y: f64) -> [f64; 2] {
        self.0.iter().fold([f64::MIN, f64::MAX], |[left, right], &[a, b, c]| {
            let crossing = -(b * y + b.max(0.0) + c) / a;
            [if a > 0.0 { left.max(crossing) } else { left }, if a < 0.0 { right.min(crossing) } else { right }]
        })
    }
}

impl Raster {
    /// Draws `triangles` of `corners`, which are in pixels: right, down, and towards the eye.
    pub fn new(width: usize, height: usize, corners: &[Vec3], triangles: &[[usize; 3]]) -> Self {
        let size = if triangles.is_empty() { 0 } else { width * height };
        let mut raster = Self { width, height, depths: vec![[f32::MIN; 4]; size], seen: vec![[NOTHING; 4]; size] };
        for (index, triangle) in triangles.iter().enumerate() {
            raster.draw(index as u32, triangle.map(|corner| corners[corner]));
        }
        raster
    }

    fn draw(&mut self, index: u32, [a, b, c]: [Vec3; 3]) {
        /// A sample on a shared edge must not fall between both triangles by rounding.
        const EDGE: f64 = -1e-7;
        let (low, high) = (a.inf(&b).inf(&c), a.sup(&b).sup(&c));
        let (Some(weights), depths) = (Barycentric::new([a, b, c]), [a.z, b.z, c.z]) else { return };
        let [across, down] = [0, 1].map(|axis| (0..3).map(|k| weights.0[k][axis] * depths[k]).sum::<f64>());
        let setback = SETBACK * (1.0 + (across.powi(2) + down.powi(2)).sqrt().min(STEEPEST));
        for y in low.y as usize..(high.y.ceil() as usize).min(self.height) {
            let [left, right] = weights.span(y as f64);
            for x in left.max(low.x) as usize..((right.min(high.x) + 1.0) as usize).min(self.width) {
                for (sample, [right, down]) in SAMPLES.into_iter().enumerate() {
                    let [p, q, r] = weights.at(x as f64 + right, y as f64 + down);
                    if p.min(q).min(r) < EDGE {
                        continue;
                    }
                    let (pixel, depth) = (y * self.width + x, p * depths[0] + q * depths[1] + r * depths[2]);
                    let depth = (depth - setback) as f32;
                    if depth > self.depths[pixel][sample] {
                        (self.depths[pixel][sample], self.seen[pixel][sample]) = (depth, index);
                    }
                }
            }
        }
    }

    /// The picture, in which `shade(triangle, weights of its corners, spot)` colours each sample.
    pub fn shaded(
        &self,
        corners: &[Vec3],
        triangles: &[[usize; 3]],
        shade: impl Fn([usize; 3], [f64; 3], Spot) -> Rgb,
    ) -> Canvas {
        let mut canvas = Canvas::new(self.width, self.height);
        let mut last = (NOTHING, None);
        for (index, (pixel, seen)) in canvas.pixels.iter_mut().zip(&self.seen).enumerate() {
            if *seen == [NOTHING; 4] {
                continue;
            }
            let mut sample = |k: usize| {
                let (x, y) = ((index % self.width) as f64 + SAMPLES[k][0], (index / self.width) as f64 + SAMPLES[k][1]);
                let own = triangles.get(seen[k] as usize);
                if seen[k] != last.0 {
                    last = (seen[k], own.and_then(|own| Barycentric::new(own.map(|corner| corners[corner]))));
                }
                own.zip(last.1.as_ref()).map_or(*pixel, |(&own, weights)| shade(own, weights.at(x, y), [x, y]).0)
            };
            // Where two opposite samples agree, as nearly everywhere, the other two are not worth their time.
            let [a, c] = [0, 2].map(&mut sample);
            let even = !seen.contains(&NOTHING) && (0..3).all(|k| a[k].abs_diff(c[k]) <= 1);
            let [b, d] = if even { [a, c] } else { [1, 3].map(sample) };
            let mean = |k: usize| ([a, b, c, d].iter().map(|own| u16::from(own[k])).sum::<u16>() + 2) / 4;
            *pixel = std::array::from_fn(|k| mean(k) as u8);
        }
        canvas
    }

    /// The share of a pixel in which something at `depth` is in front of the triangles.
    pub fn visibility(&self, x: i64, y: i64, depth: f64) -> f64 {
        let depths = self.depths.get(y as usize * self.width + x as usize);
        depths.map_or(1.0, |depths| depths.iter().filter(|&&own| f64::from(own) <= depth).count() as f64 / 4.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearer_of_two_crossing_triangles_is_seen_on_each_side() {
        let rising = [[0.0, 0.0, 0.0], [80.0, 0.0, 80.0], [0.0, 80.0, 0.0]];
        let falling = rising.map(|[x, y, z]| [x, y, 40.0 - z]);
        let corners: Vec<Vec3> = rising.into_iter().chain(falling).map(Vec3::from).collect();
        let triangles = [[0, 1, 2], [3, 5, 4]];
        let raster = Raster::new(80, 80, &corners, &triangles);
        let picture = raster.shaded(&corners, &triangles, |own, _, _| Rgb([own[0] as u8; 3]));
        assert_eq!([19, 20].map(|x| picture.pixels[5 * 80 + x][0]), [3, 0]);
        assert_eq!([raster.visibility(5, 5, 20.0), raster.visibility(5, 5, 35.0)], [0.0, 1.0]);
        assert!((60..200).contains(&picture.pixels[39 * 80 + 40][0]), "the slanted edge is smoothed");
    }
}
