//! Paths and text on a white page, which SVG and PDF show alike. Lengths are in points, of 1/72 inch,
//! from the top left corner.

mod font;
mod pdf;
mod svg;

pub use font::{fitted, text_width};

pub type Place = [f64; 2];

/// 0xRRGGBB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub u32);

impl Colour {
    pub const BLACK: Self = Self(0x000000);
    pub const WHITE: Self = Self(0xffffff);
}

impl std::fmt::Display for Colour {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// The lengths of dashes and gaps in turn; none for a solid line.
    pub dashes: &'static [f64],
    /// With a fill, each stroke is a closed shape.
    pub fill: Option<Colour>,
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: &[], fill: None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and read from below to above.
    Upright,
}

enum Shape {
    Path(Pen, Vec<Vec<Place>>),
    /// `at` is on the baseline.
    Text {
        at: Place,
        size: f64,
        anchor: Anchor,
        colour: Colour,
        text: String,
    },
}

pub struct Drawing {
    pub width: f64,
    pub height: f64,
    /// For screen readers and file browsers. It is not drawn.
    title: String,
    shapes: Vec<Shape>,
}

impl Drawing {
    pub fn new(title: &str, width: f64, height: f64) -> Self {
        Self { width, height, title: shortened(title, 200), shapes: Vec::new() }
    }

    /// Each stroke joins its places by straight lines.
    pub fn path(&mut self, pen: Pen, strokes: impl IntoIterator<Item = Vec<Place>>) {
        let strokes: Vec<_> = strokes.into_iter().filter(|stroke| stroke.len() > 1).collect();
        if !strokes.is_empty() {
            self.shapes.push(Shape::Path(pen, strokes));
        }
    }

    pub fn text(&mut self, at: Place, size: f64, anchor: Anchor, text: &str) {
        self.coloured_text(at, size, anchor, Colour::BLACK, text);
    }

    pub fn coloured_text(&mut self, at: Place, size: f64, anchor: Anchor, colour: Colour, text: &str) {
        self.shapes.push(Shape::Text { at, size, anchor, colour, text: shortened(text, 300) });
    }
}

/// Printable, and without its middle if it has more than `most` characters.
pub fn shortened(text: &str, most: usize) -> String {
    let text = crate::base::text::printable(text);
    let chars: Vec<char> = text.chars().filter(|c| !matches!(c, '\u{fffe}' | '\u{ffff}')).collect();
    if chars.len() <= most {
        return chars.into_iter().collect();
    }
    chars[..most / 2].iter().chain(&['…']).chain(&chars[chars.len() + 1 - most.div_ceil(2)..]).collect()
}
