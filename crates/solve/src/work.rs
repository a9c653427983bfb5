//! Work, counted in multiplications. It grows as the time does, at about a nanosecond each, but is the same on every
//! machine, so that no result depends on the clock.

use unknot_model::System;

/// A descent from afar takes at least so many steps. A start is not made unless the effort left would pay for them.
const LEAST_STEPS: u64 = 30;

/// One start may take the whole effort divided by this.
const LONGEST_START: u64 = 8;

/// How hard to look.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effort {
    /// The most work.
    pub work: u64,
    /// A search ends sooner once the minima that it has not seen are expected to draw under this share of all starts.
    pub unseen: f64,
}

impl Effort {
    /// Only downhill from the start.
    pub const LOCAL: Self = Self { work: 0, unseen: 1.0 };
    /// The same, but given up unless it arrives soon.
    pub const GLANCE: Self = Self { work: 1, unseen: 1.0 };
    /// Some milliseconds.
    pub const BRIEF: Self = Self { work: 10_000_000, unseen: 1e-2 };
    /// Up to about a second; but soon over where the starts agree, since a proof or a second opinion is to follow.
    pub const THOROUGH: Self = Self { work: 1_000_000_000, unseen: 4e-2 };
    /// A second opinion on a set that no proof reaches, which goes on long after the starts have begun to agree.
    pub const SCEPTICAL: Self = Self { work: 300_000_000, unseen: 1e-4 };

    /// The work that one start on `system` may take: any, if it is the only one.
    pub(crate) fn for_one_start(self, system: &System) -> u64 {
        if self == Self::LOCAL {
            return u64::MAX;
        }
        (self.work / LONGEST_START).max(2 * StepWork::of(system).least_start())
    }

    /// The share of each of so many questions, but no less than a brief one.
    #[must_use]
    pub fn shared(self, questions: usize) -> Self {
        Self { work: (self.work / questions.max(1) as u64).max(Self::BRIEF.work), ..self }
    }
}

/// What the parts of a step cost. The factors are fitted to timings of small and middling systems.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StepWork {
    /// The rows at one shape.
    pub evaluation: u64,
    /// The Jacobian, its Gram matrix and the factors of that.
    pub factorisation: u64,
}

impl StepWork {
    pub fn least_start(self) -> u64 {
        LEAST_STEPS * self.factorisation
    }

    pub fn of(system: &System) -> Self {
        let evaluation = 100 * system.rows() + 4 * system.probes().values().len();
        let width = system.rows().min(system.variables()).min(100);
        let factorisation = 2000 + 2 * evaluation + system.pattern().values().len() * (10 + width / 4);
        Self { evaluation: evaluation as u64, factorisation: factorisation as u64 }
    }
}
