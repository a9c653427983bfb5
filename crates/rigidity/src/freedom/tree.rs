//! The W-decomposition: take a constraint out of a rigid cluster, and its maximal rigid parts are its children. Each is
//! split in turn, and so is the skeleton that is left when they are replaced by their boundaries.

use std::collections::{BTreeSet, VecDeque};

use unknot_findings::{Cluster, record};
use unknot_linalg::{Dependence, RowSpace};
use unknot_model::{Constraint, Gradient, Probe};
use unknot_solve::Watch;

use super::Motions;
use super::boundary::{is_inner, stand_in};
use crate::parts::{bracing, is_within};
use crate::truss::{Link, Truss};
use crate::{Error, Point};

/// A part of no more points than this is solved at once, and is not worth naming.
const TRIANGLE: usize = 3;
/// The constraints that are tried for removal from one cluster number about this, divided by its own; and at least two.
const TRIALS: usize = 6000;
/// The most pairs of points to test in all: some seconds' work.
const MOST_PAIRS: usize = 500_000_000;

/// A link, and its constraint; none for a distance that stands for what holds the points from outside.
type Named = (Link, Option<usize>);

/// The constraint that is taken out of a cluster, and the parts that it leaves.
type Split = (usize, Vec<Vec<usize>>);

/// A cluster still to be split.
struct Node {
    points: Vec<usize>,
    links: Vec<Named>,
    parent: Option<usize>,
    skeleton: bool,
}

impl Motions<'_> {
    /// The W-decomposition of each maximal rigid part that is more than a triangle. Each cluster
    /// comes after its parent.
    pub fn tree(&self, watch: &Watch) -> Result<Vec<Cluster>, Error> {
        let dimension = self.dimension();
        let inner = self.constraints.iter().enumerate().filter(|(_, constraint)| is_inner(constraint));
        let links: Vec<Named> = inner.map(|(index, constraint)| (self.link(constraint), Some(index))).collect();
        let roots = self.moving().rigid_parts().into_iter().filter(|part| part.len() > TRIANGLE);
        let mut queue: VecDeque<Node> = roots
            .map(|points| Node { links: within(&links, &points), points, parent: None, skeleton: false })
            .collect();
        let mut is_held: Vec<bool> = (0..self.places.len()).map(|point| self.is_fixed(point)).collect();
        let outer = self.constraints.iter().filter(|constraint| !is_inner(constraint) && !constraint.is_limit());
        outer.flat_map(|constraint| &constraint.points).for_each(|&point| is_held[point] = true);
        let (mut clusters, mut pairs) = (Vec::<Cluster>::new(), 0);
        while let Some(mut node) = queue.pop_front() {
            let truss = Truss { dimension, places: &self.places, points: &node.points };
            let shrank = node.parent.is_none_or(|parent| clusters[parent].points.len() > node.points.len());
            let mut split = None;
            let unfinished = shrank && (pairs > MOST_PAIRS || watch.expired());
            if shrank && !unfinished {
                node.links = isostatic(&truss, node.links, &is_held, self.witness.cutoff)?;
                split = best_split(&truss, &node.links, &mut pairs)?;
            }
            if let Some((_, parts)) = &split {
                queue.extend(children(&truss, &node.links, parts, clusters.len()));
            }
            let removed = split.map(|(constraint, _)| self.constraints[constraint].name.clone());
            clusters.push(record!(Cluster {
                points: self.names(&node.points),
                parent: node.parent,
                skeleton: node.skeleton,
                removed,
                unfinished
            }));
        }
        Ok(clusters)
    }

    /// An inner constraint's gradients by its points, at the witness.
    fn link(&self, constraint: &Constraint) -> Link {
        let ends = constraint.relation.probes().iter().filter_map(|probe| match *probe {
            Probe::Between(from, to) => Some([constraint.points[from], constraint.points[to]]),
            _ => None,
        });
        let v: Vec<Point> = ends.clone().map(|[from, to]| self.places[to] - self.places[from]).collect();
        let row = |gradient: &Gradient| {
            ends.clone().zip(gradient).flat_map(|([from, to], slope)| [(from, -slope), (to, *slope)]).collect()
        };
        Link { rows: constraint.relation.gradients(&v)[..constraint.relation.rows()].iter().map(row).collect() }
    }
}

