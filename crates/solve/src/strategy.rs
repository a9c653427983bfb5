//! The choices that make the one Newton iteration into each solver.

/// How a step that asks too much is reined in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Strategy {
    /// By more damping, which passes singular shapes but may change the branch. It starts with this much, if known.
    LevenbergMarquardt(Option<f64>),
    /// By shortening it until its corrections contract. Without an objective that traces the Newton homotopy
    /// r(t) = (1 − t) r(0), in which every target moves steadily to its place. It keeps to the branch.
    Continuation,
    /// Not at all, but for the step bound: F may rise. That crosses a limit point which a descent only crawls round, as
    /// when a shell must snap through, and lands on a branch that chance decides. To make it a near one, each step sheds
    /// this share of the move that no row needs.
    NonMonotone(f64),
}

/// Where a run may stop before it is stationary.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Until {
    /// Only where F is zero.
    Stationary,
    /// Also where several steps in a row gain little: what is left is then noise, or in directions too weak to matter.
    Settled,
    /// At a shape within tolerance; where F is level; where no certificate is in sight and F gains little; or where it
    /// creeps above the cost of a `rival` minimum. Unless the goal is `guarded`, also at a degenerate shape. And once it has taken so much `work`.
    Decided { rival: f64, guarded: bool, work: u64 },
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// It got what it was after.
    Reached,
    /// At a local minimum.
    Stationary,
    /// The shape collapsed or ran away.
    Degenerate,
    /// Its steps or its time ran out, or it found no way on.
    Unfinished,
}
