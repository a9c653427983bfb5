//! The deformed shapes that a report has room for.

use rayon::prelude::*;
use unknot_findings::{Findings, Outcome};
use unknot_model::{Place, Problem, Reading, Shape};

use crate::figure::MOST_TILES;
use crate::scene::Moves;

/// The numbers that all shapes together may take: 4 MB of the page, at 4 bytes each in base 64.
const MOST_NUMBERS: usize = 750_000;

/// Shapes are asked for until their variables add up to this, which takes some seconds.
const MOST_VARIABLES: usize = 20_000_000;

/// The most misses of all shapes together: under 1 MB of the page.
const MOST_MISSES: usize = 40_000;

/// A miss under this share of the tolerance does not show in the decimals that the page gives.
const UNSEEN: f64 = 0.05;

/// How many shapes are held in full at a time.
const BATCH: usize = 16;

/// The most places at which one limit is marked.
const MOST_TOUCHES: usize = 150;

/// A limit that a shape touches.
pub(crate) struct Touch {
    pub constraint: usize,
    /// Where it does, the closest contact first; nowhere for a limit on an amount, or between points.
    pub places: Vec<Place>,
}

/// The shape of one configuration.
pub(crate) struct Stored {
    /// Its moves, in the basis of [`Shapes::moves`].
    pub coefficients: Vec<f32>,
    pub touches: Vec<Touch>,
    /// The limits, the constraints on curves and regions, and those that it misses visibly, by index, the unmet ones first.
    pub misses: Vec<(usize, Outcome)>,
    /// Whether there was room for all of those.
    pub complete: bool,
}

pub(crate) struct Shapes {
    pub moves: Moves,
    /// For the first configurations; none for one that failed, or has no room.
    pub stored: Vec<Option<Stored>>,
    /// The best shapes in full, each with its configuration's index.
    pub best: Vec<(usize, Shape)>,
}

impl Shapes {
    /// Asks for the shapes best first, until there is no room for one.
    pub fn gather(problem: &Problem, findings: &Findings, shape: &(dyn Fn(usize) -> Option<Shape> + Sync)) -> Self {
        let affordable = (MOST_VARIABLES / problem.nodes().variables().max(1)).max(MOST_TILES);
        let count = findings.configurations.len().min(affordable);
        let mut shapes = Self { moves: Moves::new(MOST_NUMBERS), stored: Vec::new(), best: Vec::new() };
        for first in (0..count).step_by(BATCH) {
            let measured = |index: usize| {
                let shape = findings.configurations[index].failure.is_none().then(|| shape(index)).flatten()?;
                let readings: Vec<Reading> =
                    (0..problem.constraints().len()).map(|own| problem.system().reading(own, &shape.x)).collect();
                let touches = touches(problem, &shape, &findings.configurations[index].binding);
                Some((moves(problem, &shape), misses(problem, &readings), touches, shape))
            };
            let batch: Vec<_> = (first..count.min(first + BATCH)).into_par_iter().map(measured).collect();
            let mut full = false;
            for (index, measured) in (first..).zip(batch) {
                shapes.stored.push(measured.and_then(|(moves, mut misses, touches, shape)| {
                    if shapes.best.len() < MOST_TILES {
                        shapes.best.push((index, shape));
                    }
                    let coefficients = shapes.moves.add(moves);
                    full |= coefficients.is_none();
                    let room = MOST_MISSES / count + findings.configurations[index].remove.len();
                    let complete = misses.len() <= room;
                    misses.truncate(room);
                    Some(Stored { coefficients: coefficients?, touches, misses, complete })
                }));
            }
            if full {
                break;
            }
        }
        shapes
    }
}

pub(crate) fn moves(problem: &Problem, shape: &Shape) -> Vec<f32> {
    let nodes = problem.nodes();
    (0..nodes.places().len())
        .flat_map(|node| <[f64; 3]>::from(nodes.move_at(node, &shape.x)))
        .map(|x| x as f32)
        .collect()
}

fn misses(problem: &Problem, readings: &[Reading]) -> Vec<(usize, Outcome)> {
    let seen = |(index, reading): (usize, &Reading)| {
        let (own, outcome) = (&problem.constraints()[index], problem.outcome(index, reading));
        let is_missed = !outcome.met || outcome.miss > UNSEEN * problem.ruler().tolerance.of(outcome.measure);
        (is_missed || own.is_limit() || own.extent.is_some()).then_some((index, outcome))
    };
    let mut misses: Vec<(usize, Outcome)> = readings.iter().enumerate().filter_map(seen).collect();
    misses.sort_by_key(|(_, own)| own.met);
    misses
}

/// Each of the `binding` limits touches at its worst place, and at those of its samples that are within a tolerance of
/// it.
pub(crate) fn touches(problem: &Problem, shape: &Shape, binding: &[String]) -> Vec<Touch> {
    let system = problem.system();
    let touched = |index: usize| {
        let block = Some(&system.blocks()[index]).filter(|block| !block.slides)?;
        let vectors: Vec<_> =
            system.block_vectors(index).map(|k| system.base()[k] + system.change(k, &shape.x)).collect();
        block.at.filter(|_| block.excess(&vectors) >= -1.0)?.place()
    };
    let touch = |constraint: usize| {
        let samples: Vec<Place> = system.blocks_of(constraint).filter_map(touched).collect();
        let worst = system.reading(constraint, &shape.x).block.at.and_then(|at| at.place());
        let stride = samples.len() / MOST_TOUCHES + 1;
        Touch { constraint, places: worst.into_iter().chain(samples.into_iter().step_by(stride)).collect() }
    };
    let is_binding = |&index: &usize| {
        let own = &problem.constraints()[index];
        own.is_limit() && binding.contains(&own.name)
    };
    (0..problem.constraints().len()).filter(is_binding).map(touch).collect()
}
