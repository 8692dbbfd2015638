//! This module renders a figure as a PNG file, by implementing the [`Canvas`] that `page` draws on.
//! The font is built into the program, so the result does not depend on which fonts are installed.

use super::figure::{Figure, Point};
use super::page::{self, Anchor, Canvas, Colour, Image};
use ab_glyph::{Font, FontRef, ScaleFont};
use tiny_skia::{Color, Paint, PathBuilder, Pixmap, Rect, Stroke, Transform};

struct Bitmap {
    pixmap: Pixmap,
    font: FontRef<'static>,
}

/// Returns the bytes of the PNG file.
pub fn render(figure: &Figure) -> Vec<u8> {
    let (width, height) = page::size(figure);
    let mut pixmap = Pixmap::new(width, height).expect("a page has an area");
    pixmap.fill(Color::WHITE);
    let mut bitmap = Bitmap {
        pixmap,
        font: FontRef::try_from_slice(dejavu::sans::regular()).expect("the built-in font is valid"),
    };
    page::draw(figure, &mut bitmap);
    bitmap.pixmap.encode_png().expect("memory takes the bytes")
}

fn paint([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

/// Mixes `colour` into one pixel with an opacity of `coverage`, from 0 to 1. A pixel outside the
/// image is ignored.
fn blend(pixmap: &mut Pixmap, x: f32, y: f32, colour: Colour, coverage: f32) {
    if (0.0..pixmap.width() as f32).contains(&x) && (0.0..pixmap.height() as f32).contains(&y) {
        let start = 4 * (y as usize * pixmap.width() as usize + x as usize);
        for (channel, ink) in pixmap.data_mut()[start..].iter_mut().zip(colour) {
            *channel =
                (f32::from(*channel) * (1.0 - coverage) + f32::from(ink) * coverage).round() as u8;
        }
    }
}

impl Canvas for Bitmap {
    fn rectangle(&mut self, (left, top): Point, (right, bottom): Point, colour: Colour) {
        if let Some(rectangle) =
            Rect::from_ltrb(left as f32, top as f32, right as f32, bottom as f32)
        {
            let path = PathBuilder::from_rect(rectangle);
            self.pixmap.fill_path(
                &path,
                &paint(colour),
                tiny_skia::FillRule::Winding,
                Transform::identity(),
                None,
            );
        }
    }

    fn polyline(&mut self, points: &[Point], colour: Colour, width: f64) {
        let mut path = PathBuilder::new();
        for (index, &(x, y)) in points.iter().enumerate() {
            if index == 0 {
                path.move_to(x as f32, y as f32)
            } else {
                path.line_to(x as f32, y as f32)
            }
        }
        if let Some(path) = path.finish() {
            let stroke = Stroke { width: width as f32, ..Stroke::default() };
            self.pixmap.stroke_path(&path, &paint(colour), &stroke, Transform::identity(), None);
        }
    }

    fn text(&mut self, (x, y): Point, text: &str, size: f64, anchor: Anchor, colour: Colour) {
        // `size` is the size of the em square, as in SVG, but ab_glyph scales a font by its height
        // from descent to ascent.
        let font = self.font.as_scaled(
            size as f32 * self.font.height_unscaled() / self.font.units_per_em().unwrap_or(1.0),
        );
        let length: f32 = text.chars().map(|letter| font.h_advance(font.glyph_id(letter))).sum();
        let fraction_before_anchor = match anchor {
            Anchor::Start => 0.0,
            Anchor::Middle | Anchor::Vertical => 0.5,
            Anchor::End => 1.0,
        };
        let mut pen = -length * fraction_before_anchor;
        for letter in text.chars() {
            let glyph = font.glyph_id(letter).with_scale_and_position(font.scale(), (pen, 0.0));
            pen += font.h_advance(glyph.id);
            let Some(outline) = font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|column, row, coverage| {
                let (along, down) = (corner.x + column as f32, corner.y + row as f32);
                let (dx, dy) =
                    if anchor == Anchor::Vertical { (down, -along) } else { (along, down) };
                blend(&mut self.pixmap, x as f32 + dx, y as f32 + dy, colour, coverage.min(1.0));
            });
        }
    }

    fn image(&mut self, (left, top): Point, (right, bottom): Point, image: &Image) {
        let (width, height) = ((right - left) as usize, (bottom - top) as usize);
        // The image is scaled by nearest-neighbour sampling, which keeps its cells sharp.
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            let shade =
                image.pixels[y * image.height / height * image.width + x * image.width / width];
            blend(
                &mut self.pixmap,
                (left as usize + x) as f32,
                (top as usize + y) as f32,
                image.palette[usize::from(shade)],
                1.0,
            );
        }
    }
}
