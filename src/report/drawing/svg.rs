//! A drawing as SVG, which stands alone or in a page.

use maud::{Markup, html};

use super::{Anchor, Drawing, Place, Shape, font};
use crate::report::rounded;

fn pair(place: &Place) -> String {
    place.map(|it| rounded(it, 2)).join(" ")
}

fn joined(places: &[Place]) -> String {
    places.iter().map(pair).collect::<Vec<_>>().join(" ")
}

impl Drawing {
    pub fn svg(&self) -> Markup {
        let [width, height] = [self.width, self.height].map(|it| rounded(it, 2));
        html! {
            svg xmlns="http://www.w3.org/2000/svg" width={ (width) "pt" } height={ (height) "pt" }
                viewBox={ "0 0 " (width) " " (height) } font-family=(font::FAMILIES) stroke-linejoin="round" role="img" {
                title { (self.title) }
                rect width="100%" height="100%" fill="#fff" {}
                @for shape in &self.shapes { (shape.svg()) }
            }
        }
    }
}

impl Shape {
    fn svg(&self) -> Markup {
        match self {
            Self::Path(pen, strokes) => {
                let dashes = pen.dashes.iter().map(f64::to_string).collect::<Vec<_>>().join(" ");
                html! {
                    g stroke=(pen.colour) stroke-width=(pen.width) stroke-dasharray=[(!dashes.is_empty()).then_some(&dashes)]
                        fill=(pen.fill.map_or("none".into(), |it| it.to_string())) {
                        @if let ([only], None) = (&strokes[..], pen.fill) {
                            polyline points=(joined(only)) {}
                        } @else {
                            path d={ @for stroke in strokes { "M" (joined(stroke)) @if pen.fill.is_some() { "z" } } } {}
                        }
                    }
                }
            }
            Self::Text { at, size, anchor, colour, text } => {
                let (side, turn) = match anchor {
                    Anchor::Start => ("start", ""),
                    Anchor::Middle => ("middle", ""),
                    Anchor::End => ("end", ""),
                    Anchor::Upright => ("middle", " rotate(-90)"),
                };
                html! {
                    text transform={ "translate(" (pair(at)) ")" (turn) } font-size=(size) text-anchor=(side) fill=(colour) { (text) }
                }
            }
        }
    }
}
