//! The one font of all figures. It is part of the program, so a figure is the same on every machine.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

use super::shortened;

pub const NAME: &str = "DejaVuSansCondensed";
/// An SVG viewer takes the first that it has. None is wider than the first.
pub const FAMILIES: &str = "'DejaVu Sans Condensed', Arial, Helvetica, sans-serif";

pub static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans_condensed::regular(), 0).expect("the built-in font is whole"));

/// A character that the font lacks is drawn as a box.
pub fn glyph(c: char) -> GlyphId {
    FACE.glyph_index(c).unwrap_or_default()
}

/// Font units as a share of the font's size.
pub fn in_ems(units: impl Into<f64>) -> f64 {
    units.into() / f64::from(FACE.units_per_em())
}

pub fn advance(glyph: GlyphId) -> f64 {
    in_ems(FACE.glyph_hor_advance(glyph).unwrap_or(0))
}

pub fn text_width(text: &str, size: f64) -> f64 {
    // Where the font lacks a character, an SVG viewer's may be a full square.
    size * text.chars().map(|c| FACE.glyph_index(c).map_or(1.0, advance)).sum::<f64>()
}

/// The text, with as much of its middle left out as makes it fit the room.
pub fn fitted(text: &str, size: f64, room: f64) -> String {
    let mut tries = (2..=300).rev().map(|most| shortened(text, most));
    tries.find(|text| text_width(text, size) <= room).unwrap_or_else(|| "…".into())
}
