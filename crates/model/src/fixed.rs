//! Which control points and joints the `fixed` rules hold.

use std::ops::RangeInclusive;

use unknot_findings::words::significant;
use unknot_nurbs::{Face, Knots, Patch, Vec3};

use crate::mistake::Fault;
use crate::points::{index_names, look_up};
use crate::{Draft, Fixed, Mistake, Section, Site, Zone};

/// The name that stands for every surface.
const EVERY_SURFACE: &str = "*";

/// Where a rule holds the surface, each span is tried at so many places each way. A control point that acts only between
/// them has under a thousandth of a share there.
const PARTS_OF_A_SPAN: usize = 6;

/// Greville abscissae this share of the domain apart are equal but for rounding.
const SAME_PARAMETER: f64 = 1e-12;

/// Refuses a ball or a box that holds nothing.
pub(crate) fn check_zone(zone: &Zone, key: &'static str) -> Result<(), Fault> {
    match zone {
        Zone::Ball { radius, .. } if *radius <= 0.0 => Err(Fault::new(key, "the radius must be greater than 0")),
        Zone::Ball { center, radius } => Fault::unless_bounded(key, center.iter().chain([radius])),
        Zone::Box { min, max } => match (0..3).find(|&axis| min[axis] > max[axis]) {
            Some(axis) => Err(Fault::new(key, format!("`min` exceeds `max` along {}", ["x", "y", "z"][axis]))),
            None => Fault::unless_bounded(key, min.iter().chain(max)),
        },
    }
}

/// Which entries of `fixed` are about each surface and each point.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    /// Those about every surface.
    general: Vec<usize>,
    by_surface: Vec<Vec<usize>>,
    pub by_point: Vec<Vec<usize>>,
}

impl Rules {
    /// Checks the rules, and files them.
    pub fn new(draft: &Draft, faces: &[Face], mistakes: &mut Vec<Mistake>) -> Self {
        let (rules, points) = (&draft.fixed, &draft.points);
        let surfaces = index_names(faces.iter().map(|face| face.name.as_str())).0;
        let joints = index_names(points.iter().map(|point| point.name.as_str())).0;
        let mut filed = Self {
            general: Vec::new(),
            by_surface: vec![Vec::new(); faces.len()],
            by_point: vec![Vec::new(); points.len()],
        };
        let fits = |surface: usize, ranges: &[Option<[i64; 2]>; 2]| {
            if let Some(axis) = ranges.iter().position(Option::is_some).filter(|_| draft.surfaces[surface].auto) {
                let (name, advice) =
                    (&faces[surface].name, "use `inside` or `outside`, or a `hold` on a curve or a region");
                return Err(Fault::new(
                    ["u", "v"][axis],
                    format!("`{name}` has `refine = \"auto\"`, so its rows are not known; {advice}"),
                ));
            }
            (0..2).try_for_each(|axis| indices(&faces[surface], axis, ranges[axis]).map(drop))
        };
        let mut file = |index: usize, rule: &Fixed| {
            let list = match rule {
                Fixed::Inside(region) => check_zone(region, "inside").map(|()| &mut filed.general)?,
                Fixed::Outside(region) => check_zone(region, "outside").map(|()| &mut filed.general)?,
                Fixed::Net { surface, ranges } if surface == EVERY_SURFACE => {
                    (0..faces.len()).try_for_each(|surface| fits(surface, ranges)).map(|()| &mut filed.general)?
                }
                Fixed::Net { surface, ranges } => {
                    let surface = look_up(&surfaces, "surface", "surface", surface)?;
                    fits(surface, ranges).map(|()| &mut filed.by_surface[surface])?
                }
                Fixed::Joint(name) => match look_up(&joints, "point", "point", name)? {
                    point if matches!(points[point].site, Site::Joint { .. }) => &mut filed.by_point[point],
                    _ => {
                        let advice = "to hold it, give it a required constraint of the type `hold`";
                        return Err(Fault::new(
                            "point",
                            format!("`{name}` is on a surface, not a free joint; {advice}"),
                        ));
                    }
                },
            };
            list.push(index);
            Ok(())
        };
        for (index, rule) in rules.iter().enumerate() {
            mistakes.extend(file(index, rule).err().map(|fault| fault.at(Section::Fixed, index, "")));
        }
        filed
    }

