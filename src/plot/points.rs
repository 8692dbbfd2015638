//! These pictures plot successive values as points: pairs in the unit square, and triples in the
//! unit cube. Independent uniform values fill both evenly, whereas those of a linear congruential
//! generator lie on parallel lines or planes. The points are counted on a grid, so memory does not
//! grow with the stream.

use super::figure::{Axis, Figure, Ink, Layer, Point, Raster};
use super::page::SIDE;
use super::{Picture, PlotBlock};
use base::math::kernel::kernel;
use base::math::notation::grouped;
use base::model::{Grid, Model, Support};
use base::sample::Block;
use battery::structure::planes_in;
use report::words::joined;
use statistics::counter::Counter;
use std::collections::BTreeSet;

/// The number of cells along each side of the grid, which is one for each pixel of the plot area.
const CELLS: usize = SIDE as usize;
/// The fraction of the plot area's side that the cube may span. The rest is left for its labels.
const CUBE_FILL: f64 = 0.9;
/// The number of values projected at a time. They and their cell indices take 16 KiB, so they stay
/// in the first-level cache.
const BATCH: usize = 2048;
/// With more planes than this, the caption says that they are too close together to show. This is a
/// design choice: 100 planes across the cube's 500 or so pixels are about 5 pixels apart.
const MAX_VISIBLE_PLANES: usize = 100;
/// The search for planes is told to trust at most this many leading bits of a value. This is a
/// design choice: more would reveal finer planes, but only in values that really are so precise.
const MAX_SEARCH_BITS: u32 = 24;
/// The direction that points right when there are no planes to look along. This and the next two
/// directions are oblique, so that the corners of the cube do not hide one another.
const DEFAULT_RIGHT: Vector = [0.8, -0.6, 0.0];
/// The direction that points roughly up, which is close to the third axis.
const PREFERRED_UP: Vector = [-0.2, -0.3, 1.0];
/// The replacement for `PREFERRED_UP` when the rightward direction is itself near the third axis.
const FALLBACK_UP: Vector = [1.0, 0.3, 0.2];
/// A direction is near an axis if the cosine between them is at least this, which is 26 degrees.
const NEAR_AXIS_COSINE: f64 = 0.9;

fn empty_raster() -> Raster {
    Raster { width: CELLS, height: CELLS, counts: vec![0; CELLS * CELLS], is_bitmap: false }
}

/// Counts a point in its cell if both its coordinates are from 0 to 1. Other points are out of
/// view.
#[inline]
fn count_point(raster: &mut Raster, (x, y): Point) {
    if (0.0..=1.0).contains(&x) && (0.0..=1.0).contains(&y) {
        let cell = |fraction: f64| ((fraction * CELLS as f64) as u32 as usize).min(CELLS - 1);
        raster.counts[(CELLS - 1 - cell(y)) * CELLS + cell(x)] += 1;
    }
}

/// The part of the unit square that is shown, as the low and high ends of each axis.
#[derive(Debug, Clone, Copy)]
pub struct Zoom {
    pub x: (f64, f64),
    pub y: (f64, f64),
}

impl Zoom {
    pub const WHOLE: Self = Self { x: (0.0, 1.0), y: (0.0, 1.0) };
}

/// A scatter plot of U(i + lag) against U(i), where U is a value transformed to the unit interval.
pub struct Scatter {
    lag: usize,
    zoom: Zoom,
    /// The last `lag` values, kept between blocks so that pairs can span two blocks.
    recent: Vec<f64>,
    raster: Raster,
}

impl Scatter {
    pub fn new(lag: usize, zoom: Zoom) -> Self {
        Self { lag, zoom, recent: Vec::new(), raster: empty_raster() }
    }
}

impl Picture for Scatter {
    fn feed(&mut self, values: &PlotBlock) {
        self.recent.extend(values.unit());
        let rescale = |(low, high): (f64, f64)| move |u: &f64| (u - low) * (high - low).recip();
        let later = self.recent.iter().skip(self.lag).map(rescale(self.zoom.y));
        self.recent
            .iter()
            .map(rescale(self.zoom.x))
            .zip(later)
            .for_each(|point| count_point(&mut self.raster, point));
        self.recent.drain(..self.recent.len().saturating_sub(self.lag));
    }

    fn min_count(&self) -> u64 {
        self.lag as u64 + 1
    }

