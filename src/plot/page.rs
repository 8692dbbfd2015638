//! This module lays a figure out on a page and draws it through the [`Canvas`] trait, so that the
//! SVG and PNG renderers produce the same picture.
//!
//! All lengths are in pixels, measured from the top left corner of the page. The sizes and colours
//! are design choices that affect only the appearance.

use super::figure::{Extent, Figure, Ink, Layer, Point, Raster, Tick, mean_of_nonempty};

/// The red, green and blue components of a colour.
pub type Colour = [u8; 3];

pub const TEXT: Colour = [34, 34, 34];
const CAPTION: Colour = [90, 90, 90];
const DATA: Colour = [23, 78, 140];
const BAR: Colour = [92, 143, 199];
const BAND: Colour = [255, 224, 160];
const GUIDE: Colour = [130, 130, 130];
const MARK: Colour = [200, 40, 40];
/// The number of shades in a raster, besides white. More would look smoother, but would make the
/// file larger.
const SHADES: f64 = 15.0;
/// A raster is sparse if fewer than one cell in this many is occupied.
const SPARSE_RATIO: usize = 5;

/// The left edge of the plot area.
const LEFT: f64 = 100.0;
/// The top edge of the plot area.
const TOP: f64 = 72.0;
/// The width and height of a square plot area.
pub const SIDE: f64 = 560.0;
/// The width and height of any other plot area.
const WIDE_AREA: Point = (SIDE + 80.0, 340.0);
/// The space to the right of a square plot area. A wide area extends into it.
const RIGHT_MARGIN: f64 = 110.0;
const BOTTOM_MARGIN: f64 = 60.0;

const TITLE_SIZE: f64 = 16.0;
/// The font size of axis titles and of labels inside the plot.
const LABEL_SIZE: f64 = 13.0;
/// The font size of the caption and of tick labels.
const SMALL_SIZE: f64 = 12.0;
/// The approximate width of a digit in a tick label.
const CHARACTER_WIDTH: f64 = 7.6;
const TITLE_START: Point = (20.0, 28.0);
const CAPTION_START: Point = (20.0, 50.0);
/// The title and the caption lie wholly above this.
pub const HEADING_HEIGHT: u32 = 58;
/// The distances from the bottom of the plot area to the baselines of the text under it.
const X_TICK_LABEL_DROP: f64 = 20.0;
const X_TITLE_DROP: f64 = 44.0;
/// The distance from the left of the page to the baseline of the vertical axis title.
const Y_TITLE_BASELINE: f64 = 18.0;
/// The horizontal gap between a label and the point that it describes.
const LABEL_GAP: f64 = 8.0;
/// Lowering a baseline by this much centres the text vertically on its point.
const CENTRING_DROP: f64 = 4.0;
/// A label beyond this fraction of the width goes to the left of its point, to stay in the frame.
pub const LABEL_FLIP_FRACTION: f64 = 0.7;

const TICK_LENGTH: f64 = 5.0;
const MAX_Y_STEPS: usize = 8;
/// Half the side of the square that marks a point.
const DOT_RADIUS: f64 = 1.5;
/// The fraction of a bar's width that is left empty on each side, so that the band shows behind it.
const BAR_GAP: f64 = 0.16;

/// Which part of a text lies at the point given for it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// The middle, with the text rotated to read upwards.
    Vertical,
}

/// An indexed-colour image. `pixels` holds indices into `palette`, row by row from the top.
pub struct Image {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<u8>,
    pub palette: Vec<Colour>,
}

/// The drawing operations that an output format provides. `corner` is the top left of a rectangle,
/// and `opposite` is its bottom right.
pub trait Canvas {
    fn rectangle(&mut self, corner: Point, opposite: Point, colour: Colour);
    fn polyline(&mut self, points: &[Point], colour: Colour, width: f64);
    fn text(&mut self, baseline: Point, text: &str, size: f64, anchor: Anchor, colour: Colour);
    fn image(&mut self, corner: Point, opposite: Point, image: &Image);
}

fn plot_size(figure: &Figure) -> Point {
    if figure.square { (SIDE, SIDE) } else { WIDE_AREA }
}

/// The width and height of the whole page.
pub fn size(figure: &Figure) -> (u32, u32) {
    let (_, plot_height) = plot_size(figure);
    ((LEFT + SIDE + RIGHT_MARGIN) as u32, (TOP + plot_height + BOTTOM_MARGIN) as u32)
}

