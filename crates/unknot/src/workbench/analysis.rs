//! The findings, the shape and the ways out of the problem as it stands.

use std::sync::{Arc, OnceLock};

use unknot_diagnose::Diagnosis;
use unknot_score::{Follower, Scores, Uninspected};
use unknot_solve::Watch;

use super::Workbench;
use super::memory::Memory;
use crate::{Amendment, Error, Findings, Options, Plan, Shape, Solved, Verdict};

/// What is known of one text.
pub(super) struct Analysis {
    pub diagnosis: Diagnosis,
    /// The account of the workbench's shape, if that is of this text.
    pub account: Option<Account>,
    /// The ways out, with the limit on their number.
    scores: Option<(Scores, Option<usize>)>,
    /// Whether it was asked to work harder at proofs.
    prove: bool,
}

/// What is known of a shape.
pub(super) enum Account {
    Inspected(Solved),
    /// Looking for folds and measuring seams takes longer than following a drag, so it waits until it is asked for.
    Pending(Uninspected, Box<OnceLock<Solved>>),
}

impl Account {
    /// The limits that the shape touches, and the measurements that it leaves out.
    pub fn binding_and_outliers(&self) -> [&[String]; 2] {
        match self {
            Self::Inspected(solved) => [&solved.binding, &solved.outliers],
            Self::Pending(found, _) => [&found.binding, &found.outliers],
        }
    }
}

/// A shape, its account, and what can follow it to other values.
type Found = (Shape, Account, Option<Follower>);

impl Workbench {
    /// Brings the findings and the shape up to date, if they are not. The findings are those that
    /// [`Problem::check`](crate::Problem::check) gives for the text.
    ///
    /// Where only values have changed, the shape is found from the last one. It then meets every constraint, but may
    /// differ a little from the one that [`export`](Self::export) solves afresh.
    ///
    /// # Errors
    /// [`Error::Cancelled`], unless the work was as good as done. The edits stay, and the next call starts again.
    pub fn update(&mut self, options: &Options) -> Result<&Findings, Error> {
        let analysis = self.take_analysis(options)?;
        Ok(&self.analysis.insert(analysis).diagnosis.findings)
    }

    /// Takes out the analysis, or works it out.
    fn take_analysis(&mut self, options: &Options) -> Result<Analysis, Error> {
        let is_enough = |known: &Analysis| !known.diagnosis.findings.timed_out && known.prove == options.prove;
        match self.analysis.take().filter(is_enough) {
            Some(known) => Ok(known),
            None => options.watched(|watch| self.analyse(options, watch)),
        }
    }

    fn analyse(&mut self, options: &Options, watch: &Watch) -> Result<Analysis, Error> {
        let (read, prove) = (&self.problem.loaded.problem, options.prove);
        let mut moved = self.memory.as_mut().filter(|own| own.prove == prove).and_then(|own| own.towards(read, watch));
        let carried = moved.as_mut().and_then(|moved| moved.diagnosis.take());
        let is_carried = carried.is_some();
        let diagnosis = carried.unwrap_or_else(|| self.problem.diagnose(options, watch));
        let is_on_first_nets = diagnosis.problem(read).shares_geometry(read);
        let found = match moved.filter(|_| is_on_first_nets) {
            _ if !matches!(diagnosis.findings.verdict, Verdict::Consistent | Verdict::Redundant) => None,
            Some(moved) => followed(moved.nets, moved.follower, watch).or_else(|| self.solved_afresh(watch)),
            None => {
                is_on_first_nets.then(|| self.ready_to_follow(watch)).flatten().or_else(|| self.solved_afresh(watch))
            }
        };
        // A shape that was followed to its end is kept, or a drag whose every value cancels the last would lose its factors.
        if !is_carried {
            options.unless_cancelled()?;
        }
        let account = found.map(|(shape, account, follower)| {
            let nets = shape.model.clone();
            let read = if nets.shares_geometry(read) { nets.clone() } else { Arc::new(read.clone()) };
            let memory = Memory { read, nets, diagnosis: diagnosis.clone(), prove, follower };
            (self.memory, self.shape) =
                (Some(memory).filter(|_| is_on_first_nets && !diagnosis.findings.timed_out), shape);
            account
        });
        Ok(Analysis { diagnosis, account, scores: None, prove })
    }

    /// The shape by the method that can follow a drag; none if that does not suit, or a seam needs finer nets.
    fn ready_to_follow(&self, watch: &Watch) -> Option<Found> {
        let model = self.model();
        let follower = watch.stage("solving", || Follower::start(model, watch))?;
        let found = follower.shape(model)?;
        let solved = watch.stage("inspection", || self.inspected(&found, model));
        let is_held = solved.seams.as_ref().is_none_or(|seams| seams.held);
        is_held.then(|| (Shape::new(model, found.shape), Account::Inspected(solved), Some(follower)))
    }

