//! The problem that `unknot init` writes for a model: its widest face is crowned, and the rest stays.

use std::path::{Component, Path, PathBuf};

use rayon::prelude::*;
use unknot_cad::Model;
use unknot_exchange::quoted;
use unknot_findings::words::{rounded, significant};
use unknot_nurbs::{Face, Vec3};
use unknot_report::terminal::{harmless, shell_path};

use super::model::{ModelArgs, samples};

/// The pull, as a share of the radius of what is free: it tilts the surface by about 3°, which shows in any reflection.
const PULL: f64 = 0.03;

/// The share of the room round the pulled point that is left free. The rest is a band in which the surface comes to rest.
const FREE: f64 = 0.9;

/// A face is tried at the middles of this many cells each way, and each of its edges at so many places.
const CELLS: usize = 9;
const EDGE_SAMPLES: usize = 17;

/// The text of a problem at `output` on the model read from `path`.
pub fn starter(model: &Model, args: &ModelArgs, path: &Path, output: &Path) -> String {
    let encoding = args.encoding.map(|page| format!(", encoding = {}", quoted(page.label()))).unwrap_or_default();
    let size = unknot_seams::size(model.faces());
    let tolerance = crate::tolerance::suiting(size, args.units);
    let number = |length: f64| rounded(length, (-tolerance.length.log10()).round().clamp(0.0, 15.0) as usize);
    let spot = Spot::widest(model);
    let middle = format!("[{}]", <[f64; 3]>::from(spot.at).map(number).join(", "));
    let is_sheet = model.faces().len() == 1 && unknot_seams::find(model.faces(), tolerance.length).is_empty();
    let (hold, extent) = match is_sheet {
        true => (
            r#"{ name = "outline-stays", type = "hold", curve = "outline", continuity = "G1" }"#,
            "[curves]\noutline = { border = \"*\" }".to_owned(),
        ),
        false => (
            r#"{ name = "rest-stays", type = "hold", region = "rest", required = true }"#,
            format!(
                "[regions]\nrest = {{ outside = {{ center = {middle}, radius = {} }} }}",
                significant(FREE * spot.room, 3)
            ),
        ),
    };
    format!(
        include_str!("starter.template"),
        file = harmless(&shell_path(&output.file_name().unwrap_or_default().to_string_lossy())),
        name = quoted(&path.file_stem().unwrap_or_default().to_string_lossy()),
        import = quoted(&relative(path, output).to_string_lossy().replace('\\', "/")) + &encoding,
        units = args.units.name(),
        length = significant(tolerance.length, 3),
        angle = tolerance.angle,
        hold = hold,
        // A model with no face that may move gets a pull to look at, and not one that must fail.
        mark = if spot.room > 0.0 { "" } else { "# " },
        pull = significant(PULL * spot.room, 2),
        limit = significant(PULL * spot.room / 2.0, 2),
        middle = middle,
        face = quoted(&spot.face),
        extent = extent,
    )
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

/// A point of a face, and its distance from that face's edges.
#[derive(Default)]
struct Spot {
    face: String,
    at: Vec3,
    room: f64,
}

impl Spot {
    /// That with the most room, on the faces that may move.
    fn widest(model: &Model) -> Self {
        let faces = model.faces().par_iter().zip(model.origins()).filter(|(_, origin)| origin.exact);
        let spots: Vec<Self> = faces.filter_map(|(face, _)| Self::on(face)).collect();
        let first = || Self {
            face: model.faces().first().map(|face| face.name.clone()).unwrap_or_default(),
            ..Self::default()
        };
        spots.into_iter().reduce(|best, own| if own.room > best.room { own } else { best }).unwrap_or_else(first)
    }

    fn on(face: &Face) -> Option<Self> {
        let (loops, mut outline) = (face.loops(), Vec::new());
        for curve in loops.iter().flat_map(|ring| &ring.curves) {
            let [start, end] = curve.domain();
            let places =
                (0..EDGE_SAMPLES).map(|k| curve.point(start + (end - start) * k as f64 / (EDGE_SAMPLES - 1) as f64));
            outline.extend(places.map(|uv| face.patch.point([uv.x, uv.y])));
        }
        let room = |at: Vec3| {
            let away = |ends: &[Vec3]| {
                let along = ends[1] - ends[0];
                let share = ((at - ends[0]).dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
                (ends[0] + along * share - at).norm()
            };
            outline.chunks(EDGE_SAMPLES).flat_map(|edge| edge.windows(2)).map(away).fold(f64::INFINITY, f64::min)
        };
        let (room, at) = samples(face, CELLS).map(|(_, at)| (room(at), at)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        room.is_finite().then(|| Self { face: face.name.clone(), at, room })
    }
}