/// Draws the title and caption, then the layers, and then the frame and axes.
pub fn draw(figure: &Figure, canvas: &mut impl Canvas) {
    let (width, height) = plot_size(figure);
    let (right, bottom) = (LEFT + width, TOP + height);
    let to_pixels = |(x, y): Point| {
        (LEFT + width * figure.x.fraction(x), bottom - height * figure.y.fraction(y))
    };
    let corners =
        |span: &Extent| (to_pixels((span.left, span.top)), to_pixels((span.right, span.bottom)));
    canvas.text(TITLE_START, &figure.title, TITLE_SIZE, Anchor::Start, TEXT);
    canvas.text(CAPTION_START, &figure.caption, SMALL_SIZE, Anchor::Start, CAPTION);

    for layer in &figure.layers {
        match layer {
            Layer::Band(spans) => {
                for ((x0, y0), (x1, y1)) in spans.iter().map(corners) {
                    // Rounding outwards leaves no seam between neighbours, and a band is always at
                    // least one pixel high.
                    canvas.rectangle((x0.floor(), y0), (x1.ceil(), y1.max(y0 + 1.0)), BAND);
                }
            }
            Layer::Bars(bars) => {
                for ((x0, y0), (x1, y1)) in bars.iter().map(corners) {
                    let gap = (x1 - x0) * BAR_GAP;
                    canvas.rectangle((x0 + gap, y0.min(y1)), (x1 - gap, y0.max(y1)), BAR);
                }
            }
            Layer::Line(points, ink) => {
                let points: Vec<Point> = points.iter().copied().map(to_pixels).collect();
                let (colour, line_width) = match ink {
                    Ink::Guide => (GUIDE, 1.0),
                    Ink::Data => (DATA, 1.6),
                    Ink::Mark => (MARK, 3.0),
                };
                canvas.polyline(&points, colour, line_width);
            }
            Layer::Dots(points) => points.iter().copied().map(to_pixels).for_each(|(x, y)| {
                canvas.rectangle(
                    (x - DOT_RADIUS, y - DOT_RADIUS),
                    (x + DOT_RADIUS, y + DOT_RADIUS),
                    DATA,
                )
            }),
            Layer::Raster(raster) => canvas.image((LEFT, TOP), (right, bottom), &shaded(raster)),
            Layer::Label(point, text, ink) => {
                let (x, y) = to_pixels(*point);
                let (x, anchor) =
                    if x > LEFT + LABEL_FLIP_FRACTION * width && !figure.x.label.is_empty() {
                        (x - LABEL_GAP, Anchor::End)
                    } else {
                        (x + LABEL_GAP, Anchor::Start)
                    };
                canvas.text(
                    (x, y + CENTRING_DROP),
                    text,
                    LABEL_SIZE,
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

    for Tick { value, label } in figure.x.ticks_across((width / CHARACTER_WIDTH) as usize) {
        let (x, _) = to_pixels((value, 0.0));
        canvas.polyline(&[(x, bottom), (x, bottom + TICK_LENGTH)], TEXT, 1.0);
        canvas.text((x, bottom + X_TICK_LABEL_DROP), &label, SMALL_SIZE, Anchor::Middle, TEXT);
    }
    for Tick { value, label } in figure.y.ticks(MAX_Y_STEPS) {
        let (_, y) = to_pixels((0.0, value));
        canvas.polyline(&[(LEFT - TICK_LENGTH, y), (LEFT, y)], TEXT, 1.0);
        canvas.text((LEFT - LABEL_GAP, y + CENTRING_DROP), &label, SMALL_SIZE, Anchor::End, TEXT);
    }
    canvas.text(
        (LEFT + width / 2.0, bottom + X_TITLE_DROP),
        &figure.x.label,
        LABEL_SIZE,
        Anchor::Middle,
        TEXT,
    );
    canvas.text(
        (Y_TITLE_BASELINE, TOP + height / 2.0),
        &figure.y.label,
        LABEL_SIZE,
        Anchor::Vertical,
        TEXT,
    );
}

/// Converts counts to shades. In a sparse raster every occupied cell gets the full colour, so that
/// single points are visible. In a dense one the mean cell gets a middle shade, so that both
/// crowded and thin regions show.
fn shaded(raster: &Raster) -> Image {
    // The fewer points there are, the larger each is drawn. Each size divides `SIDE` exactly.
    let cell_pixels = match raster.counts.iter().sum::<u64>() {
        ..300 => 7,
        300..3000 => 4,
        _ => 2,
    };
    let side = SIDE as usize / cell_pixels;
    let (width, height) =
        if raster.is_bitmap { (raster.width, raster.height) } else { (side, side) };
    let cells = raster.resampled(width, height);
    let mean = mean_of_nonempty(&cells);
    let min = cells.iter().copied().filter(|&cell| cell > 0.0).fold(f64::MAX, f64::min);
    let filled = cells.iter().filter(|&&cell| cell > 0.0).count();
    let is_sparse = SPARSE_RATIO * filled < cells.len();
    // `saturation` is the count that gets the full colour.
    let saturation = if raster.is_bitmap || is_sparse {
        min
    } else {
        // The first term lies as far above the mean as the minimum lies below it. The second keeps
        // an even raster at about two thirds of the full colour. Its offset takes it out of play
        // below a mean of 0.4, where cells hold only a point or two and should stay dark.
        (2.0 * mean - min).max(1.5 * mean - 0.2)
    };
    let pixels =
        cells.iter().map(|cell| ((cell / saturation).min(1.0) * SHADES).ceil() as u8).collect();
    let tint = |shade: u8| {
        DATA.map(|channel| 255 - (f64::from(255 - channel) * f64::from(shade) / SHADES) as u8)
    };
    Image { width, height, pixels, palette: (0..=SHADES as u8).map(tint).collect() }
}
