//! The problem that `unknot init` writes for a model: one point is pulled, and a few stay.

use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use crate::{Units, Verdict};
use unknot_cad::Model;
use unknot_exchange::quoted;
use unknot_findings::words::rounded;
use unknot_nurbs::{Face, Vec3};
use unknot_report::terminal::{harmless, shell_path};
use unknot_solve::Watch;

use super::Error;
use super::model::{ModelArgs, samples};

/// The points that stay. Four are more than a rigid motion can follow, so the model bends.
const STAYS: usize = 4;

/// The pull, as a share of the model's size: enough to see, and too little to fold anything.
const PULL: f64 = 0.005;

/// The points are chosen on this many of the largest faces, from a grid of this many cells along each side.
const FACES_SAMPLED: usize = 50;
const CELLS: usize = 9;

/// The pulled point is on a face of at least this share of the largest's extent: on a skin, not on a detail.
const LARGE: f64 = 0.5;

/// A starter that cannot be checked in this time is made simpler.
const PATIENCE: Duration = Duration::from_secs(20);

/// The text of a problem at `output` on the model read from `path`. It is checked: where held faces or seams leave too
/// little freedom, the points that stay are left as comments, and failing that the pull too.
pub fn starter(model: &Model, args: &ModelArgs, path: &Path, output: &Path) -> Result<String, Error> {
    let encoding = args.encoding.map(|page| format!(", encoding = {}", quoted(page.label()))).unwrap_or_default();
    let import = quoted(&relative(path, output).to_string_lossy().replace('\\', "/")) + &encoding;
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let file = harmless(&shell_path(&output.file_name().unwrap_or_default().to_string_lossy()));
    let layout = Layout::new(model);
    let text = |active| layout.text(&name, &import, &file, args.units, active);
    for active in [layout.points.len(), 1] {
        let loaded = unknot_exchange::read_text(&text(active), output).map_err(|mistakes| Error::File(mistakes.0))?;
        let watch = Watch::new(Some(PATIENCE), None);
        if unknot_diagnose::diagnose(&loaded.problem, Default::default(), &watch).findings.verdict
            == Verdict::Consistent
        {
            return Ok(text(active));
        }
    }
    Ok(text(0))
}

/// The way to `file` from the folder of `from`.
fn relative(file: &Path, from: &Path) -> PathBuf {
    let folder = |path: &Path| Path::new(".").join(path.parent()?).canonicalize().ok();
    let Some((to, from)) = folder(file).zip(folder(from)) else {
        return std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
    };
    let shared = to.components().zip(from.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    // Folders that share only the root are not moved together.
    let way = if shared > 1 || to == from { up.chain(to.components().skip(shared)).collect() } else { to.clone() };
    way.join(file.file_name().unwrap_or_default())
}

struct Layout {
    /// The point to pull, then those that stay.
    points: Vec<Vec3>,
    normal: Vec3,
    size: f64,
}

impl Layout {
    fn new(model: &Model) -> Self {
        let sampled = |face| (face, samples(face, CELLS).collect::<Vec<_>>());
        let extent =
            |points: &[(_, Vec3)]| points.iter().map(|(_, point)| (point - points[0].1).norm()).fold(0.0, f64::max);
        let mut faces: Vec<(&Face, Vec<_>)> = model.faces().iter().map(sampled).collect();
        faces.sort_by(|a, b| extent(&b.1).total_cmp(&extent(&a.1)));
        faces.truncate(FACES_SAMPLED);
        let all = || faces.iter().flat_map(|(_, samples)| samples).map(|(_, point)| *point);
        let centre = all().sum::<Vec3>() / all().count() as f64;
        let large = faces.iter().take_while(|(_, samples)| extent(samples) >= LARGE * extent(&faces[0].1));
        let spots = large.flat_map(|(face, samples)| samples.iter().map(move |&(uv, point)| (face, uv, point)));
        let middle = spots.min_by(|a, b| (a.2 - centre).norm().total_cmp(&(b.2 - centre).norm()));
        let normal = middle.and_then(|(face, uv, _)| face.patch.normal(uv)).unwrap_or(Vec3::z());
        let mut points: Vec<Vec3> = middle.map(|(_, _, point)| point).into_iter().collect();
        for _ in 0..STAYS {
            let clearance =
                |point: &Vec3| points.iter().map(|other| (point - other).norm()).fold(f64::INFINITY, f64::min);
            points.extend(all().max_by(|a, b| clearance(a).total_cmp(&clearance(b))));
        }
        Self { points, normal, size: unknot_seams::size(model.faces()) }
    }

    /// A length to about a hundred-thousandth of the model's size.
    fn number(&self, length: f64) -> String {
        rounded(length, (5.0 - self.size.log10()).clamp(0.0, 15.0) as usize)
    }

    fn triple(&self, vector: Vec3) -> String {
        format!("[{}]", <[f64; 3]>::from(vector).map(|x| self.number(x)).join(", "))
    }

    /// The problem, with all but the first `active` constraints as comments.
    fn text(&self, name: &str, import: &str, file: &str, units: Units, active: usize) -> String {
        let (mut points, mut constraints) = (String::new(), String::new());
        for (k, &at) in self.points.iter().enumerate() {
            let (point, constraint, by) = match k {
                0 => ("middle".to_owned(), "pull".to_owned(), self.normal * PULL * self.size),
                _ => (format!("held{k}"), format!("stay{k}"), Vec3::zeros()),
            };
            let (mark, by) = (if k < active { "" } else { "# " }, self.triple(by));
            points += &format!("{point} = {{ near = {} }}\n", self.triple(at));
            constraints += &format!(
                "  {mark}{{ name = \"{constraint}\", type = \"position\", point = \"{point}\", move = {by} }},\n"
            );
        }
        let at = |k: usize| self.points.get(k).copied().unwrap_or_default();
        format!(
            include_str!("starter.template"),
            file = file,
            name = quoted(name),
            import = import,
            units = units.name(),
            tolerance = unknot_findings::words::significant(crate::Tolerance::usual(units).length, 3),
            center = self.triple(at(0)),
            radius = self.number(self.size / 3.0),
            span = self.number(1.02 * (at(0) - at(1)).norm()),
            constraints = constraints,
            points = points,
        )
    }
}
