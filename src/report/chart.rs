//! A line chart as SVG. Each line has its own dashes and marker, so colour is never needed to read it.

use maud::{Markup, html};

use super::rounded;
use crate::base::text::printable;

/// Okabe and Ito's colours, without the pale ones.
pub const COLOURS: [&str; 6] = ["#000000", "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00"];
const DASHES: [&str; 5] = ["none", "7 3", "2 2", "9 3 2 3", "4 5"];
const MARKERS: [&str; 7] = [
    "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "m-3-3h6v6h-6z",
    "m0-4l4 7h-8z",
    "m0-4.5l4 4.5l-4 4.5l-4-4.5z",
    "m0 4l4-7h-8z",
    "m-3.5-3.5l7 7m0-7l-7 7",
    "m-4.5 0h9m-4.5-4.5v9",
];
const WIDTH: f64 = 540.0;
/// The plot's edges.
const LEFT: f64 = 66.0;
const RIGHT: f64 = 522.0;
const TOP: f64 = 36.0;
const BOTTOM: f64 = 300.0;

pub struct Point {
    pub x: f64,
    pub y: f64,
    /// The ends of a bar through the point.
    pub bar: Option<(f64, f64)>,
}

pub struct Line {
    pub name: String,
    pub points: Vec<Point>,
    /// Grey and without markers: a floor, not a method.
    pub is_reference: bool,
}

pub struct Chart {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    /// The names of x = 0, 1, …, where x is not a number.
    pub categories: Vec<String>,
    pub lines: Vec<Line>,
}

struct Axis {
    low: f64,
    high: f64,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// Ticks at 1, 2 or 5 times a power of ten, from below the values to above them.
    fn spanning(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) =
            values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let (low, high) = if low > high {
            (0.0, 1.0)
        } else if high - low <= 1e-9 * high.abs().max(1.0) {
            (low, low + high.abs().max(1.0))
        } else {
            (low, high)
        };
        let power = libm::log10((high - low) / 7.0).floor();
        let step = [1.0, 2.0, 5.0]
            .map(|it| it * libm::exp10(power))
            .into_iter()
            .find(|step| (high - low) / step <= 10.0)
            .unwrap_or(libm::exp10(power + 1.0));
        let (first, last) = ((low / step + 1e-9).floor() as i64, (high / step - 1e-9).ceil() as i64);
        let ticks = (first..=last)
            .map(|at| (at as f64 * step, rounded(at as f64 * step, (-power).max(0.0) as usize)));
        Self { low: first as f64 * step, high: last as f64 * step, ticks: ticks.collect() }
    }

    fn of_categories(names: &[String]) -> Self {
        let room = 70 / names.len().min(10);
        let ticks = names
            .iter()
            .enumerate()
            .step_by(names.len().div_ceil(10))
            .map(|(at, name)| (at as f64, shortened(name, room)));
        Self { low: -0.5, high: names.len() as f64 - 0.5, ticks: ticks.collect() }
    }

    fn place(&self, value: f64, from: f64, to: f64) -> String {
        rounded(from + (to - from) * (value - self.low) / (self.high - self.low), 1)
    }
}

/// Printable, and without its middle if it has more than `most` characters.
pub fn shortened(text: &str, most: usize) -> String {
    let chars: Vec<char> =
        printable(text).chars().filter(|c| !matches!(c, '\u{fffe}' | '\u{ffff}')).collect();
    if chars.len() <= most {
        return chars.into_iter().collect();
    }
    chars[..most / 2].iter().chain(&['…']).chain(&chars[chars.len() + 1 - most.div_ceil(2)..]).collect()
}

/// The root of a figure that stands alone or in a page.
pub fn canvas(width: f64, height: f64, title: &str, content: &Markup) -> Markup {
    html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height) viewBox=(format!("0 0 {width} {height}")) font-family="sans-serif" font-size="12" role="img" {
            title { (shortened(title, 200)) }
            rect width="100%" height="100%" fill="#fff" {}
            text x=(width / 2.0) y="20" text-anchor="middle" font-size="13" font-weight="bold" { (shortened(title, width as usize / 8)) }
            (content)
        }
    }
}

