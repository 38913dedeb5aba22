//! Where the parts of a chart go: the panels in rows, then the x label, the legend and the notes.

use indexmap::IndexMap;

use super::axis::{SIZE, Scale};
use super::frame::Frame;
use super::{Chart, Panel, Style};
use crate::report::drawing::{Anchor, Drawing, fitted, text_width};

/// The size of an axis's label.
const LABEL: f64 = 8.0;
const NOTE: f64 = 6.5;
/// From one line of text to the next.
const LEADING: f64 = 10.0;
/// No panel is narrower, with its share of the margins.
const NARROWEST: f64 = 120.0;
/// Between two panels.
const GUTTER: f64 = 14.0;
/// The piece of a line that the legend shows.
const SAMPLE: f64 = 18.0;

/// The scales that all panels share, and the room that they leave for each.
struct Grid {
    x: Scale,
    y: Scale,
    columns: usize,
    left: f64,
    size: [f64; 2],
}

impl Chart {
    /// All panels in one figure.
    pub fn draw(&self) -> Drawing {
        self.draw_in(&self.grid(self.panels.len()), &self.panels)
    }

    /// Each panel as a figure of its own, all on the same axes.
    pub fn draw_each(&self) -> impl Iterator<Item = Drawing> {
        let grid = self.grid(1);
        self.panels.chunks(1).map(move |panel| self.draw_in(&grid, panel))
    }

    fn grid(&self, panels: usize) -> Grid {
        let rows = panels.div_ceil(((self.width / NARROWEST) as usize).max(1)).max(1);
        let columns = panels.div_ceil(rows).max(1);
        let height = self.height.unwrap_or((0.53 * self.width / columns as f64).clamp(90.0, 190.0));
        let xs: Vec<f64> = self.points().map(|point| point.x).collect();
        // The foot of a bar may lie near 0, which would stretch a logarithmic axis without end.
        let foot = |low: f64, y: f64| if self.y.is_logarithmic { y } else { low };
        let ys = self.points().flat_map(|it| it.bar.map_or([it.y; 2], |(low, high)| [foot(low, it.y), high]));
        let y = self.y.scale(&ys.collect::<Vec<_>>(), height, false);
        let left = LEADING + 7.0 + y.ticks.iter().map(|tick| text_width(&tick.1, SIZE)).fold(0.0, f64::max);
        let width = |right: f64| (self.width - left - right + GUTTER) / columns as f64 - GUTTER;
        let x = self.x.scale(&xs, width(12.0), true);
        let overhang = x.ticks.last().map_or(0.0, |tick| text_width(&tick.1, SIZE) / 2.0).clamp(8.0, 20.0);
        Grid { size: [width(overhang + 2.0), height], x, y, columns, left }
    }

    fn draw_in(&self, grid: &Grid, panels: &[Panel]) -> Drawing {
        let &Grid { columns, left, size: [width, height], .. } = grid;
        let mut drawing = Drawing::new(&self.title, self.width, 0.0);
        let heading = if panels.iter().all(|panel| panel.label.is_empty()) { 8.0 } else { 15.0 };
        let pitch = heading + height + 12.0;
        for (at, panel) in panels.iter().enumerate() {
            let (row, column) = (at / columns, at % columns);
            let corner = [left + column as f64 * (width + GUTTER), row as f64 * pitch + heading];
            let frame = Frame { corner, size: grid.size, x: &grid.x, y: &grid.y };
            frame.draw_axes(&mut drawing, true, column == 0);
            panel.lines.iter().for_each(|line| frame.draw_line(&mut drawing, line, self.has_steps));
            if !panel.label.is_empty() {
                let label = fitted(&panel.label, SIZE, width);
                drawing.text([corner[0] + width / 2.0, corner[1] - 6.0], SIZE, Anchor::Middle, &label);
            }
        }
        let bottom = panels.len().div_ceil(columns) as f64 * pitch;
        let middle = [f64::midpoint(left, self.width - 10.0), f64::midpoint(heading, bottom - 12.0)];
        write_within(
            &mut drawing,
            [middle[0], bottom + 8.0],
            Anchor::Middle,
            self.width - left,
            &self.x.label,
        );
        write_within(&mut drawing, [8.0, middle[1]], Anchor::Upright, 2.0 * middle[1], &self.y.label);
        let mut baseline = draw_legend(&mut drawing, panels, bottom + 11.0);
        for note in &self.notes {
            baseline += LEADING - 1.0;
            drawing.text([2.0, baseline], NOTE, Anchor::Start, &fitted(note, NOTE, self.width - 4.0));
        }
        drawing.height = baseline + 4.0;
        drawing
    }
}

/// A label that is too long is set smaller before it is cut.
fn write_within(drawing: &mut Drawing, at: [f64; 2], anchor: Anchor, room: f64, label: &str) {
    let size =
        [LABEL, 7.5, 7.0, 6.5].into_iter().find(|&size| text_width(label, size) <= room).unwrap_or(6.0);
    drawing.text(at, size, anchor, &fitted(label, size, room));
}

/// In as many columns as fit. It returns its last baseline.
fn draw_legend(drawing: &mut Drawing, panels: &[Panel], top: f64) -> f64 {
    let room = drawing.width - 4.0;
    let lines = panels.iter().flat_map(|panel| &panel.lines);
    let entries: IndexMap<&str, Style> = lines.map(|line| (&*line.name, line.style)).collect();
    let names: Vec<String> = entries.keys().map(|name| fitted(name, SIZE, room - SAMPLE - 10.0)).collect();
    let widths = |columns: usize| -> Vec<f64> {
        let widest = |first| {
            names.iter().skip(first).step_by(columns).map(|it| text_width(it, SIZE)).fold(0.0, f64::max)
        };
        (0..columns).map(|first| widest(first) + SAMPLE + 10.0).collect()
    };
    let mut tries = (1..=names.len().min(12)).rev().map(widths);
    let widths = tries.find(|widths| widths.iter().sum::<f64>() <= room).unwrap_or(vec![room]);
    let margin = (drawing.width - widths.iter().sum::<f64>() + 7.0) / 2.0;
    let mut baseline = top;
    for (at, (name, &style)) in names.iter().zip(entries.values()).enumerate() {
        let (row, column) = (at / widths.len(), at % widths.len());
        let x = margin + widths[..column].iter().sum::<f64>();
        baseline = top + LEADING * (row + 1) as f64;
        drawing.path(style.pen(), [vec![[x, baseline - 2.5], [x + SAMPLE, baseline - 2.5]]]);
        if style != Style::REFERENCE {
            style.mark(drawing, [[x + SAMPLE / 2.0, baseline - 2.5]]);
        }
        drawing.text([x + SAMPLE + 3.0, baseline], SIZE, Anchor::Start, name);
    }
    baseline
}
