//! `unknot inspect`.

use std::path::PathBuf;

use crate::{Tolerance, Units};
use clap::ValueHint;
use rayon::prelude::*;
use serde::Serialize;
use unknot_cad::{Model, Origin};
use unknot_findings::FORMAT;
use unknot_findings::words::{counted, rounded};
use unknot_nurbs::{Face, Vec3};
use unknot_report::terminal::{harmless, table};
use unknot_seams::{Seam, SeamKind};

use super::model::{ModelArgs, bounds, samples};
use super::{Error, Reply, Session};

const AFTER_HELP: &str = "\
Examples:
  unknot inspect door.step
  unknot inspect hull.igs --units m --json";

/// The most rows of a table; the JSON has them all.
const MOST_ROWS: usize = 40;

/// Decimals of a gap: the usual tolerance shows in any unit, and rounding errors do not.
const GAP_DECIMALS: usize = 7;

/// A face's middle is looked for on a grid of this many cells each way.
const CELLS: usize = 5;

/// List a CAD model's faces, size and seams
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// A STEP, IGES or Rhino file
    #[arg(value_hint = ValueHint::FilePath)]
    model: PathBuf,
    #[command(flatten)]
    units: ModelArgs,
}

#[derive(Serialize)]
struct Survey<'a> {
    format: u32,
    units: Units,
    file_units: Option<String>,
    exporter: &'a str,
    solids: usize,
    control_points: usize,
    min: [f64; 3],
    max: [f64; 3],
    size: [f64; 3],
    faces: Vec<FaceRow<'a>>,
    seams: Vec<SeamRow<'a>>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct FaceRow<'a> {
    name: &'a str,
    kind: &'static str,
    exact: bool,
    entity: &'a str,
    degree: [usize; 2],
    control_points: [usize; 2],
    rational: bool,
    domain: [[f64; 2]; 2],
    trimmed: bool,
    holes: usize,
    min: [f64; 3],
    max: [f64; 3],
    /// A place near its middle, and the way that a move along the normal goes there.
    middle: Option<[f64; 3]>,
    normal: Option<[f64; 3]>,
}

#[derive(Serialize)]
struct SeamRow<'a> {
    faces: [&'a str; 2],
    kind: &'static str,
    smooth: bool,
    gap: f64,
    crease: f64,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<Reply, Error> {
        let (model, units) = (self.units.read(&self.model, session)?, self.units.units);
        let seams =
            session.stage("finding seams", || unknot_seams::find(model.faces(), Tolerance::usual(units).length));
        let survey = session.stage("measuring", || Survey::new(&model, &seams, units));
        Ok(session.reply(&survey, || survey.lines().iter().map(|line| harmless(line) + "\n").collect()))
    }
}

impl<'a> Survey<'a> {
    fn new(model: &'a Model, seams: &[Seam], units: Units) -> Self {
        let (size, tolerance) = (unknot_seams::size(model.faces()), Tolerance::usual(units).length);
        let joined =
            unknot_model::Model::new(model.faces().to_vec(), size, unknot_seams::joined(size, tolerance), tolerance);
        let outward = &joined.shells().outward;
        let faces: Vec<FaceRow<'_>> =
            (model.faces(), model.origins(), outward).into_par_iter().map(FaceRow::new).collect();
        let min = faces.iter().map(|face| Vec3::from(face.min)).reduce(|a, b| a.inf(&b)).unwrap_or_default();
        let max = faces.iter().map(|face| Vec3::from(face.max)).reduce(|a, b| a.sup(&b)).unwrap_or_default();
        Self {
            format: FORMAT,
            units,
            file_units: model.unit(),
            exporter: model.exporter(),
            solids: model.solid_count(),
            control_points: model.faces().iter().map(|face| face.patch.points().len()).sum(),
            min: min.into(),
            max: max.into(),
            size: (max - min).into(),
            faces,
            seams: seams.iter().map(|seam| SeamRow::new(seam, model.faces())).collect(),
            notes: model.notes(),
        }
    }

