//! The order in which a rigid framework's joints are placed.
//!
//! Independent ties are chosen at a random shape in a prime field, and split by Dulmage-Mendelsohn into *stages*: the
//! smallest sets of joints that can be placed once those before are. Stages form *parts*. A part hangs on a border
//! whose mutual distances are all known, so it has the same shapes whatever the other parts choose, and the framework's
//! shapes are the product of its parts'.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use unknot_algebra::prime::{Echelon, Residue};
use unknot_structure::decompose;

use super::framework::{Framework, Tie};
use crate::Point;
use crate::fit::Play;
use crate::parts::spanning;

/// How many choices of joints to hold are compared, for a framework that is not pinned.
const GAUGES_TRIED: usize = 24;

/// Joints that are placed together.
pub struct Stage {
    pub joints: Vec<usize>,
    /// As many independent ties as the joints have coordinates.
    pub basis: Vec<usize>,
    /// The other ties whose last joints these are.
    pub checks: Vec<usize>,
}

impl Stage {
    /// Those of its basis, then its checks.
    pub fn ties<'a>(&self, framework: &'a Framework) -> impl Iterator<Item = &'a Tie> {
        self.basis.iter().chain(&self.checks).map(|&tie| &framework.ties[tie])
    }
}

#[derive(Default)]
pub struct Part {
    pub stages: Vec<Stage>,
    pub joints: Vec<usize>,
    /// The earlier joints that its ties involve.
    pub border: Vec<usize>,
}

pub struct Plan {
    /// The framework, with joints held so that it cannot move as a whole.
    pub framework: Framework,
    /// The motions that holding them took away.
    pub play: Play,
    /// A joint held in a plane, which leaves each shape twice, half a turn apart: it is kept on this side of the point.
    pub side: Option<(usize, Point, Point)>,
    /// Each after those that it hangs on.
    pub parts: Vec<Part>,
}

impl Plan {
    /// Fails with the number of ways in which the framework can still move. Those of the whole are not counted if it
    /// `floats`: if its ties hold wherever it is.
    pub fn new(framework: &Framework, floats: bool) -> Result<Self, usize> {
        let mut plans = if floats { gauges(framework) } else { Vec::new() };
        if plans.is_empty() {
            plans.push(Self { framework: framework.clone(), play: Play::Held, side: None, parts: Vec::new() });
        }
        let (mut best, mut least_freedom) = (None::<(usize, Self)>, usize::MAX);
        for mut plan in plans {
            match stages(&plan.framework) {
                Ok(stages) => {
                    let largest = stages.iter().map(|stage| stage.joints.len()).max().unwrap_or(1);
                    if best.as_ref().is_none_or(|(least, _)| largest < *least) {
                        plan.parts = parts(&plan.framework, stages);
                        best = Some((largest, plan));
                    }
                    if largest == 1 {
                        break;
                    }
                }
                Err(freedom) => least_freedom = least_freedom.min(freedom),
            }
        }
        best.map(|(_, plan)| plan).ok_or(least_freedom)
    }
}

/// Ways to hold a framework that its pins leave free to move as a whole. Each keeps one shape of every congruent set.
fn gauges(framework: &Framework) -> Vec<Plan> {
    let (dimension, sketch) = (framework.dimension, &framework.sketch);
    let pins = spanning(sketch, &[], &framework.joints(true), dimension);
    let axis = if let [a, b] = pins[..] { Some(sketch[b] - sketch[a]) } else { (dimension == 2).then(Point::z) };
    let play = Play::Turning { pivot: pins.first().map(|&pin| sketch[pin]), axis };
    let unheld = || Plan { framework: framework.clone(), play, side: None, parts: Vec::new() };
    let mut held = Vec::new();
    if pins.len() >= dimension {
        return Vec::new();
    } else if let [a, b] = pins[..] {
        held.push((unheld(), [a, b]));
    } else if pins.is_empty() && sketch.len() == 1 {
        return vec![Plan { framework: Framework { pinned: vec![true], ..framework.clone() }, ..unheld() }];
    } else {
        let bars = framework.bars().flat_map(|([a, b], length)| [([a, b], length), ([b, a], length)]);
        let bars: Vec<_> =
            bars.filter(|&([a, b], _)| pins.first().map_or(a < b, |&pin| a == pin && !framework.pinned[b])).collect();
        for &([a, b], length) in bars.iter().step_by(bars.len().div_ceil(GAUGES_TRIED).max(1)) {
            let mut plan = unheld();
            plan.pin(a, sketch[a]);
            plan.pin(b, sketch[a] + length * (sketch[b] - sketch[a]).try_normalize(0.0).unwrap_or(Point::x()));
            held.push((plan, [a, b]));
        }
    }
    if dimension == 3 {
        held.iter_mut().for_each(|(plan, ends)| plan.stop_turning(*ends));
    }
    // A triangle, where there is one, is better than a plane: it keeps the parts independent.
    if held.iter().any(|(plan, _)| plan.side.is_none()) {
        held.retain(|(plan, _)| plan.side.is_none());
    }
    held.into_iter().map(|(plan, _)| plan).collect()
}

