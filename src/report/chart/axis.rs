//! An axis: what it is asked to show, and the ticks that it gets.

use crate::report::drawing::{fitted, text_width};
use crate::report::rounded;

/// The size of a tick's label.
pub const SIZE: f64 = 7.0;

#[derive(Clone)]
pub struct Axis {
    pub label: String,
    /// The ends, in place of those that the values ask for.
    pub range: Option<[f64; 2]>,
    pub is_logarithmic: bool,
    /// The names of 0, 1, …, where the values are not numbers.
    pub categories: Vec<String>,
    /// What the quantity can be. An interval that reaches further is cut there.
    limits: [f64; 2],
}

/// An axis with its ends decided.
pub struct Scale {
    ends: [f64; 2],
    is_logarithmic: bool,
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    pub fn new(label: impl Into<String>) -> Self {
        let limits = [f64::MIN, f64::MAX];
        Self { label: label.into(), range: None, is_logarithmic: false, categories: Vec::new(), limits }
    }

    /// For a quantity that cannot lie outside these limits.
    pub fn within(self, least: f64, most: f64) -> Self {
        Self { limits: [least, most], ..self }
    }

    /// A scale for the values, with as many ticks as fit its length.
    pub(super) fn scale(&self, values: &[f64], length: f64, is_level: bool) -> Scale {
        if !self.categories.is_empty() {
            return self.of_categories(length);
        }
        let shown = values.iter().filter(|&&it| it.is_finite() && (it > 0.0 || !self.is_logarithmic));
        let ends = shown.map(|it| it.clamp(self.limits[0], self.limits[1])).map(|it| [it, it]);
        let ends = self.range.or(ends.reduce(|[low, high], [it, _]| [low.min(it), high.max(it)]));
        let fits = |scale: &Scale| {
            let widest = scale.ticks.iter().map(|tick| text_width(&tick.1, SIZE)).fold(0.0, f64::max);
            let needed = if is_level { widest + 9.0 } else { 2.0 * SIZE };
            needed * scale.ticks.len().saturating_sub(1) as f64 <= length
        };
        // Counts along the x axis get no tick between two of them.
        let are_counts = is_level && values.iter().all(|value| value.fract() == 0.0);
        let span = ends.map(|[low, high]| high - low).filter(|_| are_counts && !self.is_logarithmic);
        let most_steps = span.map_or(10, |span| span.clamp(2.0, 10.0) as u8);
        let with = |steps: u8| match self.is_logarithmic {
            true => self.logarithmic(ends.unwrap_or([1.0, 10.0]), steps.into()),
            false => self.linear(ends.unwrap_or([0.0, 1.0]), steps.into()),
        };
        (2..=most_steps).rev().map(with).find(fits).unwrap_or_else(|| with(2))
    }

