//! How far below the bound the [`diver`](super::diver) sets its next target.
//!
//! A high target is soon refuted, but each one starts a tree afresh. So the stride shrinks with the gap only while
//! the trees grow fast. Otherwise a gap of many units would end in a long row of nearly equal trees.

use super::network::Value;

/// A stride is at least one part in so many of the gap.
const STRIDES: Value = 8;
/// A refutation that takes so many times the steps of the one before has grown fast.
const FAST_GROWTH: usize = 3;

#[derive(Default)]
pub struct Pace {
    stride: Value,
    /// The diver's count of steps when it took that stride.
    began: usize,
    /// The steps of the last refutation.
    last_steps: usize,
}

impl Pace {
    /// The next stride, which is less than the `gap`. Both are in units, and the diver has taken `steps` in all.
    pub fn stride(&mut self, gap: Value, is_refuted: bool, steps: usize) -> Value {
        let spent = steps - std::mem::replace(&mut self.began, steps);
        let is_steady = is_refuted && spent < FAST_GROWTH * self.last_steps;
        if is_refuted {
            self.last_steps = spent;
        }
        self.stride = if is_steady { self.stride.clamp(gap / STRIDES, gap - 1) } else { gap / STRIDES };
        self.stride
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stride_shrinks_only_after_fast_growth_or_a_better_answer_and_stays_above_the_incumbent() {
        let mut pace = Pace::default();
        let turns = [
            (800, false, 0, 100),
            (699, true, 10, 87),
            (611, true, 30, 87),
            (523, true, 130, 65),
            (400, false, 140, 50),
            (349, true, 300, 50),
            (20, true, 500, 19),
        ];
        for (gap, is_refuted, steps, stride) in turns {
            assert_eq!(pace.stride(gap, is_refuted, steps), stride, "{gap}");
        }
    }
}