impl Plan {
    fn pin(&mut self, joint: usize, at: Point) {
        (self.framework.pinned[joint], self.framework.sketch[joint]) = (true, at);
    }

    /// Holds a third joint, so that nothing turns about the line of two pinned ones.
    fn stop_turning(&mut self, [a, b]: [usize; 2]) {
        let framework = &self.framework;
        let (origin, span) = (framework.sketch[a], framework.sketch[b] - framework.sketch[a]);
        let (base, along) = (span.norm(), span.normalize());
        let reach = |from: usize| {
            let other =
                move |([p, q], length): ([usize; 2], f64)| (p == from || q == from).then(|| (p + q - from, length));
            framework.bars().filter_map(other).filter(|&(joint, _)| !framework.pinned[joint])
        };
        let apexes = reach(a).flat_map(|(joint, first)| {
            reach(b).filter(move |other| other.0 == joint).map(move |(_, second)| {
                let foot = (first * first - second * second + base * base) / (2.0 * base);
                (joint, foot, first * first - foot * foot)
            })
        });
        let off_line = |joint: usize| along.cross(&(framework.sketch[joint] - origin)).cross(&along);
        let outward = |joint: usize| {
            let any = along.cross(&Point::ith(along.iamin(), 1.0)).normalize();
            off_line(joint).try_normalize(framework.tolerance).unwrap_or(any)
        };
        // A flat triangle holds nothing, and is told from a sound one by the height that the tolerance could give it.
        let apex =
            apexes.max_by(|p, q| p.2.total_cmp(&q.2)).filter(|apex| apex.2.abs() > 4.0 * base * framework.tolerance);
        if let Some((joint, foot, squared_height)) = apex {
            self.pin(joint, origin + foot * along + squared_height.max(0.0).sqrt() * outward(joint));
        } else if let Some(joint) =
            framework.joints(false).into_iter().max_by(|&p, &q| off_line(p).norm().total_cmp(&off_line(q).norm()))
        {
            let outward = outward(joint);
            self.side = Some((joint, origin, outward));
            self.framework.ties.push(Tie::plane(joint, along.cross(&outward), origin));
        }
    }
}

/// For each free joint its turn, if each next one is that with the most ties to those before; none for a pinned joint.
fn turns(framework: &Framework) -> Vec<Option<usize>> {
    let count = framework.sketch.len();
    let (mut ties_of, mut support) = (vec![Vec::new(); count], vec![0; count]);
    let mut open: Vec<Vec<usize>> = Vec::new();
    for (index, tie) in framework.ties.iter().enumerate() {
        let free: BTreeSet<usize> = tie.joints.iter().copied().filter(|&joint| !framework.pinned[joint]).collect();
        free.iter().for_each(|&joint| ties_of[joint].push(index));
        open.push(free.into_iter().collect());
    }
    open.iter().filter(|joints| joints.len() == 1).for_each(|joints| support[joints[0]] += 1);
    let mut queue: BinaryHeap<_> =
        framework.joints(false).into_iter().map(|joint| (support[joint], Reverse(joint))).collect();
    let (mut turns, mut next) = (vec![None; count], 0..);
    while let Some((_, Reverse(joint))) = queue.pop() {
        if turns[joint].is_none() {
            turns[joint] = next.next();
            for &tie in &ties_of[joint] {
                open[tie].retain(|&other| other != joint);
                if let [last] = open[tie][..] {
                    support[last] += 1;
                    queue.push((support[last], Reverse(last)));
                }
            }
        }
    }
    turns
}

