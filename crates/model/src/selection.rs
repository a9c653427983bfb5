//! Cuts the named curves and regions from the model.

use std::sync::Arc;

use rayon::prelude::*;
use unknot_findings::words::{Ruler, list};
use unknot_findings::{Measure, Value};
use unknot_nurbs::{Face, Vec3};

use crate::fixed::check_zone;
use crate::given::unit_direction;
use crate::mistake::Fault;
use crate::points::within;
use crate::reference::References;
use crate::{Cuts, Draft, Extent, Mistake, Section, Selection, Source, did_you_mean};

/// The curves, and then the regions; none for one with a mistake.
pub(crate) fn extents(draft: &Draft, references: &References, mistakes: &mut Vec<Mistake>) -> Vec<Option<Arc<Extent>>> {
    let curves = draft.curves.iter().enumerate().map(|(index, own)| (Section::Curves, index, own));
    let regions = draft.regions.iter().enumerate().map(|(index, own)| (Section::Regions, index, own));
    let ruler = Ruler { units: draft.units, tolerance: draft.tolerance };
    let cut = |(section, index, own): (Section, usize, &Selection)| {
        own.extent(references, ruler).map_err(|fault| fault.at(section, index, &own.name))
    };
    let found: Vec<_> = Vec::from_iter(curves.chain(regions)).into_par_iter().map(cut).collect();
    found.into_iter().map(|each| each.map(Arc::new).map_err(|mistake| mistakes.push(mistake)).ok()).collect()
}

impl crate::Problem {
    /// Cuts a curve or a region that is not in the problem from its model, or says why that cannot be done.
    pub fn cut(&self, selection: &Selection) -> Result<Extent, String> {
        selection.extent(&self.geometry.stated.references, self.ruler()).map_err(|fault| fault.cause)
    }
}

impl Selection {
    fn extent(&self, references: &References, ruler: Ruler) -> Result<Extent, Fault> {
        let model = &references.since(self.since)?.model;
        let (faces, Cuts { inside, outside }) = (model.faces(), self.cuts);
        for (key, zone) in [("inside", inside), ("outside", outside)] {
            zone.map_or(Ok(()), |zone| check_zone(&zone, key))?;
        }
        let cut = |cuts: Cuts| {
            Ok(match &self.source {
                Source::Border(names) => Extent::border(model, &matching(faces, "border", Some(names))?, cuts),
                Source::Edge { near, chain } => {
                    Fault::unless_bounded("edge", near).map(|()| Extent::edge(model, *near, *chain, cuts))?
                }
                Source::Section { origin, normal, faces: names } => {
                    Fault::unless_bounded("section", origin)?;
                    let normal = unit_direction("section", (*normal).into())?;
                    Extent::section(model, &matching(faces, "surface", names.as_deref())?, *origin, normal, cuts)
                }
                Source::Line { surface, ends } => {
                    let face = faces.iter().position(|face| face.name == *surface);
                    let face = face.ok_or_else(|| unmatched(faces, "surface", surface))?;
                    let ends = [within(&faces[face], "from", ends[0])?, within(&faces[face], "to", ends[1])?];
                    Extent::line(model, face, ends, cuts)
                }
                Source::Faces(names) => Extent::region(model, &matching(faces, "surface", names.as_deref())?, cuts),
            })
        };
        match cut(self.cuts)? {
            extent if !extent.is_empty() => Ok(extent),
            _ => Err(self.why_empty(&cut(Cuts::default())?, !cut(Cuts { inside, outside: None })?.is_empty(), ruler)),
        }
    }

