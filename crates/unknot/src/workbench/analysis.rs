//! The findings, the shape and the ways out of the problem as it stands.

use std::sync::OnceLock;

use unknot_diagnose::Diagnosis;
use unknot_score::{Scores, Uninspected};
use unknot_solve::Watch;

use super::Workbench;
use super::memory::Memory;
use crate::{Amendment, Error, Findings, Options, Plan, Problem, Shape, Solved, Verdict};

/// What is known of one text.
pub(super) struct Analysis {
    /// As [`Problem::open`] would give it.
    pub problem: Problem,
    pub diagnosis: Diagnosis,
    /// The account of the workbench's shape, if that is of this text.
    pub account: Option<Account>,
    /// The ways out, with the limit on their number.
    scores: Option<(Scores, Option<usize>)>,
    /// Whether it was asked to work harder at proofs.
    prove: bool,
}

impl Workbench {
    /// Brings the findings and the shape up to date, if they are not. The findings are those that
    /// [`Problem::check`] gives for the text.
    ///
    /// Where only values have changed, the shape is found from the last one. It then meets every constraint, but may
    /// differ a little from the one that [`export`](Self::export) solves afresh.
    ///
    /// # Errors
    /// [`Error::Cancelled`]. The edits stay, and the next call starts again.
    pub fn update(&mut self, options: &Options) -> Result<&Findings, Error> {
        Ok(&self.analyse(options)?.diagnosis.findings)
    }

    pub(super) fn analyse(&mut self, options: &Options) -> Result<&mut Analysis, Error> {
        let is_enough = |known: &Analysis| !known.diagnosis.findings.timed_out && known.prove == options.prove;
        let analysis = match self.analysis.take().filter(is_enough) {
            Some(known) => known,
            None => options.watched(|watch| self.work_out(options, watch))?,
        };
        Ok(self.analysis.insert(analysis))
    }

    fn work_out(&mut self, options: &Options, watch: &Watch) -> Result<Analysis, Error> {
        let (read, memory) = (&self.loaded.problem, self.memory.as_mut().filter(|own| own.prove == options.prove));
        let mut moved = memory.and_then(|memory| memory.towards(read, watch));
        let carried = moved.as_mut().and_then(|moved| moved.diagnosis.take());
        let problem = if carried.is_some() {
            Problem { loaded: self.loaded.clone() }
        } else {
            Problem::on_fine_nets(self.loaded.clone(), options)
        };
        let diagnosis = carried.unwrap_or_else(|| problem.diagnose(options, watch));
        let is_met = matches!(diagnosis.findings.verdict, Verdict::Consistent | Verdict::Redundant);
        let is_on_first_nets = problem.loaded.problem.shares_geometry(read);
        let followed = || {
            let (shape, found, follower) = moved.filter(|_| is_on_first_nets)?.solve(watch)?;
            Some((shape, Account::Pending(found, OnceLock::new()), follower))
        };
        let afresh = || {
            let deformed = problem.deform(&Plan::new(), watch).ok()?;
            Some((deformed.shape(), Account::Inspected(deformed.summary().clone()), None))
        };
        let found = is_met.then(|| followed().or_else(afresh)).flatten();
        options.unless_cancelled()?;
        let account = found.map(|(shape, account, follower)| {
            let (read, nets, diagnosis, prove) = (read.clone(), shape.model.clone(), diagnosis.clone(), options.prove);
            let is_whole = is_on_first_nets && !diagnosis.findings.timed_out;
            (self.memory, self.shape) = (is_whole.then_some(Memory { read, nets, diagnosis, prove, follower }), shape);
            account
        });
        Ok(Analysis { problem, diagnosis, account, scores: None, prove: options.prove })
    }

    /// The findings, with the configurations once [`ways_out`](Self::ways_out) has ranked them; none between an edit
    /// and the next [`update`](Self::update).
    pub fn findings(&self) -> Option<&Findings> {
        let analysis = self.analysis.as_ref()?;
        Some(analysis.scores.as_ref().map_or(&analysis.diagnosis.findings, |(scores, _)| &scores.findings))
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
            Account::Pending(found, solved) => solved.get_or_init(|| {
                let mut solved = found.summary(&self.shape.model);
                solved.warnings.extend_from_slice(&self.loaded.warnings);
                solved
            }),
        })
    }

    /// Updates, and then solves and ranks the ways out as [`Problem::score`] does. They are the findings'
    /// `configurations`: [`preview`](Self::preview) one, and take it by [`Edit::Disable`](crate::Edit::Disable) or
    /// [`Edit::Amend`](crate::Edit::Amend) of its `remove`.
    ///
    /// # Errors
    /// [`Error::Cancelled`].
    pub fn ways_out(&mut self, options: &Options) -> Result<&Findings, Error> {
        let Analysis { problem, diagnosis, scores, .. } = self.analyse(options)?;
        let known = match scores.take().filter(|(known, limit)| *limit == options.limit && !known.findings.timed_out) {
            Some((known, _)) => known,
            None => {
                let model = &problem.loaded.problem;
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

    /// The problem as it stands. An update may make its automatic nets finer; a [`Shape`] has its own `model`.
    pub(crate) fn model(&self) -> &unknot_model::Problem {
        &self.analysis.as_ref().map_or(&self.loaded, |analysis| &analysis.problem.loaded).problem
    }

    /// The ways out, once they are ranked.
    pub(crate) fn scores(&self) -> Option<&Scores> {
        Some(&self.analysis.as_ref()?.scores.as_ref()?.0)
    }

    /// The nearest values for `constraints` that end their conflict.
    pub(super) fn amendments(&mut self, constraints: &[String], options: &Options) -> Result<Vec<Amendment>, Error> {
        let Analysis { problem, diagnosis, .. } = self.analyse(options)?;
        let is_asked = |fix: &&Vec<Amendment>| {
            fix.len() == constraints.len() && fix.iter().all(|own| constraints.contains(&own.constraint))
        };
        if let Some(known) = diagnosis.findings.conflicts.iter().flat_map(|own| &own.amendments).find(is_asked) {
            return Ok(known.clone());
        }
        // The conflicts that these are not in stay, so one fix of each is left out meanwhile.
        let others = diagnosis.findings.conflicts.iter();
        let others = others.filter(|conflict| !conflict.constraints.iter().any(|name| constraints.contains(name)));
        let plan =
            Plan::new().amend(constraints).remove(others.filter_map(|conflict| conflict.fixes.first()).flatten());
        let deformed = problem.solve(&plan, options);
        options.unless_cancelled()?;
        Ok(deformed?.summary().amended.clone())
    }
}

/// What is known of a shape.
pub(super) enum Account {
    Inspected(Solved),
    /// Looking for folds and measuring seams takes longer than following a drag, so it waits until it is asked for.
    Pending(Uninspected, OnceLock<Solved>),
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
