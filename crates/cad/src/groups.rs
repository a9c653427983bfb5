//! Disjoint sets.

pub(crate) struct Groups(Vec<usize>);

impl Groups {
    pub(crate) fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    /// The least member of the group.
    pub(crate) fn leader(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub(crate) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.leader(a), self.leader(b));
        self.0[a.max(b)] = a.min(b);
    }

    /// Each member's group, with groups numbered in the order of their first members.
    pub(crate) fn numbered(mut self) -> Vec<usize> {
        let (mut numbers, mut count) = (Vec::with_capacity(self.0.len()), 0);
        for member in 0..self.0.len() {
            let leader = self.leader(member);
            numbers.push(if leader == member { count } else { numbers[leader] });
            count += usize::from(leader == member);
        }
        numbers
    }
}