    pub fn of_surface(&self, surface: usize) -> impl Iterator<Item = usize> + '_ {
        self.general.iter().chain(&self.by_surface[surface]).copied()
    }
}

impl Fixed {
    fn concerns(&self, face: &Face) -> bool {
        match self {
            Self::Net { surface, .. } => surface == EVERY_SURFACE || *surface == face.name,
            Self::Joint(_) => false,
            Self::Inside(_) | Self::Outside(_) => true,
        }
    }

    /// Whether it is a rule by place that holds `point`.
    pub(crate) fn covers(&self, point: &Vec3) -> bool {
        match self {
            Self::Inside(zone) => zone.contains(point),
            Self::Outside(zone) => !zone.contains(point),
            _ => false,
        }
    }

    /// Marks the control points of `patch` that this rule holds. `patch` is that of `face`, perhaps refined further.
    /// On a net that is not the designer's, `by_surface`, a rule by place holds all that move the surface there.
    pub(crate) fn mark(&self, face: &Face, patch: &Patch, by_surface: bool, held: &mut [bool]) {
        let places = held.iter_mut().zip(patch.points());
        match self {
            Self::Inside(_) | Self::Outside(_) if by_surface => {
                self.mark_acting(face, patch, held);
            }
            Self::Inside(_) | Self::Outside(_) => places.for_each(|(held, point)| *held |= self.covers(point)),
            _ => {
                let Some([along_u, along_v]) = self.carried(face, patch) else { return };
                along_u.for_each(|i| along_v.clone().for_each(|j| held[i * patch.counts()[1] + j] = true));
            }
        }
    }

    /// Whether a rule by place holds all of the box between two corners, or none of it; if that is plain to see.
    pub(crate) fn covers_box(&self, [low, high]: [Vec3; 2]) -> Option<bool> {
        let (Self::Inside(zone) | Self::Outside(zone)) = self else { return Some(false) };
        zone.contains_box(low, high).map(|is_in| is_in == matches!(self, Self::Inside(_)))
    }

    /// Marks the control points that act on a place of the trimmed face that this rule covers.
    fn mark_acting(&self, face: &Face, patch: &Patch, held: &mut [bool]) {
        match self.covers_box(patch.bounds()) {
            Some(true) => return held.fill(true),
            Some(false) => return,
            None => {}
        }
        let ([p, q], [us, vs]) = (patch.degrees(), [0, 1].map(|axis| patch.knots(axis).breaks()));
        for (u, v) in us.windows(2).flat_map(|u| vs.windows(2).map(move |v| (u, v))) {
            let (i, j) = (patch.knots(0).span(u[0]), patch.knots(1).span(v[0]));
            let own = || (i - p..=i).flat_map(|i| (j - q..=j).map(move |j| patch.index(0, i, j)));
            let hull = own().map(|index| [patch.points()[index]; 2]).reduce(|a, b| [a[0].inf(&b[0]), a[1].sup(&b[1])]);
            if own().all(|index| held[index]) || hull.and_then(|hull| self.covers_box(hull)) == Some(false) {
                continue;
            }
            // Every control point of a span acts all over its inside, which is tried first.
            let steps = || (1..PARTS_OF_A_SPAN).chain([0, PARTS_OF_A_SPAN]);
            let at = |ends: &[f64], k: usize| ends[0] + (ends[1] - ends[0]) * k as f64 / PARTS_OF_A_SPAN as f64;
            let places = steps().flat_map(|a| steps().map(move |b| [at(u, a), at(v, b)]));
            for uv in places.filter(|&uv| self.covers(&patch.point(uv)) && face.contains(uv)) {
                patch.stencil(uv).iter().for_each(|term| held[term.index] |= term.value != 0.0);
                if own().all(|index| held[index]) {
                    break;
                }
            }
        }
    }

