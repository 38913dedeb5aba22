//! Connected components by union–find with path halving.

use crate::base::ids::{Id, IdVec, ids};

pub struct Components<I>(IdVec<I, I>);

impl<I: Id> Components<I> {
    pub fn new(count: usize) -> Self {
        Self(ids(count).collect())
    }

    /// The least member of `member`'s component.
    pub fn root(&mut self, mut member: I) -> I {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub fn join(&mut self, a: I, b: I) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b);
    }
}