    fn figure(&self, _: &Model, count: u64) -> Figure {
        let lag = self.lag;
        let shown = self.raster.counts.iter().sum();
        Figure {
            title: format!("U(i+{lag}) against U(i), {} values", grouped(count)),
            caption: format!(
                "{} points in view. Good values fill the square evenly, with no lines or gaps.",
                grouped(shown)
            ),
            x: Axis::new("U(i)", self.zoom.x.0, self.zoom.x.1),
            y: Axis::new(format!("U(i+{lag})"), self.zoom.y.0, self.zoom.y.1),
            square: true,
            layers: vec![Layer::Raster(self.raster.clone())],
        }
    }
}

type Vector = [f64; 3];

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn normalised(vector: Vector) -> Vector {
    vector.map(|x| x / dot(vector, vector).sqrt())
}

/// An orthographic projection of the unit cube onto the page.
struct Camera {
    /// The direction in the cube that points right on the page, scaled so that the cube fits.
    right: Vector,
    /// The direction that points up, perpendicular to `right` and of the same length.
    up: Vector,
    /// A sentence on the planes that the camera sees edge-on, or on their absence.
    caption: String,
}

impl Camera {
    /// Chooses the view from the first block of values. Planes are visible only edge-on, so if the
    /// triples lie on planes, their normal is made to point right and they appear as vertical
    /// lines.
    fn facing_planes(first: &[f64], model: &Model) -> Self {
        let words: Vec<u32> = first.iter().map(|u| (u * 2f64.powi(32)) as u32).collect();
        // Reals that were rounded to decimal digits have only as many good bits as those digits
        // give.
        let is_exact = !matches!(
            model.support,
            Support::Reals { grid: Grid::Decimals(_) | Grid::Digits(_), .. }
        );
        let bits = if is_exact {
            MAX_SEARCH_BITS
        } else {
            (-model.max_point_mass().log2()).clamp(1.0, MAX_SEARCH_BITS.into()) as u32
        };
        // Any discrete values lie on the planes of their own grid. A normal is accepted only if it
        // relates two or more values, and its planes are more than two grid steps apart along each
        // axis.
        let is_nontrivial = |normal: &Vec<i64>| {
            normal.len() > 1 && normal.iter().all(|h| h.abs() as f64 * model.max_point_mass() < 0.5)
        };
        let found = planes_in(&words, bits, 3)
            .filter(|planes| planes.holds_every_point())
            .map(|planes| planes.normal)
            .filter(is_nontrivial);
        let normal =
            found.map(|normal| [0, 1, 2].map(|axis| normal.get(axis).copied().unwrap_or(0)));
        let right = normalised(normal.map_or(DEFAULT_RIGHT, |normal| normal.map(|h| h as f64)));
        let rough_up = if right[2].abs() < NEAR_AXIS_COSINE { PREFERRED_UP } else { FALLBACK_UP };
        // Removing the component along `right` makes the two directions perpendicular.
        let up =
            normalised([0, 1, 2].map(|axis| rough_up[axis] - dot(rough_up, right) * right[axis]));
        let caption = normal
            .map_or("No planes were found in three dimensions.".to_owned(), |normal| {
                planes_caption(normal, first)
            });
        // This is the length of the unit cube's projection onto a direction of length 1.
        let extent = |direction: Vector| direction.iter().map(|x| x.abs()).sum::<f64>();
        let scaled =
            |direction: Vector| direction.map(|x| x * CUBE_FILL / extent(right).max(extent(up)));
        Self { right: scaled(right), up: scaled(up), caption }
    }

    /// Maps a point of the cube to the unit square, with the centre of one at the centre of the
    /// other.
    #[inline]
    fn project(&self, point: Vector) -> Point {
        let centred = point.map(|u| u - 0.5);
        (0.5 + dot(centred, self.right), 0.5 + dot(centred, self.up))
    }
}

/// Describes the planes with this `normal`, which are counted among the triples of the `first` values.
fn planes_caption(normal: [i64; 3], first: &[f64]) -> String {
    let height = |triple: &[f64]| dot([triple[0], triple[1], triple[2]], normal.map(|h| h as f64));
    let levels = first.windows(3).map(|triple| (height(triple) - height(first)).round() as i64);
    let seen = match BTreeSet::from_iter(levels).len() {
        planes @ ..=MAX_VISIBLE_PLANES => format!("the {planes} planes that hold every point"),
        _ => "planes too close together to show".to_owned(),
    };
    format!("Seen along {seen}; their normal is ({}).", joined(normal, ", "))
}

