//! A drawing as a PDF page of its own size. The glyphs that it uses are embedded, as publishers ask,
//! and its text can be searched. It holds no date, so the same drawing gives the same bytes.

use std::collections::BTreeMap;

use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Name, Pdf, Rect, Ref, Str, TextStr};
use sha2::{Digest, Sha256};
use subsetter::GlyphRemapper;
use ttf_parser::GlyphId;

use super::font::{self, FACE};
use super::{Anchor, Colour, Drawing, Pen, Place, Shape};

const FONT: Name<'_> = Name(b"F");
const IDENTITY: SystemInfo<'_> =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

impl Drawing {
    pub fn pdf(&self) -> Vec<u8> {
        let (mut content, mut glyphs) = (Content::new(), Glyphs::default());
        // PDF counts upwards from the bottom.
        content
            .transform([1.0, 0.0, 0.0, -1.0, 0.0, self.height as f32])
            .set_line_join(LineJoinStyle::RoundJoin);
        for shape in &self.shapes {
            match shape {
                Shape::Path(pen, strokes) => draw(&mut content, pen, strokes),
                Shape::Text { at, size, anchor, colour, text } => {
                    let [red, green, blue] = channels(*colour);
                    let width = size * text.chars().map(|c| font::advance(font::glyph(c))).sum::<f64>();
                    content.set_fill_rgb(red, green, blue).begin_text().set_font(FONT, *size as f32);
                    content.set_text_matrix(text_matrix(*at, *anchor, width));
                    content.show(Str(&glyphs.encode(text))).end_text();
                }
            }
        }
        let (mut pdf, mut next) = (Pdf::new(), Ref::new(1));
        // Older pdfTeX warns of anything newer.
        pdf.set_version(1, 4);
        let [catalog, tree, page, stream, info] = [(); 5].map(|()| next.bump());
        let font = glyphs.embed(&mut pdf, &mut next);
        pdf.catalog(catalog).pages(tree);
        pdf.pages(tree).kids([page]).count(1);
        let size = Rect::new(0.0, 0.0, self.width as f32, self.height as f32);
        pdf.page(page).parent(tree).media_box(size).contents(stream).resources().fonts().pair(FONT, font);
        pdf.stream(stream, &content.finish());
        pdf.document_info(info).title(TextStr(&self.title));
        pdf.finish()
    }
}

fn channels(colour: Colour) -> [f32; 3] {
    let [_, channels @ ..] = colour.0.to_be_bytes();
    channels.map(|channel| f32::from(channel) / 255.0)
}

fn draw(content: &mut Content, pen: &Pen, strokes: &[Vec<Place>]) {
    let [red, green, blue] = channels(pen.colour);
    content.set_stroke_rgb(red, green, blue).set_line_width(pen.width as f32);
    content.set_dash_pattern(pen.dashes.iter().map(|&length| length as f32), 0.0);
    if let Some([red, green, blue]) = pen.fill.map(channels) {
        content.set_fill_rgb(red, green, blue);
    }
    for stroke in strokes {
        for (at, place) in stroke.iter().enumerate() {
            let [x, y] = place.map(|it| ((it * 100.0).round() / 100.0) as f32);
            if at == 0 {
                content.move_to(x, y)
            } else {
                content.line_to(x, y)
            };
        }
        if pen.fill.is_some() {
            content.close_path();
        }
    }
    if pen.fill.is_some() {
        content.fill_nonzero_and_stroke()
    } else {
        content.stroke()
    };
}

fn text_matrix([x, y]: Place, anchor: Anchor, width: f64) -> [f32; 6] {
    let level = |x| [1.0, 0.0, 0.0, -1.0, x, y];
    let matrix = match anchor {
        Anchor::Start => level(x),
        Anchor::Middle => level(x - width / 2.0),
        Anchor::End => level(x - width),
        Anchor::Upright => [0.0, -1.0, -1.0, 0.0, x, y + width / 2.0],
    };
    matrix.map(|it| it as f32)
}

/// The part of the font that is in use, numbered anew.
#[derive(Default)]
struct Glyphs {
    numbers: GlyphRemapper,
    characters: BTreeMap<u16, char>,
}

impl Glyphs {
    fn encode(&mut self, text: &str) -> Vec<u8> {
        let code = |c| {
            let number = self.numbers.remap(font::glyph(c).0);
            self.characters.insert(number, c);
            number.to_be_bytes()
        };
        text.chars().flat_map(code).collect()
    }

    fn embed(&self, pdf: &mut Pdf, next: &mut Ref) -> Ref {
        let [font, descendant, descriptor, file, to_unicode] = [(); 5].map(|()| next.bump());
        let subset =
            subsetter::subset(FACE.raw_face().data, 0, &self.numbers).expect("the built-in font is whole");
        // Six capitals tell the subsets apart in a paper with several figures.
        let tag: String =
            Sha256::digest(&subset)[..6].iter().map(|byte| char::from(b'A' + byte % 26)).collect();
        let name = format!("{tag}+{}", font::NAME);
        let name = Name(name.as_bytes());
        let thousandths = |units: i16| (1000.0 * font::in_ems(units)) as f32;
        let widths =
            self.numbers.remapped_gids().map(|glyph| (1000.0 * font::advance(GlyphId(glyph))) as f32);
        let bounds = FACE.global_bounding_box();
        let [left, bottom, right, top] =
            [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max].map(thousandths);

        pdf.type0_font(font)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(descendant)
            .to_unicode(to_unicode);
        pdf.cid_font(descendant)
            .subtype(CidFontType::Type2)
            .base_font(name)
            .system_info(IDENTITY)
            .font_descriptor(descriptor)
            .cid_to_gid_map_predefined(Name(b"Identity"))
            .widths()
            .consecutive(0, widths);
        pdf.font_descriptor(descriptor)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(left, bottom, right, top))
            .italic_angle(0.0)
            .ascent(thousandths(FACE.ascender()))
            .descent(thousandths(FACE.descender()))
            .cap_height(thousandths(FACE.capital_height().unwrap_or(FACE.ascender())))
            .stem_v(80.0)
            .font_file2(file);
        pdf.stream(file, &subset).pair(Name(b"Length1"), subset.len() as i32);
        let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        self.characters.iter().for_each(|(&number, &c)| map.pair(number, c));
        pdf.cmap(to_unicode, &map.finish());
        font
    }
}