    /// Ticks at 1, 2 or 5 times a power of ten, from below the values to above them.
    fn linear(&self, [low, high]: [f64; 2], most_steps: f64) -> Scale {
        let [low, high] = if high - low > 1e-9 * high.abs() {
            [low, high]
        } else {
            let room = if high == 0.0 { 1.0 } else { high.abs() / 10.0 };
            [(low - room).max(self.limits[0]), (high + room).min(self.limits[1])]
        };
        let power = libm::log10((high - low) / most_steps).floor();
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|it| it * libm::exp10(power));
        let step = steps.find(|step| (high - low) / step <= most_steps).unwrap_or(libm::exp10(power + 1.0));
        let (first, last) = ((low / step + 1e-9).floor(), (high / step - 1e-9).ceil());
        let ends =
            self.range.unwrap_or([(first * step).max(self.limits[0]), (last * step).min(self.limits[1])]);
        let ticks = (first as i64..=last as i64).map(|at| at as f64 * step);
        let label = |value: f64| match power {
            ..-5.0 | 6.0.. if value != 0.0 => scientific(value),
            _ => rounded(value, (-power).max(0.0) as usize),
        };
        Scale::new(ends, false, ticks.map(|value| (value, label(value))))
    }

    /// Ticks at powers of ten, and at twice and five times them where there is room.
    fn logarithmic(&self, [low, high]: [f64; 2], most_steps: f64) -> Scale {
        let first = libm::log10(low).floor();
        let last = libm::log10(high).ceil().max(first + 1.0);
        let factors: &[f64] = if 3.0 * (last - first) <= most_steps { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let powers = (first as i32..=last as i32).step_by(((last - first) / most_steps).ceil() as usize);
        let ticks = powers.flat_map(|power| factors.iter().map(move |it| it * libm::exp10(power.into())));
        let label = |value| if (1e-4..1e6).contains(&value) { rounded(value, 4) } else { scientific(value) };
        let ends = self.range.unwrap_or([first, last].map(libm::exp10));
        Scale::new(ends, true, ticks.map(|value| (value, label(value))))
    }

    fn of_categories(&self, length: f64) -> Scale {
        let count = self.categories.len();
        let stride = (count as f64 * 20.0 / length).ceil().max(1.0);
        let room = length * stride / count as f64 - 2.0;
        let named = self.categories.iter().enumerate().step_by(stride as usize);
        let ticks = named.map(|(at, name)| (at as f64, fitted(name, SIZE, room)));
        Scale::new([-0.5, count as f64 - 0.5], false, ticks)
    }
}

/// "2.5e7", without the noise of the last binary digits.
fn scientific(value: f64) -> String {
    format!("{:e}", format!("{value:.11e}").parse().unwrap_or(value))
}

impl Scale {
    fn new(ends: [f64; 2], is_logarithmic: bool, ticks: impl Iterator<Item = (f64, String)>) -> Self {
        let scale = Self { ends, is_logarithmic, ticks: Vec::new() };
        Self {
            ticks: ticks.filter(|tick| (-1e-9..1.0 + 1e-9).contains(&scale.share(tick.0))).collect(),
            ..scale
        }
    }

    /// 0 at the lower end and 1 at the upper.
    pub fn share(&self, value: f64) -> f64 {
        let warp = |it: f64| if self.is_logarithmic { libm::log10(it.max(f64::MIN_POSITIVE)) } else { it };
        let [low, high] = self.ends.map(warp);
        (warp(value) - low) / (high - low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis, values: &[f64]) -> String {
        axis.scale(values, 90.0, false).ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn an_axis_ends_where_its_quantity_does() {
        let percent = Axis::new("").within(0.0, 100.0);
        assert_eq!(labels(&Axis::new(""), &[-17.0, 55.0]), "-20 0 20 40 60");
        assert_eq!(labels(&percent, &[-17.0, 55.0]), "0 10 20 30 40 50 60");
        assert_eq!(labels(&percent, &[100.0]), "90 92 94 96 98 100");
        assert_eq!(labels(&Axis { range: Some([15.0, 42.0]), ..percent }, &[0.0, 99.0]), "15 20 25 30 35 40");
    }

    #[test]
    fn counts_get_whole_ticks() {
        let ticks = Axis::new("").scale(&[5.0, 10.0], 300.0, true).ticks;
        assert_eq!(Vec::from_iter(ticks.into_iter().map(|tick| tick.0)), [5.0, 6.0, 7.0, 8.0, 9.0, 10.0]);
    }

    #[test]
    fn ticks_are_short_at_any_size() {
        assert_eq!(labels(&Axis::new(""), &[1e9, 3e9]), "1e9 1.5e9 2e9 2.5e9 3e9");
        assert_eq!(labels(&Axis::new(""), &[0.001, 0.003]), "0.001 0.0015 0.002 0.0025 0.003");
        assert_eq!(
            labels(&Axis { is_logarithmic: true, ..Axis::new("") }, &[0.0, 0.02, 7.0]),
            "0.01 0.1 1 10"
        );
    }
}
