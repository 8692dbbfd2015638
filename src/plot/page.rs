//! Lays a figure out in pixels, for any canvas.

use super::figure::{Extent, Figure, Ink, Layer, Point, Raster, typical};

pub type Colour = [u8; 3];

pub const TEXT: Colour = [34, 34, 34];
const DATA: Colour = [23, 78, 140];
const BAR: Colour = [92, 143, 199];
const BAND: Colour = [255, 224, 160];
const GUIDE: Colour = [130, 130, 130];
const MARK: Colour = [200, 40, 40];
/// Few shades keep a raster's file small.
const SHADES: f64 = 15.0;

const LEFT: f64 = 100.0;
/// Of a digit in a tick's label.
const CHARACTER_WIDTH: f64 = 7.6;
const TOP: f64 = 72.0;
pub const SIDE: f64 = 560.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and reading upwards.
    Upright,
}

/// Palette indices, top row first.
pub struct Image {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<u8>,
    pub palette: Vec<Colour>,
}

pub trait Canvas {
    fn rectangle(&mut self, corner: Point, opposite: Point, colour: Colour);
    fn polyline(&mut self, points: &[Point], colour: Colour, width: f64);
    fn text(&mut self, baseline: Point, text: &str, size: f64, anchor: Anchor, colour: Colour);
    fn image(&mut self, corner: Point, opposite: Point, image: &Image);
}

fn plot_size(figure: &Figure) -> Point {
    if figure.square { (SIDE, SIDE) } else { (SIDE + 80.0, 340.0) }
}

pub fn size(figure: &Figure) -> (u32, u32) {
    ((LEFT + SIDE + 110.0) as u32, (TOP + plot_size(figure).1 + 60.0) as u32)
}

pub fn draw(figure: &Figure, canvas: &mut impl Canvas) {
    let (width, height) = plot_size(figure);
    let (right, bottom) = (LEFT + width, TOP + height);
    let at = |(x, y): Point| {
        (LEFT + width * figure.x.fraction(x), bottom - height * figure.y.fraction(y))
    };
    let corners = |span: &Extent| (at((span.left, span.top)), at((span.right, span.bottom)));
    let colour = |ink: &Ink| [GUIDE, DATA, MARK][*ink as usize];
    canvas.text((20.0, 28.0), &figure.title, 16.0, Anchor::Start, TEXT);
    canvas.text((20.0, 50.0), &figure.caption, 12.0, Anchor::Start, [90; 3]);

    for layer in &figure.layers {
        match layer {
            Layer::Band(spans) => spans.iter().map(corners).for_each(|(a, b)| {
                canvas.rectangle((a.0.floor(), a.1), (b.0.ceil(), b.1.max(a.1 + 1.0)), BAND)
            }),
            Layer::Bars(bars) => {
                for (a, b) in bars.iter().map(corners) {
                    // The gap lets the band show behind the bars.
                    let gap = (b.0 - a.0) * 0.16;
                    canvas.rectangle((a.0 + gap, a.1.min(b.1)), (b.0 - gap, a.1.max(b.1)), BAR);
                }
            }
            Layer::Line(points, ink) => {
                let points: Vec<Point> = points.iter().copied().map(at).collect();
                canvas.polyline(&points, colour(ink), [1.0, 1.6, 3.0][*ink as usize]);
            }
            Layer::Dots(points) => {
                points.iter().copied().map(at).for_each(|(x, y)| {
                    canvas.rectangle((x - 1.5, y - 1.5), (x + 1.5, y + 1.5), DATA)
                })
            }
            Layer::Raster(raster) => canvas.image((LEFT, TOP), (right, bottom), &shaded(raster)),
            Layer::Label(point, text, ink) => {
                let (x, y) = at(*point);
                let (x, anchor) = if x > LEFT + 0.7 * width && !figure.x.label.is_empty() {
                    (x - 8.0, Anchor::End)
                } else {
                    (x + 8.0, Anchor::Start)
                };
                canvas.text(
                    (x, y + 4.0),
                    text,
                    13.0,
                    anchor,
                    if *ink == Ink::Mark { MARK } else { TEXT },
                );
            }
        }
    }

    if figure.x.label.is_empty() {
        return;
    }
    canvas.polyline(
        &[(LEFT, TOP), (right, TOP), (right, bottom), (LEFT, bottom), (LEFT, TOP)],
        TEXT,
        1.0,
    );

    for (value, label) in figure.x.ticks_across((width / CHARACTER_WIDTH) as usize) {
        let x = at((value, 0.0)).0;
        canvas.polyline(&[(x, bottom), (x, bottom + 5.0)], TEXT, 1.0);
        canvas.text((x, bottom + 20.0), &label, 12.0, Anchor::Middle, TEXT);
    }
    for (value, label) in figure.y.ticks(8) {
        let y = at((0.0, value)).1;
        canvas.polyline(&[(LEFT - 5.0, y), (LEFT, y)], TEXT, 1.0);
        canvas.text((LEFT - 8.0, y + 4.0), &label, 12.0, Anchor::End, TEXT);
    }
    canvas.text((LEFT + width / 2.0, bottom + 44.0), &figure.x.label, 13.0, Anchor::Middle, TEXT);
    canvas.text((18.0, TOP + height / 2.0), &figure.y.label, 13.0, Anchor::Upright, TEXT);
}

/// Sparse points are full ink; where every cell holds many, the typical cell is a middle shade.
fn shaded(raster: &Raster) -> Image {
    // The fewer the points, the larger each is drawn.
    let side = SIDE as usize
        / match raster.counts.iter().sum::<u64>() {
            ..300 => 7,
            300..3000 => 4,
            _ => 2,
        };
    let (width, height) = if raster.literal { (raster.width, raster.height) } else { (side, side) };
    let cells = raster.resampled(width, height);
    let (typical, least) = (
        typical(&cells),
        cells.iter().copied().filter(|&cell| cell > 0.0).fold(f64::MAX, f64::min),
    );
    let filled = cells.iter().filter(|&&cell| cell > 0.0).count();
    let full = if raster.literal || 5 * filled < cells.len() {
        least
    } else {
        (2.0 * typical - least).max(1.5 * typical - 0.2)
    };
    let pixels = cells.iter().map(|cell| ((cell / full).min(1.0) * SHADES).ceil() as u8).collect();
    let tint = |shade: u8| {
        DATA.map(|channel| 255 - (f64::from(255 - channel) * f64::from(shade) / SHADES) as u8)
    };
    Image { width, height, pixels, palette: (0..=SHADES as u8).map(tint).collect() }
}
