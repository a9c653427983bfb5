//! A constraint that has been checked.

use std::sync::Arc;

use rayon::prelude::*;
use unknot_findings::words::{Ruler, list};
use unknot_findings::{Measure, Tolerance, Value};
use unknot_nurbs::Vec3;

use crate::demand::Demand;
use crate::geometry::Stated;
use crate::given::Given;
use crate::mistake::{Fault, LARGEST_LENGTH};
use crate::points::{Names, index_names, look_up};
use crate::reference::Reference;
use crate::{Anchor, Argument, Bound, Draft, KeyShape, Kind, Mistake, Relation, Request, Section};

/// The widest tolerance on an angle, in degrees.
pub(crate) const WIDEST_ANGLE: f64 = 45.0;

/// So many constraints among points are worth handing to another thread: some tenths of a millisecond.
pub const BATCH: usize = 128;

/// A checked constraint.
#[derive(Clone, Debug)]
pub struct Constraint {
    /// Its name.
    pub name: String,
    /// Its `type`.
    pub kind: &'static Kind,
    /// Its points, by index.
    pub points: Vec<usize>,
    /// Its curve or region, by index among the curves and then the regions.
    pub extent: Option<usize>,
    /// What it asks; of a curve or a region, at its first sample.
    pub relation: Arc<dyn Relation>,
    /// Whether it is kept out of every fix.
    pub required: bool,
    /// What it costs to remove.
    pub priority: f64,
    /// Its index among the draft's constraints.
    pub entry: usize,
    pub(crate) checked: Arc<Checked>,
}

/// What is known of a constraint before the nets are.
#[derive(Debug)]
pub(crate) struct Checked {
    pub request: Arc<Request>,
    pub points: Vec<usize>,
    pub extent: Option<usize>,
    /// The other region that it names.
    pub partner: Option<usize>,
    pub before: Reference,
    pub demand: Demand,
}

impl Constraint {
    /// Whether it is one equality among named points, to the file's tolerance.
    pub fn is_plain(&self) -> bool {
        matches!(&self.checked.demand.relations[..], [only] if only.bound() == Bound::Equal)
            && self.checked.request.tolerance.is_none()
    }

    /// Whether it is a limit.
    pub fn is_limit(&self) -> bool {
        self.relation.bound() != Bound::Equal
    }

    /// What it does, to follow its name: "holds the curve rim".
    pub fn role(&self, ruler: Ruler) -> String {
        match &self.checked.demand.role {
            role if role.is_empty() => {
                let (kind, points) = (self.kind.name.replace('_', " "), list(&self.checked.request.points));
                match self.relation.asked() {
                    Some((_, Value::Number(_))) => format!("sets the {kind} of {points} to {}", self.wish(ruler)),
                    Some(_) => format!("asks {points} for {}", self.wish(ruler)),
                    None => format!("asks for {}", self.wish(ruler).replacen("them", &points, 1)),
                }
            }
            role => role.clone(),
        }
    }

    /// What it wants, to follow "it asks for".
    pub fn wish(&self, ruler: Ruler) -> String {
        match &self.checked.demand.relations[..] {
            [first, second] => format!("{} and {}", first.wish(ruler), second.wish(ruler)),
            _ => self.relation.wish(ruler),
        }
    }

    /// The curves and regions that it names.
    pub fn extents(&self) -> impl Iterator<Item = usize> + use<> {
        self.extent.into_iter().chain(self.checked.partner)
    }
}

impl Checked {
    /// Whether it is a `hold` of the initial shape, and not of an earlier one.
    pub fn is_stay(&self) -> bool {
        self.request.kind.name == "hold" && self.request.since.is_none() && !self.request.soft
    }

    /// The file's tolerances, with its own in the place of that on what it `measures`.
    pub fn tolerance(&self, mut file: Tolerance, measures: Measure) -> Result<Tolerance, Fault> {
        let Some(own) = self.request.tolerance else { return Ok(file) };
        let (slot, most) = match measures {
            Measure::Length => (&mut file.length, LARGEST_LENGTH),
            Measure::Angle => (&mut file.angle, WIDEST_ANGLE),
            _ => {
                let cause = format!(
                    "a {} holds to 0.01%, and takes no `tolerance`; give it `min` and `max`",
                    self.request.kind.name
                );
                return Err(Fault::new("tolerance", cause));
            }
        };
        *slot = check_tolerance("tolerance", own, most)?;
        Ok(file)
    }
}

pub(crate) fn check_tolerance(key: &'static str, value: f64, most: f64) -> Result<f64, Fault> {
    let cause = || format!("`{key}` must be from {:e} to {most}, not {value}", LARGEST_LENGTH.recip());
    if (LARGEST_LENGTH.recip()..=most).contains(&value) { Ok(value) } else { Err(Fault::new(key, cause())) }
}

/// What a request names, by index.
struct Named {
    points: Vec<usize>,
    extent: Option<usize>,
    partner: Option<usize>,
}

/// Checks constraints against the names of one draft.
pub(crate) struct Checker<'a> {
    draft: &'a Draft,
    stated: &'a Stated,
    /// Of the points, the curves and the regions.
    names: [Names<'a>; 3],
}

