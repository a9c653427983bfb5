//! The findings, the shape and the ways out of the problem as it stands.

use unknot_diagnose::Diagnosis;
use unknot_exchange::Loaded;
use unknot_score::Scores;

use super::Workbench;
use crate::{Amendment, Error, Findings, Options, Plan, Problem, Shape, Solved, Verdict};

/// What is known of one text.
pub(super) struct Analysis {
    /// As [`Problem::open`] would give it.
    pub problem: Problem,
    pub diagnosis: Diagnosis,
    /// The account of the workbench's shape, if that is of this text.
    pub solved: Option<Solved>,
    /// The ways out, with the limit on their number.
    scores: Option<(Scores, Option<usize>)>,
    /// Whether it was asked to work harder at proofs.
    prove: bool,
}

impl Workbench {
    /// Brings the findings and the shape up to date, if they are not. The findings are those that
    /// [`Problem::check`] gives for the text.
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
            None => {
                let (analysis, shape) = Analysis::new(&self.loaded, options);
                options.unless_cancelled()?;
                self.shape = shape.unwrap_or_else(|| self.shape.clone());
                analysis
            }
        };
        Ok(self.analysis.insert(analysis))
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

    /// The account of the [`shape`](Self::shape), if it meets the problem as it stands. None before an
    /// [`update`](Self::update), in a conflict, and if no shape was found.
    pub fn summary(&self) -> Option<&Solved> {
        self.analysis.as_ref()?.solved.as_ref()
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

impl Analysis {
    /// Also gives the shape, if there is one.
    fn new(loaded: &Loaded, options: &Options) -> (Self, Option<Shape>) {
        let problem = Problem::on_fine_nets(loaded.clone(), options);
        let diagnosis = options.watched(|watch| problem.diagnose(options, watch));
        let is_met = matches!(diagnosis.findings.verdict, Verdict::Consistent | Verdict::Redundant);
        let deformed = is_met.then(|| problem.solve(&Plan::new(), options).ok()).flatten();
        let (solved, shape) = deformed.map(|deformed| (deformed.summary().clone(), deformed.shape())).unzip();
        (Self { problem, diagnosis, solved, scores: None, prove: options.prove }, shape)
    }
}