fn within(links: &[Named], points: &[usize]) -> Vec<Named> {
    links.iter().filter(|(link, _)| link.is_within(points)).cloned().collect()
}

/// Drops dependent rows, and adds distances until the points are rigid: first among those that are held from outside.
fn isostatic(truss: &Truss<'_>, mut links: Vec<Named>, is_held: &[bool], cutoff: f64) -> Result<Vec<Named>, Error> {
    let jacobian = truss.jacobian(links.iter().map(|(link, _)| link));
    let dependent: BTreeSet<usize> =
        Dependence::of(&jacobian, cutoff)?.circuits.iter().map(|circuit| circuit.row).collect();
    let mut rows = 0..;
    links
        .iter_mut()
        .for_each(|(link, _)| link.rows.retain(|_| rows.next().is_some_and(|row| !dependent.contains(&row))));
    links.retain(|(link, _)| !link.rows.is_empty());

    let mut space = RowSpace::new(&jacobian, cutoff)?;
    let rigid = space.columns() - truss.dimension * (truss.dimension + 1) / 2;
    let held: Vec<usize> = truss.points.iter().copied().filter(|&point| is_held[point]).collect();
    for ends in
        [&held[..], truss.points].into_iter().flat_map(|points| bracing(truss.places, points, truss.dimension).0)
    {
        let bar = Link::bar(truss.places, ends);
        if space.rank() < rigid && space.push(&space.dense(truss.row(&bar.rows[0]))) {
            links.push((bar, None));
        }
    }
    Ok(links)
}

/// The constraint to take out, and the parts worth naming that it leaves. The best leaves two large parts, or failing
/// that the fewest pieces.
fn best_split(truss: &Truss<'_>, links: &[Named], pairs: &mut usize) -> Result<Option<Split>, Error> {
    let named: Vec<(usize, usize)> =
        (0..).zip(links).filter_map(|(index, (_, constraint))| Some((index, (*constraint)?))).collect();
    let trials = (TRIALS / named.len().max(1)).max(2);
    let step = named.len().div_ceil(trials).max(1);
    let mut best = None;
    for &(index, constraint) in named.iter().skip(step / 2).step_by(step) {
        *pairs += truss.points.len() * (truss.points.len() + 1000);
        let mut parts = truss.parts_without(links.iter().map(|(link, _)| link), index)?;
        let pieces = parts.len();
        let has_constraint = |part: &[usize]| named.iter().any(|&(other, _)| links[other].0.is_within(part));
        parts.retain(|part| part.len() > TRIANGLE && part.len() < truss.points.len());
        let merit = (parts.get(1).map_or(0, Vec::len), std::cmp::Reverse(pieces));
        // Parts that only stand for others, or for what is fixed, make no split by themselves.
        if parts.iter().any(|part| has_constraint(part)) && best.as_ref().is_none_or(|(known, _)| merit > *known) {
            best = Some((merit, (constraint, parts)));
        }
    }
    Ok(best.map(|(_, split)| split))
}

/// The parts, and then the skeleton.
fn children(truss: &Truss<'_>, links: &[Named], parts: &[Vec<usize>], parent: usize) -> Vec<Node> {
    let mut outer: Vec<Named> =
        links.iter().filter(|(link, _)| !parts.iter().any(|part| link.is_within(part))).cloned().collect();
    let mut points: BTreeSet<usize> = outer.iter().flat_map(|(link, _)| link.points()).collect();
    points.extend(
        truss.points.iter().filter(|&&point| parts.iter().filter(|part| is_within(&[point], part)).count() != 1),
    );
    let mut nodes = Vec::new();
    for part in parts {
        let shared: Vec<usize> = part.iter().copied().filter(|point| points.contains(point)).collect();
        let own = within(links, part);
        match stand_in(truss.places, part, &shared, truss.dimension) {
            Some((_, bars)) => outer.extend(bars.into_iter().map(|ends| (Link::bar(truss.places, ends), None))),
            None => outer.extend(own.iter().map(|(link, _)| (link.clone(), None))),
        }
        nodes.push(Node { points: part.clone(), links: own, parent: Some(parent), skeleton: false });
    }
    points.extend(outer.iter().flat_map(|(link, _)| link.points()));
    nodes.push(Node { points: points.into_iter().collect(), links: outer, parent: Some(parent), skeleton: true });
    nodes
}