impl<'a> Checker<'a> {
    pub fn new(draft: &'a Draft, stated: &'a Stated) -> Self {
        let [curves, regions] =
            [&draft.curves, &draft.regions].map(|all| index_names(all.iter().map(|own| own.name.as_str())).0);
        Self {
            draft,
            stated,
            names: [index_names(draft.points.iter().map(|point| point.name.as_str())).0, curves, regions],
        }
    }

    /// Each of `requests` that has no mistake, with its index. One on a curve or region that has a mistake is passed over.
    pub fn all(&self, requests: &[Arc<Request>], mistakes: &mut Vec<Mistake>) -> Vec<(usize, Arc<Checked>)> {
        // Names are looked up in turn, since only the first few that are unknown get a suggestion.
        let (named, draft, stated) =
            (Vec::from_iter(requests.iter().map(|own| self.look_up(own))), self.draft, self.stated);
        let check = |(request, named): (&Arc<Request>, Result<Option<Named>, Fault>)| {
            let Some(Named { points, extent, partner }) = named? else { return Ok(None) };
            let (before, demand) = demand(draft, stated, request, &points, extent)?;
            Ok(Some(Arc::new(Checked {
                request: request.clone(),
                points,
                extent,
                partner,
                before: before.clone(),
                demand,
            })))
        };
        let checked: Vec<_> = requests.par_iter().zip(named).with_min_len(BATCH).map(check).collect();
        let sift = |(index, checked): (usize, Result<_, Fault>)| {
            let blame = |fault: Fault| mistakes.push(fault.at(Section::Constraints, index, &requests[index].name));
            Some((index, checked.map_err(blame).ok()??))
        };
        checked.into_iter().enumerate().filter_map(sift).collect()
    }

    fn extent(&self, key: &'static str, noun: &str, name: &str) -> Result<usize, Fault> {
        let (own, other, first) = if noun == "curve" { (1, 2, 0) } else { (2, 1, self.draft.curves.len()) };
        look_up(&self.names[own], key, noun, name).map(|index| first + index).map_err(|fault| {
            let theirs = ["", "curve", "region"][other];
            let mixed = look_up(&self.names[other], key, theirs, name);
            mixed.map_or(fault, |_| Fault::new(key, format!("`{name}` is a {theirs}, not a {noun}")))
        })
    }

    fn look_up(&self, request: &Request) -> Result<Option<Named>, Fault> {
        let (kind, key, stated) = (request.kind, request.kind.points_key(), self.stated);
        if request.extent.is_none() && (request.points.is_empty() || !kind.points.contains(&request.points.len())) {
            let counts = kind.points.clone().map(|count| count.to_string()).collect::<Vec<_>>().join(" or ");
            return Err(Fault::new(
                key,
                match kind.points.end() {
                    0 => format!("`{}` takes a {}", kind.name, kind.extents.join(" or a ")),
                    _ => format!("`{}` takes {counts} points, not {}", kind.name, request.points.len()),
                },
            ));
        }
        let points = request.points.iter().map(|name| look_up(&self.names[0], key, "point", name));
        let points = points.collect::<Result<Vec<usize>, Fault>>()?;
        let extent = request.extent.as_ref().map(|(noun, name)| self.extent(noun, noun, name)).transpose()?;
        let names_region = |given: &&(&'static str, Argument)| {
            kind.keys.iter().any(|own| own.name == given.0 && own.shape == KeyShape::Region)
        };
        let partner = match request.values.iter().find(names_region) {
            Some((key, Argument::Text(name))) => Some(self.extent(key, "region", name)?),
            _ => None,
        };
        if !(request.priority > 0.0 && request.priority <= LARGEST_LENGTH) {
            return Err(Fault::new(
                "priority",
                format!("`priority` must be a positive number, not {}", request.priority),
            ));
        } else if request.soft && request.required {
            return Err(Fault::new("soft", "a measurement is fitted and not met, so it cannot be `required`"));
        } else if extent.into_iter().chain(partner).any(|index| stated.extents[index].is_none()) {
            return Ok(None);
        }
        Ok(Some(Named { points, extent, partner }))
    }
}

/// What a `request` asks of its `points` and `extent`, and the shape that it is stated on.
pub(crate) fn demand<'a>(
    draft: &Draft,
    stated: &'a Stated,
    request: &Request,
    points: &[usize],
    extent: Option<usize>,
) -> Result<(&'a Reference, Demand), Fault> {
    let places: Vec<Vec3> = points.iter().map(|&point| stated.places[point]).collect();
    let anchors: Vec<Anchor> = points.iter().map(|&point| stated.anchors[point]).collect();
    let before = stated.references.since(request.since)?;
    let demand = (request.kind.build)(&Given {
        request,
        anchors: &anchors,
        places: &places,
        extent: extent.and_then(|index| stated.extents[index].as_ref()),
        before,
        ruler: Ruler { units: draft.units, tolerance: draft.tolerance },
    })?;
    if let Some(twice) = demand.relations.first().and_then(|first| crate::relation::repeated_point(&**first, points)) {
        let cause = format!("it needs two different points where it names `{}` twice", request.points[twice]);
        return Err(Fault::new(request.kind.points_key(), cause));
    }
    Ok((before, demand))
}
