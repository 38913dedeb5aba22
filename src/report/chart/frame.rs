//! One panel: its grid, its ticks and its lines, cut to the range of the axes.

use super::axis::{SIZE, Scale};
use super::{Line, Style};
use crate::report::drawing::{Anchor, Colour, Drawing, Pen, Place};

/// A longer line has a marker on only some of its points.
const MOST_MARKERS: usize = 24;
/// What rounding may move a point on the frame's edge, as a share of the frame.
const SLACK: f64 = 1e-9;

pub struct Frame<'a> {
    pub corner: Place,
    pub size: [f64; 2],
    pub x: &'a Scale,
    pub y: &'a Scale,
}

fn is_inside(shares: &Place) -> bool {
    shares.iter().all(|share| (-SLACK..=1.0 + SLACK).contains(share))
}

/// The part of a segment within the unit square, by Liang and Barsky's method.
fn clipped(from: Place, to: Place) -> Option<[Place; 2]> {
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for (start, end) in from.into_iter().zip(to) {
        // A segment along an axis divides by zero, and the infinities then give the right answer.
        let [a, b] = [-SLACK, 1.0 + SLACK].map(|edge| (edge - start) / (end - start));
        (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
    }
    let along =
        |t: f64| if t == 1.0 { to } else { [0, 1].map(|axis| from[axis] + t * (to[axis] - from[axis])) };
    (enter <= leave).then(|| [enter, leave].map(along))
}

impl Frame<'_> {
    fn place(&self, [across, up]: Place) -> Place {
        [self.corner[0] + across * self.size[0], self.corner[1] + (1.0 - up) * self.size[1]]
    }

    fn shares(&self, x: f64, y: f64) -> Place {
        [self.x.share(x), self.y.share(y)]
    }

    /// The visible pieces of the path through these shares.
    fn strokes(&self, path: &[Place]) -> Vec<Vec<Place>> {
        let mut strokes: Vec<Vec<Place>> = Vec::new();
        for [from, to] in path.windows(2).filter_map(|it| clipped(it[0], it[1])) {
            let (from, to) = (self.place(from), self.place(to));
            match strokes.last_mut().filter(|stroke| stroke.last() == Some(&from)) {
                Some(stroke) => stroke.push(to),
                None => strokes.push(vec![from, to]),
            }
        }
        strokes
    }

    pub fn draw_axes(&self, drawing: &mut Drawing, labels_x: bool, labels_y: bool) {
        let mut ink = vec![[[0.0, 1.0], [0.0, 0.0], [1.0, 0.0]].map(|it| self.place(it)).to_vec()];
        let mut grid = Vec::new();
        for (value, label) in &self.y.ticks {
            let [left, y] = self.place([0.0, self.y.share(*value)]);
            grid.push(vec![[left, y], [left + self.size[0], y]]);
            ink.push(vec![[left, y], [left - 2.0, y]]);
            if labels_y {
                drawing.text([left - 3.5, y + 2.5], SIZE, Anchor::End, label);
            }
        }
        for (value, label) in &self.x.ticks {
            let [x, bottom] = self.place([self.x.share(*value), 0.0]);
            ink.push(vec![[x, bottom], [x, bottom + 2.0]]);
            if labels_x {
                drawing.text([x, bottom + 9.5], SIZE, Anchor::Middle, label);
            }
        }
        drawing.path(Pen::solid(Colour(0xdddddd), 0.4), grid);
        drawing.path(Pen::solid(Colour::BLACK, 0.5), ink);
    }

    pub fn draw_line(&self, drawing: &mut Drawing, line: &Line, has_steps: bool) {
        let (style, mut path) = (line.style, Vec::<Place>::new());
        for point in &line.points {
            let here = self.shares(point.x, point.y);
            path.extend(path.last().filter(|_| has_steps).map(|before| [here[0], before[1]]));
            path.push(here);
        }
        drawing.path(style.pen(), self.strokes(&path));

        let mut bars = Vec::new();
        for (x, (low, high)) in line.points.iter().filter_map(|point| Some((point.x, point.bar?))) {
            let ends = [self.shares(x, low), self.shares(x, high)];
            let caps = ends.into_iter().filter(is_inside).map(|end| self.place(end));
            bars.extend(caps.map(|[x, y]| vec![[x - 1.5, y], [x + 1.5, y]]).chain(self.strokes(&ends)));
        }
        drawing.path(Pen::solid(style.colour, 0.5), bars);

        let shown = line.points.iter().map(|point| (point, self.shares(point.x, point.y)));
        let shown: Vec<_> =
            shown.filter(|it| is_inside(&it.1)).map(|(it, at)| (it, self.place(at))).collect();
        if style != Style::REFERENCE || line.points.len() == 1 {
            let most = if has_steps { MOST_MARKERS / 4 } else { MOST_MARKERS };
            style.mark(drawing, shown.iter().step_by(shown.len().div_ceil(most).max(1)).map(|it| it.1));
        }
        for &(point, [x, y]) in shown.iter().filter(|it| !it.0.signs.is_empty()) {
            drawing.coloured_text([x + 2.5, y - 2.0], SIZE, Anchor::Start, style.colour, &point.signs);
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn a_segment_is_cut_at_the_frame() {
        let [from, to] = clipped([0.0, 0.5], [1.0, 1.5]).unwrap();
        assert_abs_diff_eq!(&[from, to].concat()[..], &[0.0, 0.5, 0.5, 1.0][..], epsilon = 1e-6);
        assert_eq!(clipped([0.2, 0.0], [0.7, 0.0]), Some([[0.2, 0.0], [0.7, 0.0]]));
        assert_eq!(clipped([0.2, 1.1], [0.7, 1.1]), None);
        assert_eq!(clipped([-1.0, 0.5], [0.5, 3.0]), None);
    }
}
