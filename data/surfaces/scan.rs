//! A simulated scan of a windscreen that has sagged in the furnace: a smooth sag, noise, and three stray points.

use unknot_nurbs::Face;

/// The deepest sag, and the standard deviation of the noise, in millimetres.
const SAG: f64 = 4.0;
const NOISE: f64 = 0.05;

/// The points on each half, and those that are 2 mm too high.
const POINTS: usize = 200;
const STRAYS: [usize; 3] = [41, 207, 333];

/// The spreadsheet: where each point is on `faces`, and how much higher it was found.
pub fn table(faces: &[Face]) -> String {
    let (mut rng, mut table) = (fastrand::Rng::with_seed(0), String::from("name,x,y,z,move_z\n"));
    for (index, face) in faces.iter().flat_map(|face| [face; POINTS]).enumerate() {
        let uv = std::iter::repeat_with(|| [rng.f64(), rng.f64()]).find(|&uv| face.contains(uv));
        let at = face.patch.point(uv.unwrap_or_default());
        // The sum of twelve uniform numbers is close to normal, with variance 1.
        let noise = NOISE * ((0..12).map(|_| rng.f64()).sum::<f64>() - 6.0);
        let sag = SAG * (-((at.x - 400.0) / 260.0).powi(2) - ((at.y - 150.0) / 380.0).powi(2)).exp();
        let found = noise - sag + if STRAYS.contains(&index) { 2.0 } else { 0.0 };
        table += &format!("p{index},{:.2},{:.2},{:.2},{found:.2}\n", at.x, at.y, at.z);
    }
    table
}
