//! How a line looks. Each has its own dashes and marker, so colour is never needed to read a chart.

use std::f64::consts::TAU;

use crate::methods::Methods;
use crate::report::drawing::{Colour, Drawing, Pen, Place};

/// After black, which only the first style has: five of Okabe and Ito's colours, then brown, purple and grey.
const COLOURS: [u32; 8] = [0x0072b2, 0x009e73, 0xe69f00, 0xcc79a7, 0x56b4e9, 0x8c510a, 0xaa4499, 0x666666];
/// For users' methods: Okabe and Ito's vermilion, then darker ones of Paul Tol's.
const OWN_COLOURS: [u32; 4] = [0xd55e00, 0x332288, 0x999933, 0x882255];
const DASHES: [&[f64]; 5] = [&[], &[4.0, 1.5], &[1.2, 1.2], &[5.0, 1.5, 1.2, 1.5], &[2.5, 2.5]];

/// The corners of a marker, on a circle and on a smaller one in turn.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Marker {
    corners: u8,
    /// From the top to the first corner, in turns.
    turn: f64,
    radii: [f64; 2],
}

const MARKERS: [Marker; 8] = [
    Marker { corners: 16, turn: 0.0, radii: [2.1; 2] },
    Marker { corners: 4, turn: 0.125, radii: [2.5; 2] },
    Marker { corners: 3, turn: 0.0, radii: [2.7; 2] },
    Marker { corners: 4, turn: 0.0, radii: [2.6; 2] },
    Marker { corners: 3, turn: 0.5, radii: [2.7; 2] },
    Marker { corners: 8, turn: 0.125, radii: [2.8, 0.1] },
    Marker { corners: 10, turn: 0.0, radii: [3.0, 1.3] },
    Marker { corners: 8, turn: 0.0, radii: [2.8, 0.1] },
];

/// The methods that most often share a figure get the styles that differ most.
const FIRST: [&str; 9] = [
    "optimal",
    "greedy",
    "iterative",
    "facility-1",
    "facility-1 literal",
    "popular",
    "station-greedy",
    "pipage",
    "lp-rounding",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub(super) colour: Colour,
    dashes: &'static [f64],
    marker: Marker,
    is_filled: bool,
}

impl Style {
    /// Grey and dotted: a floor, not a method.
    pub const REFERENCE: Self =
        Self { colour: Colour(0x888888), dashes: &[0.8, 2.0], marker: MARKERS[7], is_filled: false };

    /// One of a series of 40 styles that differ even in grey.
    pub fn nth(n: usize) -> Self {
        let colour = if n == 0 { Colour::BLACK } else { Colour(COLOURS[(n - 1) % 8]) };
        Self { colour, dashes: DASHES[n % 5], marker: MARKERS[n % 8], is_filled: false }
    }

    /// A built-in method has one style in every figure. The others have filled markers, and the first of
    /// them among `all` is solid vermilion.
    pub fn of_method<'a>(name: &str, all: impl IntoIterator<Item = &'a str>) -> Self {
        let built_in = Methods::built_in();
        let literal: Vec<String> = built_in.names().map(|name| format!("{name} literal")).collect();
        let known: indexmap::IndexSet<&str> =
            FIRST.into_iter().chain(built_in.names()).chain(literal.iter().map(String::as_str)).collect();
        known.get_index_of(name).map(Self::nth).unwrap_or_else(|| {
            let own: indexmap::IndexSet<&str> = all.into_iter().filter(|it| !known.contains(it)).collect();
            let n = own.get_index_of(name).unwrap_or(0);
            Self { colour: Colour(OWN_COLOURS[n % 4]), is_filled: true, ..Self::nth(n) }
        })
    }

    pub(super) fn pen(self) -> Pen {
        Pen { dashes: self.dashes, ..Pen::solid(self.colour, 0.9) }
    }

    pub(super) fn mark(self, drawing: &mut Drawing, places: impl IntoIterator<Item = Place>) {
        let Marker { corners, turn, radii } = self.marker;
        let outline = |[x, y]: Place| {
            let corner = |at: u8| {
                let (angle, radius) =
                    (TAU * (turn + f64::from(at) / f64::from(corners)), radii[usize::from(at % 2)]);
                [x + radius * libm::sin(angle), y - radius * libm::cos(angle)]
            };
            (0..corners).map(corner).collect()
        };
        let fill = Some(if self.is_filled { self.colour } else { Colour::WHITE });
        drawing.path(Pen { fill, ..Pen::solid(self.colour, 0.7) }, places.into_iter().map(outline));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_method_keeps_its_style_and_shares_it_with_none() {
        let built_in = Methods::built_in();
        let all: Vec<&str> = built_in.names().chain(["facility-2 literal", "mine", "theirs"]).collect();
        let in_grey = |name| Style { colour: Colour::BLACK, ..Style::of_method(name, all.iter().copied()) };
        for (at, name) in all.iter().enumerate() {
            assert!(all[..at].iter().all(|other| in_grey(other) != in_grey(name)), "{name}");
        }
        for name in ["greedy", "mine"] {
            assert_eq!(
                Style::of_method(name, ["mine", "greedy"]),
                Style::of_method(name, all.iter().copied())
            );
        }
    }
}
