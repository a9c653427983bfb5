//! A deterministic limit on work.

/// Work that may still be done, in steps of about one arithmetic operation: very roughly a nanosecond each.
#[derive(Clone, Debug)]
pub struct Budget {
    left: u64,
}

/// The [`Budget`] ran out before there was an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfWork;

impl Budget {
    /// A budget of so many steps.
    pub fn new(steps: u64) -> Self {
        Self { left: steps }
    }

    /// The steps that are left.
    pub fn left(&self) -> u64 {
        self.left
    }

    /// Takes `steps`, or all that is left if that is too little.
    pub fn spend(&mut self, steps: u64) -> Result<(), OutOfWork> {
        let enough = steps <= self.left;
        self.left = self.left.saturating_sub(steps);
        if enough { Ok(()) } else { Err(OutOfWork) }
    }

    /// Lends `work` at most `steps` of this budget, and takes back what it leaves.
    pub fn lend<T>(&mut self, steps: u64, work: impl FnOnce(&mut Budget) -> T) -> T {
        let mut share = Budget::new(steps.min(self.left));
        self.left -= share.left;
        let result = work(&mut share);
        self.left += share.left;
        result
    }
}