    fn lines(&self) -> Vec<String> {
        let (faces, points) = (counted(self.faces.len(), "face"), counted(self.control_points, "control point"));
        let solids = if self.solids == 0 { String::new() } else { format!(" in {}", counted(self.solids, "solid")) };
        let triple = |lengths: [f64; 3], gap| lengths.map(|length| self.rounded(length)).join(gap);
        let (size, min, max) = (triple(self.size, " × "), triple(self.min, ", "), triple(self.max, ", "));
        let exporter = if self.exporter.is_empty() { String::new() } else { format!(" Written by {}.", self.exporter) };
        let mut lines = vec![
            format!("{faces}{solids}, with {points}."),
            format!("About {size} {}, from ({min}) to ({max}).", self.units.name()),
            format!("The file's own unit: {}.{exporter}", self.file_units.as_deref().unwrap_or("none stated")),
            String::new(),
        ];
        lines.extend(listing(&["face", "kind", "degree", "net", "normal", ""], &self.faces, FaceRow::cells));
        let smooth = self.seams.iter().filter(|seam| seam.smooth).count();
        lines.extend([String::new(), format!("{}, {smooth} of them smooth.", counted(self.seams.len(), "seam"))]);
        let gap = format!("gap ({})", self.units.name());
        lines.extend(listing(&["between", "and", "kind", &gap, "crease (°)"], &self.seams, SeamRow::cells));
        lines.extend(self.notes.iter().map(|note| format!("Note: {note}")));
        lines
    }

    /// A length to about a ten-thousandth of the model's size.
    fn rounded(&self, length: f64) -> String {
        rounded(length, (4.0 - Vec3::from(self.size).norm().log10()).clamp(0.0, 12.0) as usize)
    }
}

fn listing<T>(headings: &[&str], rows: &[T], cells: impl Fn(&T) -> Vec<String>) -> Vec<String> {
    if rows.is_empty() {
        return Vec::new();
    }
    let head = headings.iter().map(|&heading| heading.to_owned()).collect();
    let mut lines = table(&[head].into_iter().chain(rows.iter().take(MOST_ROWS).map(cells)).collect::<Vec<_>>(), &[]);
    lines.extend(
        (rows.len() > MOST_ROWS).then(|| format!("  ... and {} more; --json lists them.", rows.len() - MOST_ROWS)),
    );
    lines
}

impl<'a> FaceRow<'a> {
    fn new((face, origin, &outward): (&'a Face, &'a Origin, &f64)) -> Self {
        let [min, max] = bounds(face);
        let off = |point: &Vec3| (point - (min + max) / 2.0).norm();
        let spots = samples(face, CELLS).filter_map(|(uv, point)| Some((point, face.patch.normal(uv)? * outward)));
        let middle = spots.min_by(|a, b| off(&a.0).total_cmp(&off(&b.0)));
        Self {
            name: &face.name,
            kind: origin.kind.name(),
            exact: origin.exact,
            entity: &origin.entity,
            degree: face.patch.degrees(),
            control_points: face.patch.counts(),
            rational: face.patch.weights().is_some_and(|weights| weights.iter().any(|&weight| weight != weights[0])),
            domain: face.patch.domain(),
            trimmed: face.trim.is_some(),
            holes: face.loops().len() - 1,
            min: min.into(),
            max: max.into(),
            middle: middle.map(|spot| spot.0.into()),
            normal: middle.map(|spot| spot.1.into()),
        }
    }

    fn cells(&self) -> Vec<String> {
        let pair = |[u, v]: [usize; 2]| format!("{u} × {v}");
        let holes = counted(self.holes, "hole");
        let remarks = [
            (self.rational, "rational"),
            (self.trimmed, "trimmed"),
            (self.holes > 0, &holes),
            (!self.exact, "held fixed"),
        ];
        let remarks: Vec<&str> =
            remarks.into_iter().filter_map(|(applies, remark)| applies.then_some(remark)).collect();
        let normal = self
            .normal
            .map(|normal| format!("({})", normal.map(|each| rounded(each, 2)).join(", ")))
            .unwrap_or_default();
        vec![
            self.name.into(),
            self.kind.into(),
            pair(self.degree),
            pair(self.control_points),
            normal,
            remarks.join(", "),
        ]
    }
}

impl<'a> SeamRow<'a> {
    fn new(seam: &Seam, faces: &'a [Face]) -> Self {
        let kind = match seam.kind {
            SeamKind::Border => "border",
            SeamKind::Closed => "closed",
            SeamKind::Contact => "contact",
            SeamKind::Knot => "knot",
            SeamKind::Pole => "pole",
        };
        let (smooth, gap, crease) = (seam.is_smooth(), seam.gap, seam.crease);
        Self { faces: seam.faces.map(|face| faces[face].name.as_str()), kind, smooth, gap, crease }
    }

    fn cells(&self) -> Vec<String> {
        let kind = format!("{} {}", if self.smooth { "smooth" } else { "sharp" }, self.kind);
        vec![self.faces[0].into(), self.faces[1].into(), kind, rounded(self.gap, GAP_DECIMALS), rounded(self.crease, 2)]
    }
}