/// A plot of every triple of successive values as a point in the unit cube.
pub struct Cube {
    /// This is `None` until the first block arrives, because the view is chosen from that block.
    camera: Option<Camera>,
    /// The current batch of values, preceded by the two values before it.
    recent: Vec<f32>,
    /// The cell index of each triple in the batch. This is a field so that its allocation is
    /// reused.
    cells: Vec<u32>,
    /// The number of triples in each cell of the grid.
    counter: Counter,
}

impl Default for Cube {
    fn default() -> Self {
        Self {
            camera: None,
            recent: Vec::new(),
            cells: Vec::new(),
            counter: Counter::new(CELLS * CELLS),
        }
    }
}

impl Picture for Cube {
    fn feed(&mut self, values: &PlotBlock) {
        let camera =
            self.camera.get_or_insert_with(|| Camera::facing_planes(values.unit(), &values.model));
        for start in (0..values.block.len()).step_by(BATCH) {
            let part = start..values.block.len().min(start + BATCH);
            self.recent.drain(..self.recent.len().saturating_sub(2));
            match (values.block, values.model.range()) {
                (Block::Narrow(words), Some(range)) => {
                    append_scaled(&words[part], range.size() as f32, &mut self.recent)
                }
                _ => self.recent.extend(values.unit()[part].iter().map(|&u| u as f32)),
            }
            project_triples(&self.recent, camera.right, camera.up, &mut self.cells);
            self.counter.add(&self.cells);
        }
    }

    fn min_count(&self) -> u64 {
        3
    }

    fn figure(&self, _: &Model, count: u64) -> Figure {
        let camera = self.camera.as_ref().expect("a picture is fed before it is drawn");
        // A corner is numbered by three bits, one for each coordinate. An edge joins two corners
        // that differ in one bit.
        let corner = |bits: usize| camera.project([0, 1, 2].map(|axis| (bits >> axis & 1) as f64));
        let edges = (0..8).flat_map(|bits| {
            [1, 2, 4]
                .into_iter()
                .filter(move |axis| bits & axis == 0)
                .map(move |axis| (bits, bits | axis))
        });
        let edges = edges.map(|(from, to)| Layer::Line(vec![corner(from), corner(to)], Ink::Guide));
        let labels = [(0, "0"), (1, "U(i)"), (2, "U(i+1)"), (4, "U(i+2)")]
            .map(|(bits, text)| Layer::Label(corner(bits), text.to_owned(), Ink::Mark));
        let points = Raster { counts: self.counter.counts().collect(), ..empty_raster() };
        Figure {
            title: format!("Triples of successive values, {} values", grouped(count)),
            caption: camera.caption.clone(),
            x: Axis::new("", 0.0, 1.0),
            y: Axis::new("", 0.0, 1.0),
            square: true,
            layers: [Layer::Raster(points)].into_iter().chain(edges).chain(labels).collect(),
        }
    }
}

kernel! {
    /// Appends each word divided by `size`. This spares integer input the conversion to `f64`.
    fn append_scaled(words: &[u32], size: f32, out: &mut Vec<f32>) {
        let (start, scale) = (out.len(), size.recip());
        out.resize(start + words.len(), 0.0);
        out[start..].iter_mut().zip(words).for_each(|(out, &word)| *out = word as f32 * scale);
    }
}

kernel! {
    /// Sets `cells` to the index of the grid cell for each triple of successive values. The cube
    /// leaves a margin, so every index is within the grid.
    fn project_triples(units: &[f32], right: Vector, up: Vector, cells: &mut Vec<u32>) {
        // Adding 2^23 to a whole number below 2^23 leaves that number in the 23 mantissa bits of
        // the `f32`. Unlike a cast, this vectorises.
        const SHIFTER: f32 = (1 << 23) as f32;
        let axis = |direction: Vector| {
            let centre = 0.5 - dot(direction, [0.5; 3]);
            [direction[0], direction[1], direction[2], centre].map(|x| (x * CELLS as f64) as f32)
        };
        // Rows count downwards, so the upward direction is negated.
        let (x, y) = (axis(right), axis(up.map(|x| -x)));
        cells.resize(units.len().saturating_sub(2), 0);
        let later = |by: usize| units.get(by..).unwrap_or(&[]);
        for (((cell, a), b), c) in cells.iter_mut().zip(units).zip(later(1)).zip(later(2)) {
            let along = |axis: [f32; 4]| (a * axis[0] + b * axis[1] + c * axis[2] + axis[3]).floor();
            *cell = (along(y) * CELLS as f32 + along(x) + SHIFTER).to_bits() & 0x7f_ffff;
        }
    }
}