/// The stages in order, or the number of ways in which the framework can still move.
fn stages(framework: &Framework) -> Result<Vec<Stage>, usize> {
    let (dimension, turns, mut random) = (framework.dimension, turns(framework), fastrand::Rng::with_seed(0));
    let mut coordinate = |joint: usize, axis: usize| match turns[joint] {
        Some(_) if axis < dimension => Residue::random(&mut random),
        _ => Residue::of(framework.sketch[joint][axis]),
    };
    let places: Vec<_> = (0..turns.len()).map(|joint| [0, 1, 2].map(|axis| coordinate(joint, axis))).collect();
    let mut joints = framework.joints(false);
    joints.sort_by_key(|&joint| turns[joint]);

    // Earlier ties are preferred, and among them the plain kinds, which give the simplest stages.
    let last_turn = |tie: usize| framework.ties[tie].joints.iter().filter_map(|&joint| turns[joint]).max();
    let mut ties: Vec<usize> = (0..framework.ties.len()).filter(|&tie| last_turn(tie).is_some()).collect();
    ties.sort_by_key(|&tie| (last_turn(tie), matches!(framework.ties[tie].law, super::Law::Other(..))));
    let (mut echelon, mut basis, mut pattern, mut checks) = (Echelon::default(), Vec::new(), Vec::new(), Vec::new());
    for index in ties {
        let tie = &framework.ties[index];
        let slopes = tie
            .joints
            .iter()
            .zip(tie.exact_gradient(&places))
            .filter_map(|(&joint, slope)| Some((turns[joint]?, slope)));
        let row: Vec<_> = slopes
            .flat_map(|(turn, slope)| (0..dimension).map(move |axis| (turn * dimension + axis, slope[axis])))
            .collect();
        if echelon.insert(row.iter().copied()) {
            basis.push(index);
            pattern.push(
                row.iter().map(|&(column, _)| column as u32).collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>(),
            );
        } else {
            checks.push(index);
        }
    }
    if basis.len() < dimension * joints.len() {
        return Err(dimension * joints.len() - basis.len());
    }

    // Blocks come as early as their joints' turns allow, so that a check can reject a shape soon.
    let mut stages: Vec<(usize, Stage)> = Vec::new();
    for block in decompose(&pattern.iter().map(Vec::as_slice).collect::<Vec<_>>(), basis.len()) {
        let own = block.columns.iter().step_by(dimension).map(|column| column / dimension);
        let turn = own.clone().chain(block.after.iter().map(|&earlier| stages[earlier].0)).max().unwrap_or(0);
        let basis = block.rows.iter().map(|&row| basis[row]).collect();
        stages.push((turn, Stage { joints: own.map(|turn| joints[turn]).collect(), basis, checks: Vec::new() }));
    }
    stages.sort_by_key(|&(turn, _)| turn);
    let mut stage_of = vec![0; turns.len()];
    (0..).zip(&stages).for_each(|(index, (_, stage))| stage.joints.iter().for_each(|&joint| stage_of[joint] = index));
    for tie in checks {
        stages[framework.ties[tie].joints.iter().map(|&joint| stage_of[joint]).max().unwrap_or(0)].1.checks.push(tie);
    }
    Ok(stages.into_iter().map(|(_, stage)| stage).collect())
}

/// Starts a part with each stage, and merges it into the last that it hangs on until its border's shape is known.
fn parts(framework: &Framework, stages: Vec<Stage>) -> Vec<Part> {
    let bars: BTreeSet<[usize; 2]> = framework.bars().map(|([a, b], _)| [a.min(b), a.max(b)]).collect();
    let known = |a: usize, b: usize| a >= b || (framework.pinned[a] && framework.pinned[b]) || bars.contains(&[a, b]);
    let (mut parts, mut owner) = (Vec::<Part>::new(), vec![None; framework.sketch.len()]);
    let mut all_bars: Vec<bool> = Vec::new();
    for stage in stages {
        all_bars.push(stage.ties(framework).all(|tie| tie.as_bar().is_some()));
        let border = stage.ties(framework).flat_map(|tie| tie.joints.clone()).collect();
        let mut index = parts.len();
        parts.push(Part { joints: stage.joints.clone(), border, stages: vec![stage] });
        loop {
            let part = &mut parts[index];
            part.joints.iter().for_each(|&joint| owner[joint] = Some(index));
            part.border.retain(|&joint| owner[joint] != Some(index));
            part.border.sort_unstable();
            part.border.dedup();
            let Some(last) = part.border.iter().filter_map(|&joint| owner[joint]).max() else { break };
            if all_bars[index] && part.border.iter().all(|&a| part.border.iter().all(|&b| known(a, b))) {
                break;
            }
            let part = std::mem::take(part);
            parts[last].stages.extend(part.stages);
            parts[last].joints.extend(part.joints);
            parts[last].border.extend(part.border);
            all_bars[last] &= all_bars[index];
            index = last;
        }
    }
    parts.retain(|part| !part.stages.is_empty());
    parts
}
