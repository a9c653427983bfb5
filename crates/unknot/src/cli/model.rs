//! A CAD model named on the command line.

use std::path::Path;

use crate::Units;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use unknot_cad::{CodePage, Model};
use unknot_nurbs::{Face, Vec3};

use super::{Error, Session};

#[derive(clap::Args)]
pub struct ModelArgs {
    /// The unit to give lengths in, whatever the model's own
    #[arg(long, default_value = "mm", ignore_case = true, value_parser = units())]
    pub units: Units,
    /// The code page of the model's names, such as cp1251 [default: detected]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<CodePage>,
}

impl ModelArgs {
    pub fn read(&self, path: &Path, session: &Session) -> Result<Model, Error> {
        Ok(session.stage("reading", || unknot_exchange::read_model(path, self.units, self.encoding))?)
    }
}

fn units() -> impl TypedValueParser<Value = Units> {
    let named = |name: String| Units::ALL.iter().copied().find(|units| units.name().eq_ignore_ascii_case(&name));
    PossibleValuesParser::new(Units::ALL.iter().map(|units| units.name()))
        .map(move |name| named(name).unwrap_or_default())
}

/// Points on a grid over the part of a face that is not trimmed away, `cells` along each side, with their parameters.
pub fn samples(face: &Face, cells: usize) -> impl Iterator<Item = ([f64; 2], Vec3)> {
    let domain = face.used_domain();
    let at = move |axis: usize, k: usize| {
        domain[axis][0] + (domain[axis][1] - domain[axis][0]) * (k as f64 + 0.5) / cells as f64
    };
    let grid = (0..cells * cells).map(move |k| [at(0, k / cells), at(1, k % cells)]);
    grid.filter(|&uv| face.contains(uv)).map(|uv| (uv, face.patch.point(uv)))
}

/// The least and the greatest corner of a box round a trimmed face, from samples of its border and inside.
pub fn bounds(face: &Face) -> [Vec3; 2] {
    /// Samples along each curve and each side. An odd count meets the middle, where symmetric faces bulge most.
    const SAMPLES: usize = 17;
    let mut bounds: Option<[Vec3; 2]> = None;
    let mut include =
        |point: Vec3| bounds = Some(bounds.map_or([point; 2], |[low, high]| [low.inf(&point), high.sup(&point)]));
    samples(face, SAMPLES).for_each(|(_, point)| include(point));
    for curve in face.loops().iter().flat_map(|ring| &ring.curves) {
        let [start, end] = curve.domain();
        let places = (0..SAMPLES).map(|k| curve.point(start + (end - start) * k as f64 / (SAMPLES - 1) as f64));
        places.for_each(|uv| include(face.patch.point([uv.x, uv.y])));
    }
    bounds.unwrap_or_default()
}