    fn solved_afresh(&self, watch: &Watch) -> Option<Found> {
        let deformed = self.problem.deform(&Plan::new(), watch).ok()?;
        Some((deformed.shape(), Account::Inspected(deformed.summary().clone()), None))
    }

    fn inspected(&self, found: &Uninspected, nets: &unknot_model::Problem) -> Solved {
        let mut solved = found.summary(nets);
        solved.warnings.extend_from_slice(&self.problem.loaded.warnings);
        solved
    }

    /// The findings, with the configurations once [`ways_out`](Self::ways_out) has ranked them; none between an edit
    /// and the next [`update`](Self::update).
    pub fn findings(&self) -> Option<&Findings> {
        Some(self.scores().map_or(&self.analysis.as_ref()?.diagnosis.findings, |scores| &scores.findings))
    }

    /// The last shape that met every constraint, or the initial one if none has. It stays through a conflict.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// Whether the [`shape`](Self::shape) meets the problem as it stands. It does not before an
    /// [`update`](Self::update), in a conflict, or if no shape was found.
    pub fn is_solved(&self) -> bool {
        self.analysis.as_ref().is_some_and(|analysis| analysis.account.is_some())
    }

    /// The account of the shape, if it [is solved](Self::is_solved). This looks for folds and measures the seams, which
    /// takes longer than an update: during a drag, leave it until the end.
    pub fn summary(&self) -> Option<&Solved> {
        Some(match self.analysis.as_ref()?.account.as_ref()? {
            Account::Inspected(solved) => solved,
            Account::Pending(found, solved) => solved.get_or_init(|| self.inspected(found, &self.shape.model)),
        })
    }

    /// Updates, and then solves and ranks the ways out as [`Problem::score`](crate::Problem::score) does. They are the
    /// findings' `configurations`: [`preview`](Self::preview) one, and take it by [`Edit::Disable`](crate::Edit::Disable)
    /// or [`Edit::Amend`](crate::Edit::Amend) of its `remove`.
    ///
    /// # Errors
    /// [`Error::Cancelled`].
    pub fn ways_out(&mut self, options: &Options) -> Result<&Findings, Error> {
        let analysis = self.take_analysis(options)?;
        let (Analysis { diagnosis, scores, .. }, model) =
            (self.analysis.insert(analysis), &self.problem.loaded.problem);
        let known = match scores.take().filter(|(known, limit)| *limit == options.limit && !known.findings.timed_out) {
            Some((known, _)) => known,
            None => {
                let found = options.watched(|watch| unknot_score::score(model, diagnosis, options.limit, watch));
                options.unless_cancelled().map(|()| found)?
            }
        };
        Ok(&scores.insert((known, options.limit)).0.findings)
    }

    /// The shape of the `index`-th of the [`ways_out`](Self::ways_out); none until they are ranked, or if it has none.
    pub fn preview(&self, index: usize) -> Option<Shape> {
        let (scores, model) = (self.scores()?, self.model());
        Some(Shape::new(scores.problem(model), scores.shape(model, index)?))
    }

    /// The problem as it stands. A [`Shape`] may be on other nets, and so has its own `model`.
    pub(crate) fn model(&self) -> &unknot_model::Problem {
        &self.problem.loaded.problem
    }

    /// The ways out, once they are ranked.
    pub(crate) fn scores(&self) -> Option<&Scores> {
        Some(&self.analysis.as_ref()?.scores.as_ref()?.0)
    }

    /// The nearest values for `constraints` that end their conflict.
    pub(super) fn amendments(&mut self, constraints: &[String], options: &Options) -> Result<Vec<Amendment>, Error> {
        let conflicts = &self.update(options)?.conflicts;
        let is_asked = |fix: &&Vec<Amendment>| {
            fix.len() == constraints.len() && fix.iter().all(|own| constraints.contains(&own.constraint))
        };
        if let Some(known) = conflicts.iter().flat_map(|own| &own.amendments).find(is_asked) {
            return Ok(known.clone());
        }
        // The conflicts that these are not in stay, so one fix of each is left out meanwhile.
        let others = conflicts.iter().filter(|own| !own.constraints.iter().any(|name| constraints.contains(name)));
        let plan = Plan::new().amend(constraints).remove(others.filter_map(|own| own.fixes.first()).flatten());
        let deformed = self.problem.solve(&plan, options);
        options.unless_cancelled()?;
        Ok(deformed?.summary().amended.clone())
    }
}

/// The shape on `nets` that `follower` has come to; without one, that which it starts on, or failing that any.
fn followed(nets: Arc<unknot_model::Problem>, follower: Option<Follower>, watch: &Watch) -> Option<Found> {
    let follower = follower.or_else(|| watch.stage("solving", || Follower::start(&nets, watch)));
    let found = follower.as_ref().map_or_else(|| Uninspected::solve(&nets, watch), |own| own.shape(&nets))?;
    Some((Shape { model: nets, inner: found.shape.clone().into() }, Account::Pending(found, Box::default()), follower))
}