    /// The indices of `patch` that a rule by index holds, if it is about `face`.
    pub(crate) fn carried(&self, face: &Face, patch: &Patch) -> Option<[RangeInclusive<usize>; 2]> {
        let Self::Net { ranges, .. } = self else { return None };
        let along = |axis: usize| {
            let range = indices(face, axis, ranges[axis]).ok().filter(|_| self.concerns(face))?;
            Some(carry(range, face.patch.knots(axis), patch.knots(axis)))
        };
        Some([along(0)?, along(1)?])
    }

    /// The rule in words, for a sentence about what is held.
    pub fn describe(&self) -> String {
        /// Enough to tell one region from another.
        const DIGITS: usize = 6;
        let place = |at: &Vec3| format!("({})", at.map(|x| significant(x, DIGITS)).as_slice().join(", "));
        let region = |region: &Zone| match region {
            Zone::Ball { center, radius } => {
                format!("the ball of radius {} round {}", significant(*radius, DIGITS), place(center))
            }
            Zone::Box { min, max } => format!("the box from {} to {}", place(min), place(max)),
        };
        match self {
            Self::Joint(name) => format!("the fixed joint {name}"),
            Self::Inside(inside) => format!("the fixed control points inside {}", region(inside)),
            Self::Outside(outside) => format!("the fixed control points outside {}", region(outside)),
            Self::Net { surface, ranges } => {
                let range =
                    |(letter, range): (&str, &Option<[i64; 2]>)| range.map(|[a, b]| format!(" {letter} = [{a}, {b}]"));
                let rows: String = ["u", "v"].into_iter().zip(ranges).filter_map(range).collect();
                format!(
                    "the fixed control points{rows} of {}",
                    if surface == EVERY_SURFACE { "every surface" } else { surface }
                )
            }
        }
    }
}

fn indices(face: &Face, axis: usize, range: Option<[i64; 2]>) -> Result<RangeInclusive<usize>, Fault> {
    let (key, count, name) = (["u", "v"][axis], face.patch.counts()[axis] as i64, &face.name);
    let [first, last] = range.unwrap_or([0, -1]);
    if let Some(index) = [first, last].into_iter().find(|index| !(-count..count).contains(index)) {
        let rows = format!("its {count} rows are 0 to {}, or -{count} to -1 from the end", count - 1);
        return Err(Fault::new(key, format!("`{name}` has no row {index} along {key}: {rows}")));
    }
    match [first, last].map(|index| index.rem_euclid(count) as usize) {
        [first, last] if first <= last => Ok(first..=last),
        _ => Err(Fault::new(key, format!("on `{name}`, row {first} comes after row {last} along {key}"))),
    }
}

/// The rows of a finer net that lie, by their Greville abscissae, where `range` lies in the coarser one.
fn carry(range: RangeInclusive<usize>, coarse: &Knots, fine: &Knots) -> RangeInclusive<usize> {
    if coarse == fine {
        return range;
    }
    let slack = SAME_PARAMETER * (coarse.domain()[1] - coarse.domain()[0]);
    let (low, high) = (coarse.greville(*range.start()) + slack, coarse.greville(*range.end()) - slack);
    let first = (0..fine.count()).rfind(|&i| fine.greville(i) <= low).filter(|_| *range.start() > 0);
    let last = (0..fine.count()).find(|&i| fine.greville(i) >= high).filter(|_| range.end() + 1 < coarse.count());
    let (first, last) = (first.unwrap_or(0), last.unwrap_or(fine.count() - 1));
    first.min(last)..=first.max(last)
}
