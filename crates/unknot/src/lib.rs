//! Finds what conflicts among constraints on NURBS surfaces, lists and scores every way out, and deforms the model.
//!
//! Read a [`Problem`], then [`check`](Problem::check), [`score`](Problem::score), [`report`](Problem::report) or
//! [`solve`](Problem::solve) it. A conflict is a finding, not an error. [`motions`](Problem::motions) says what can
//! still move, and [`solutions`](Problem::solutions) lists every shape of a rigid framework. A [`Workbench`] edits
//! a problem, and keeps its findings and its shape up to date.
//!
//! ```
//! use unknot::{Options, Plan, Problem, Verdict};
//!
//! let problem: Problem = r#"
//!     points = { a.at = [0, 0, 0], b.at = [100, 0, 0] }
//!     fixed = [{ point = "a" }]
//!     constraints = [
//!       { name = "tip", type = "position", point = "b", target = [110, 0, 0], priority = 2 },
//!       { name = "span", type = "distance", points = ["a", "b"], value = 100 },
//!     ]
//! "#.parse()?;
//!
//! let findings = problem.score(&Options::new());
//! assert_eq!(findings.verdict, Verdict::Conflicting);
//! let best = &findings.configurations[0];
//! assert_eq!(best.remove, ["span"]);
//!
//! let deformed = problem.solve(&Plan::new().remove(&best.remove), &Options::new())?;
//! assert!(deformed.point("b").is_some_and(|[x, _, _]| (x - 110.0).abs() < 1e-3));
//! # Ok::<(), unknot::Error>(())
//! ```
//!
//! Parallel work runs in the current [rayon](https://docs.rs/rayon) pool. Results do not depend on its size.

mod cli;
mod deformed;
mod editor;
mod error;
mod motions;
mod options;
mod problem;
mod report;
mod shape;
mod solutions;
mod tolerance;
mod workbench;

#[doc(hidden)]
pub use cli::run_command;
pub use deformed::{Deformed, Plan};
pub use error::Error;
pub use motions::Motions;
pub use options::{Cancel, Options, Progress};
pub use problem::Problem;
pub use report::Report;
pub use shape::{Shape, Surface};
pub use unknot_exchange::FileMistake;
pub use unknot_findings::{
    Amendment, AnchorCheck, Block, Boundary, Cluster, Configuration, Conflict, Count, Counts, Findings, Freedom,
    Grounds, Hinge, IndependentPart, Loosening, LooseningKind, Measure, Method, Mobility, Objective, Outcome, Part,
    Pivot, Place, Redundancy, SeamQuality, Shading, Solution, Solutions, Solved, SolvedStage, Structure, Sweep,
    SweepSample, Tolerance, Trial, TrialStatus, Units, Value, Verdict, Warning, WarningKind,
};
pub use workbench::{ConstraintState, Edit, Item, Section, Status, Workbench};