    /// `whole` is what it would be without its cuts.
    fn why_empty(&self, whole: &Extent, survives_inside: bool, ruler: Ruler) -> Fault {
        let faces = whole.model().faces();
        let span = |points: &mut dyn Iterator<Item = Vec3>| {
            let corners =
                points.map(|at| [at; 2]).reduce(|a, b| [a[0].inf(&b[0]), a[1].sup(&b[1])]).unwrap_or_default();
            let [low, high] = corners.map(|at| ruler.value(&Value::Vector(at.into()), Measure::Length));
            format!("from about {low} to {high}")
        };
        let stations = |extent: Extent| {
            let places = crate::Sampling::new(Arc::new(extent), faces).stations();
            places.into_iter().map(|place| whole.model().point(place))
        };
        if !whole.is_empty() {
            let key = if survives_inside { "outside" } else { "inside" };
            let reach = span(&mut stations(whole.clone()));
            return Fault::new(key, format!("it is empty: `{key}` cuts all of it away. Uncut, it reaches {reach}"));
        }
        match &self.source {
            Source::Border(_) => {
                Fault::new("border", "it is empty: those faces share all their edges, as a solid's do")
            }
            Source::Section { faces: names, .. } => {
                let chosen = matching(faces, "surface", names.as_deref()).unwrap_or_default();
                let reach = span(&mut stations(Extent::region(whole.model(), &chosen, Cuts::default())));
                Fault::new("section", format!("it is empty: the plane misses the faces, which reach {reach}"))
            }
            Source::Line { .. } => Fault::new("to", "it is empty: the line has no length, or is all trimmed away"),
            Source::Edge { .. } => Fault::new("edge", "it is empty: the model has no edge"),
            Source::Faces(_) => Fault::new("surface", "it is empty: the model has no surface"),
        }
    }

    /// Whether it would be other material if it were cut from a deformed shape.
    pub(crate) fn depends_on_shape(&self) -> bool {
        self.cuts != Cuts::default() || matches!(self.source, Source::Edge { .. } | Source::Section { .. })
    }
}

/// The faces that any of the `patterns` match, rising; without patterns, all. Each must match some.
fn matching(faces: &[Face], key: &'static str, patterns: Option<&[String]>) -> Result<Vec<usize>, Fault> {
    let Some(patterns) = patterns else { return Ok((0..faces.len()).collect()) };
    if patterns.is_empty() {
        return Err(Fault::new(key, format!("`{key}` names no face")));
    }
    let mut chosen = Vec::new();
    for pattern in patterns {
        let before = chosen.len();
        chosen.extend((0..faces.len()).filter(|&face| matches(pattern, &faces[face].name)));
        if chosen.len() == before {
            return Err(unmatched(faces, key, pattern));
        }
    }
    chosen.sort_unstable();
    chosen.dedup();
    Ok(chosen)
}

fn unmatched(faces: &[Face], key: &'static str, pattern: &str) -> Fault {
    let names: Vec<&str> = faces.iter().map(|face| face.name.as_str()).collect();
    let is_wild = pattern.contains('*');
    // Of a pattern, the text before the first star is compared with as much of each name.
    let head = pattern.split('*').find(|part| !part.is_empty()).unwrap_or_default();
    let start = |name: &'_ str| name.chars().take(head.chars().count()).collect::<String>();
    let starts: Vec<String> = names.iter().filter(|_| is_wild).map(|name| start(name)).collect();
    let hint = did_you_mean(head, starts.iter().map(String::as_str));
    let meant = names.iter().find(|name| hint.contains(&format!("`{}`", start(name))));
    let advice = match (meant, did_you_mean(&pattern.replace('*', ""), names.iter().copied())) {
        (_, hint) if !hint.is_empty() => hint,
        (Some(name), _) => format!("; the nearest name is `{name}`"),
        _ if names.is_empty() => String::new(),
        _ => format!("; the model has {}", list(&names)),
    };
    let lack = if is_wild { "that matches" } else { "named" };
    Fault::new(key, format!("there is no surface {lack} `{pattern}`{advice}"))
}

/// Whether `name` fits `pattern`, in which `*` stands for any text.
fn matches(pattern: &str, name: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else { return pattern == name };
    let (middle, last) = tail.rsplit_once('*').unwrap_or(("", tail));
    let inner = name.strip_prefix(head).and_then(|rest| rest.strip_suffix(last));
    inner.and_then(|inner| middle.split('*').try_fold(inner, |rest, part| Some(rest.split_once(part)?.1))).is_some()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_star_stands_for_any_text() {
        for (pattern, name, fits) in [
            ("*", "", true),
            ("door*", "door.1", true),
            ("*.1*", "door.12", true),
            ("a*b*c", "a-c-b-c", true),
            ("ab*ba", "aba", false),
            ("a*b*c", "acb", false),
            ("door", "door.1", false),
        ] {
            assert_eq!(super::matches(pattern, name), fits, "{pattern} on {name}");
        }
    }
}
