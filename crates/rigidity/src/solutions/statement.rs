//! A problem of free joints, stated as a framework.

use std::collections::BTreeMap;
use std::sync::Arc;

use unknot_algebra::Polynomial;
use unknot_findings::Value;
use unknot_model::{Anchor, Form, Probe, Problem, ResidualBlock, Triple, difference, dot};

use crate::shapes::{Framework, Law, Shape, Tie};
use crate::{Error, Point};

/// Two combinations of a cross product's three components, in no special direction, which stand for all three.
const COMBINATIONS: [[f64; 3]; 2] = [[0.7431, -0.2187, 0.4569], [0.1873, 0.8291, 0.3917]];

pub struct Statement<'a> {
    problem: &'a Problem,
    /// Moved so that its sketch is centred on the origin.
    pub framework: Framework,
    centre: Point,
    /// Each point's joint. Points that must meet share one.
    pub joint_of: Vec<usize>,
    /// The ties that hold only in some places, rising.
    grounded: Vec<usize>,
    /// The worst miss, in tolerances, of a constraint whose points are all pinned.
    pub pinned_strain: f64,
}

impl<'a> Statement<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self, Error> {
        let (nodes, points, places) = (problem.nodes(), &problem.draft().points, problem.places());
        let is_fixed = |point: usize| problem.point_moves([point]).values().is_empty();
        let is_planar = |point: usize| problem.is_planar(point);
        if points.is_empty() {
            return Err(Error::Question(
                "there are no points to place: it takes a framework of free joints".to_owned(),
            ));
        }
        if (0..nodes.joints().start).any(|node| !nodes.is_fixed(node)) {
            return Err(Error::Question(
                "a surface can still move, and only a framework of free joints has shapes that can be listed"
                    .to_owned(),
            ));
        }

        let groups = crate::meeting(points.len(), problem.constraints());
        let mut joint_of = vec![0; points.len()];
        (0..).zip(&groups).for_each(|(joint, group)| group.iter().for_each(|&point| joint_of[point] = joint));

        let mut pins: Vec<Option<Point>> = groups
            .iter()
            .map(|group| group.iter().find(|&&point| is_fixed(point)).map(|&point| places[point]))
            .collect();
        if let Some(spread) = problem.constraints().iter().find(|constraint| constraint.extent.is_some()) {
            let cause = "only a framework of free joints has shapes that can be listed";
            return Err(Error::Question(format!("`{}` is on a curve or a region, and {cause}", spread.name)));
        }
        for constraint in problem.constraints() {
            let point = constraint.points[0];
            let target = match constraint.relation.asked() {
                Some(("target", Value::Vector([x, y, _]) | Value::Axes { x: Some(x), y: Some(y), .. }))
                    if is_planar(point) =>
                {
                    Point::new(x, y, 0.0)
                }
                Some(("target", Value::Vector(target))) => target.into(),
                _ => continue,
            };
            pins[joint_of[point]].get_or_insert(target);
        }
        let drawn: Shape = groups.iter().zip(&pins).map(|(group, pin)| pin.unwrap_or(places[group[0]])).collect();
        let centre = drawn.iter().sum::<Point>() / drawn.len() as f64;
        let dimension = if (0..points.len()).all(is_planar) { 2 } else { 3 };
        let flat =
            (0..points.len()).filter(|&point| dimension == 3 && is_planar(point) && pins[joint_of[point]].is_none());
        let framework = Framework {
            dimension,
            sketch: drawn.iter().map(|place| place - centre).collect(),
            pinned: pins.iter().map(Option::is_some).collect(),
            ties: flat.map(|point| Tie::plane(joint_of[point], Point::z(), -centre)).collect(),
            tolerance: problem.draft().tolerance.length,
        };
        let grounded = (0..framework.ties.len()).collect();
        let mut statement = Self { problem, grounded, framework, centre, joint_of, pinned_strain: 0.0 };
        statement.tie()?;
        Ok(statement)
    }

    /// Whether its ties hold wherever it is.
    pub fn floats(&self) -> bool {
        self.grounded.is_empty()
    }

    /// The framework with only the ties that hold wherever it is.
    pub fn lifted(&self) -> Framework {
        let ties = self.framework.ties.iter().enumerate().filter(|(tie, _)| self.grounded.binary_search(tie).is_err());
        Framework { ties: ties.map(|(_, tie)| tie.clone()).collect(), ..self.framework.clone() }
    }

    /// The problem's unknowns that put the joints at `shape`.
    pub fn unknowns(&self, shape: &[Point]) -> Vec<f64> {
        let (nodes, places) = (self.problem.nodes(), self.problem.places());
        let mut x = vec![0.0; nodes.variables()];
        for (point, anchor) in self.problem.anchors().iter().enumerate() {
            let Anchor::Joint(joint) = *anchor else { continue };
            for (handle, _) in nodes.moves().entries(nodes.joints().start + joint) {
                let moved = shape[self.joint_of[point]] + self.centre - places[point];
                nodes.unknowns_of(handle as usize).zip(moved.iter()).for_each(|(unknown, &along)| x[unknown] = along);
            }
        }
        x
    }

    /// Turns each constraint into ties, or measures it if none of its points can move.
    fn tie(&mut self) -> Result<(), Error> {
        let (problem, drawn) = (self.problem, self.unknowns(&self.framework.sketch));
        let joints = |index: usize| -> Vec<usize> {
            problem.constraints()[index].points.iter().map(|&point| self.joint_of[point]).collect()
        };
        let mut lengths = BTreeMap::new();
        for (index, constraint) in problem.constraints().iter().enumerate() {
            if let (Some(Form::Length(length)), &[a, b]) = (constraint.relation.form(), &joints(index)[..]) {
                lengths.insert([a.min(b), a.max(b)], length);
            }
        }
        let Framework { sketch, pinned, .. } = &self.framework;
        let length = |a: usize, b: usize| {
            if pinned[a] && pinned[b] {
                Some((sketch[a] - sketch[b]).norm())
            } else {
                lengths.get(&[a.min(b), a.max(b)]).copied()
            }
        };
        let mut ties = Vec::new();
        for index in 0..problem.system().requirements() {
            let block = problem.system().lead(index);
            let (joints, name) = (joints(index), &problem.constraints()[index].name);
            let form = block
                .relation
                .form()
                .ok_or_else(|| Error::Question(format!("constraint `{name}` has no polynomial form")))?;
            let is_whole = joints.len() > 1 && joints.iter().all(|&joint| joint == joints[0]) && form.is_invariant();
            let own = if is_whole || joints.iter().all(|&joint| pinned[joint]) {
                Vec::new()
            } else {
                self.ties_of(block, form, &joints, length)
            };
            if own.is_empty() {
                let v = problem.system().worst(index, &drawn).1;
                let strain = if block.is_collapsed(&v, true) { f64::INFINITY } else { block.miss(&v) };
                self.pinned_strain = self.pinned_strain.max(strain);
            }
            let first = self.framework.ties.len() + ties.len();
            self.grounded.extend((first..first + own.len()).filter(|_| !form.is_invariant()));
            ties.extend(own);
        }
        self.framework.ties.extend(ties);
        Ok(())
    }

    fn ties_of(
        &self,
        block: &ResidualBlock,
        form: Form,
        joints: &[usize],
        length: impl Fn(usize, usize) -> Option<f64>,
    ) -> Vec<Tie> {
        if let Form::Length(length) = form {
            return vec![Tie::bar(joints[0], joints[1], length)];
        }
        // A joint that the constraint names twice has the variables of its first place.
        let place = |k: usize| -> Triple<f64> {
            let first = joints.iter().position(|&joint| joint == joints[k]).unwrap_or(k);
            let free = |axis: usize| (axis < self.framework.dimension).then(|| Polynomial::variable(3 * first + axis));
            [0, 1, 2].map(|axis| free(axis).into_iter().chain([Polynomial::constant(self.centre[axis])]).sum())
        };
        let ends = |probe: &Probe| match *probe {
            Probe::Between(from, to) => (to, Some(from)),
            Probe::At(k) | Probe::Tangent(k, _) => (k, None),
        };
        let ends: Vec<_> = block.relation.probes().iter().map(ends).collect();
        let v: Vec<_> = ends
            .iter()
            .map(|&(to, from)| from.map_or(place(to), |from| difference(&place(to), &place(from))))
            .collect();
        let arms: Option<f64> = ends.iter().map(|&(to, from)| length(joints[to], joints[from?])).product();
        let mut polynomials = match (form, arms) {
            (Form::Angle(degrees), Some(arms)) if block.relation.rows() == 1 => {
                vec![dot(&v[0], &v[1]) - Polynomial::constant(arms * (90.0 - degrees).to_radians().sin())]
            }
            _ => form.equations(&*block.relation, &v, |value| value),
        };
        polynomials.retain(|polynomial| polynomial.degree() > 0);
        if polynomials.len() > block.relation.rows() {
            polynomials = COMBINATIONS
                .map(|weights| polynomials.iter().zip(weights).map(|(part, weight)| part.scaled(&weight)).sum())
                .to_vec();
        }
        if let (Form::Linear, &[joint]) = (form, joints) {
            let plane = |row: &Polynomial<f64>| {
                let normal = Point::from_fn(|axis, _| row.derivative(axis).at(|_| 0.0));
                Tie::plane(joint, normal, -row.at(|_| 0.0) * normal / normal.norm_squared())
            };
            return polynomials.iter().map(plane).collect();
        }
        let square = |&(first, second): &(usize, Option<usize>)| {
            let arm = second.map_or(v[first].clone(), |second| difference(&v[first], &v[second]));
            dot(&arm, &arm)
        };
        let squares: Arc<[_]> = block.relation.arms().iter().map(square).collect();
        let (block, centre) = (block.clone(), self.centre);
        let test = Arc::new(move |places: &[Point]| {
            let v: Vec<Point> =
                ends.iter().map(|&(to, from)| places[to] - from.map_or(-centre, |from| places[from])).collect();
            block.miss(&v) <= 1.0 && !block.is_collapsed(&v, true)
        });
        polynomials
            .into_iter()
            .map(|polynomial| Tie {
                joints: joints.to_vec(),
                law: Law::Other(Arc::new(polynomial), test.clone(), squares.clone()),
            })
            .collect()
    }
}
