//! A line chart for a journal: one column wide, without a title, and readable in grey.

mod axis;
mod frame;
mod layout;
mod style;

pub use axis::Axis;
use maud::Markup;
pub use style::Style;

/// The width of a column in IEEE and ACM papers: 3.5 inches, in points.
pub const COLUMN: f64 = 252.0;

#[derive(Clone)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    /// The ends of a bar through the point.
    pub bar: Option<(f64, f64)>,
    /// Signs beside the point, which a note or the legend explains.
    pub signs: String,
}

impl Point {
    pub fn at(x: f64, y: f64) -> Self {
        Self { x, y, bar: None, signs: String::new() }
    }
}

#[derive(Clone)]
pub struct Line {
    pub name: String,
    pub style: Style,
    /// From left to right.
    pub points: Vec<Point>,
}

impl Line {
    pub fn new(name: impl Into<String>, style: Style, points: Vec<Point>) -> Self {
        Self { name: name.into(), style, points }
    }
}

#[derive(Clone)]
pub struct Panel {
    /// What sets it apart from the other panels.
    pub label: String,
    pub lines: Vec<Line>,
}

/// Panels that share their axes and one legend.
pub struct Chart {
    /// For screen readers. It is not drawn: a paper has its own caption.
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub panels: Vec<Panel>,
    /// Lines of small print below the legend.
    pub notes: Vec<String>,
    /// Each value holds until the next point, as in a distribution.
    pub has_steps: bool,
    /// In points.
    pub width: f64,
    /// Of one panel's plot, in points; by default in proportion to its width.
    pub height: Option<f64>,
}

impl Chart {
    /// One panel, one column wide.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, lines: Vec<Line>) -> Self {
        Self::of_panels(title, x, y, vec![Panel { label: String::new(), lines }])
    }

    pub fn of_panels(title: impl Into<String>, x: Axis, y: Axis, panels: Vec<Panel>) -> Self {
        Self {
            title: title.into(),
            x,
            y,
            panels,
            notes: Vec::new(),
            has_steps: false,
            width: COLUMN,
            height: None,
        }
    }

    /// How many stations use at most each share of their bandwidth.
    pub fn of_bandwidth_use(title: impl Into<String>, panels: Vec<Panel>) -> Self {
        let percent = |label| Axis::new(label).within(0.0, 100.0);
        Self::of_panels(
            title,
            percent("bandwidth used (%)"),
            percent("stations that use at most that (%)"),
            panels,
        )
    }

    pub fn svg(&self) -> Markup {
        self.draw().svg()
    }

    pub fn is_empty(&self) -> bool {
        self.points().next().is_none()
    }

    fn lines(&self) -> impl Iterator<Item = &Line> {
        self.panels.iter().flat_map(|panel| &panel.lines)
    }

    fn points(&self) -> impl Iterator<Item = &Point> {
        self.lines().flat_map(|line| &line.points)
    }
}