impl Chart {
    pub fn svg(&self) -> Markup {
        let points = || self.lines.iter().flat_map(|line| &line.points);
        let across = if self.categories.is_empty() {
            Axis::spanning(points().map(|it| it.x))
        } else {
            Axis::of_categories(&self.categories)
        };
        let up = Axis::spanning(points().flat_map(|it| it.bar.map_or([it.y; 2], |(low, high)| [low, high])));
        let (x, y) = (|value| across.place(value, LEFT, RIGHT), |value| up.place(value, BOTTOM, TOP));
        let content = html! {
            @for (value, label) in &up.ticks {
                path d=(format!("M{LEFT} {}H{RIGHT}", y(*value))) stroke="#e3e3e3" {}
                text x=(LEFT - 6.0) y=(y(*value)) dy="4" text-anchor="end" { (label) }
            }
            @for (value, label) in &across.ticks {
                path d=(format!("M{} {BOTTOM}v4", x(*value))) stroke="#333" {}
                text x=(x(*value)) y=(BOTTOM + 17.0) text-anchor="middle" { (label) }
            }
            path d=(format!("M{LEFT} {TOP}V{BOTTOM}H{RIGHT}")) stroke="#333" fill="none" {}
            text x=((LEFT + RIGHT) / 2.0) y=(BOTTOM + 35.0) text-anchor="middle" { (shortened(&self.x_label, 70)) }
            text transform=(format!("translate(14 {}) rotate(-90)", (TOP + BOTTOM) / 2.0)) text-anchor="middle" { (self.y_label) }
            @for (at, line) in self.lines.iter().enumerate() {
                @let places: Vec<String> = line.points.iter().map(|it| format!("{} {}", x(it.x), y(it.y))).collect();
                @let bars = line.points.iter().filter_map(|it| it.bar.map(|(low, high)| format!("M{} {}m-3 0h6m-3 0V{}m-3 0h6", x(it.x), y(low), y(high))));
                @let key = (LEFT - 40.0 + 170.0 * (at % 3) as f64, BOTTOM + 56.0 + 18.0 * (at / 3) as f64);
                @let marked = places.iter().cloned().chain([format!("{} {}", key.0 + 15.0, key.1)]);
                g.series stroke=(if line.is_reference { "#888888" } else { COLOURS[at % COLOURS.len()] }) stroke-width="1.5" fill="none" {
                    g stroke-dasharray=(if line.is_reference { "1 3" } else { DASHES[at % DASHES.len()] }) {
                        polyline points=(places.join(" ")) {}
                        path d=(format!("M{} {}h30", key.0, key.1)) {}
                    }
                    path d=(bars.collect::<String>()) stroke-width="0.8" {}
                    @if !line.is_reference || places.len() == 1 {
                        path d=(marked.map(|place| format!("M{place}{}", MARKERS[at % MARKERS.len()])).collect::<String>()) fill="#fff" stroke-width="1.2" {}
                    }
                }
                text x=(key.0 + 36.0) y=(key.1 + 4.0) { (shortened(&line.name, 21)) }
            }
        };
        canvas(WIDTH, BOTTOM + 54.0 + 18.0 * self.lines.len().div_ceil(3) as f64, &self.title, &content)
    }

    /// How many stations use at most each share of their bandwidth. Each x is a step's number.
    pub fn of_bandwidth_use(title: String, mut lines: Vec<Line>) -> Self {
        let step = 100.0 / crate::study::sweep::USE_STEPS as f64;
        lines.iter_mut().flat_map(|line| &mut line.points).for_each(|point| point.x *= step);
        Self {
            title,
            x_label: "bandwidth used (%)".into(),
            y_label: "stations that use at most that (%)".into(),
            categories: Vec::new(),
            lines,
        }
    }
}
