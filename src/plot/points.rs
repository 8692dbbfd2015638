//! Successive values as points: pairs in a square, and triples in a cube.

use super::figure::{Axis, Figure, Ink, Layer, Point, Raster};
use super::page::SIDE;
use super::{Picture, Plotted};
use crate::math::kernel::kernel;
use crate::math::notation::grouped;
use crate::model::{Grid, Model, Support};
use crate::sample::Block;
use crate::statistic::counter::Counter;
use crate::structure::planes_in;
use std::collections::BTreeSet;

const CELLS: usize = SIDE as usize;
/// The share of the page that the cube may take, leaving room for labels.
const CUBE_FILL: f64 = 0.9;
/// Values projected at a time, to stay in the first-level cache.
const BATCH: usize = 2048;
const VISIBLE_PLANES: usize = 100;

fn empty_raster() -> Raster {
    Raster { width: CELLS, height: CELLS, counts: vec![0; CELLS * CELLS], literal: false }
}

/// Counts a point whose coordinates run from 0 to 1; others are outside the view.
#[inline]
fn count_point(raster: &mut Raster, (x, y): Point) {
    if (0.0..=1.0).contains(&x) && (0.0..=1.0).contains(&y) {
        let cell = |fraction: f64| ((fraction * CELLS as f64) as u32 as usize).min(CELLS - 1);
        raster.counts[(CELLS - 1 - cell(y)) * CELLS + cell(x)] += 1;
    }
}

/// The part of the unit square that is shown.
#[derive(Debug, Clone, Copy)]
pub struct Zoom {
    pub x: (f64, f64),
    pub y: (f64, f64),
}

impl Zoom {
    pub const WHOLE: Self = Self { x: (0.0, 1.0), y: (0.0, 1.0) };
}

pub struct Scatter {
    lag: usize,
    zoom: Zoom,
    recent: Vec<f64>,
    raster: Raster,
}

impl Scatter {
    pub fn new(lag: usize, zoom: Zoom) -> Self {
        Self { lag, zoom, recent: Vec::new(), raster: empty_raster() }
    }
}

impl Picture for Scatter {
    fn feed(&mut self, values: &Plotted) {
        self.recent.extend(values.unit());
        let within = |(low, high): (f64, f64)| move |u: &f64| (u - low) * (high - low).recip();
        let later = self.recent.iter().skip(self.lag).map(within(self.zoom.y));
        self.recent
            .iter()
            .map(within(self.zoom.x))
            .zip(later)
            .for_each(|point| count_point(&mut self.raster, point));
        self.recent.drain(..self.recent.len().saturating_sub(self.lag));
    }

    fn least_count(&self) -> u64 {
        self.lag as u64 + 1
    }

    fn figure(&self, _: &Model, count: u64) -> Figure {
        let (lag, shown) = (self.lag, self.raster.counts.iter().sum());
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

fn unit_length(vector: Vector) -> Vector {
    vector.map(|x| x / dot(vector, vector).sqrt())
}

/// The directions in the cube that point right and up on the page.
struct Camera {
    right: Vector,
    up: Vector,
    /// The planes that it looks along: their normal, and how many there are.
    planes: Option<([i64; 3], usize)>,
}

impl Camera {
    /// Looks along the planes that the first values lie on, if there are any.
    fn of(first: &[f64], model: &Model) -> Self {
        let words: Vec<u32> = first.iter().map(|u| (u * 2f64.powi(32)) as u32).collect();
        let exact = !matches!(
            model.support,
            Support::Reals { grid: Grid::Decimals(_) | Grid::Digits(_), .. }
        );
        let bits =
            if exact { 24 } else { (-model.max_point_mass().log2()).clamp(1.0, 24.0) as u32 };
        // A grid of the values' own steps is no finding.
        let real = |normal: &Vec<i64>| {
            normal.len() > 1 && normal.iter().all(|h| h.abs() as f64 * model.max_point_mass() < 0.5)
        };
        let found = planes_in(&words, bits, 3)
            .filter(|planes| planes.hold_every_point())
            .map(|planes| planes.normal)
            .filter(real);
        let normal =
            found.map(|normal| [0, 1, 2].map(|axis| normal.get(axis).copied().unwrap_or(0)));
        let right = unit_length(normal.map_or([0.8, -0.6, 0.0], |normal| normal.map(|h| h as f64)));
        let tilted = if right[2].abs() < 0.9 { [-0.2, -0.3, 1.0] } else { [1.0, 0.3, 0.2] };
        let up = unit_length([0, 1, 2].map(|axis| tilted[axis] - dot(tilted, right) * right[axis]));
        let planes = normal.map(|normal| {
            let height =
                |triple: &[f64]| dot([triple[0], triple[1], triple[2]], normal.map(|h| h as f64));
            let levels: BTreeSet<i64> = first
                .windows(3)
                .map(|triple| (height(triple) - height(first)).round() as i64)
                .collect();
            (normal, levels.len())
        });
        let extent = |direction: Vector| direction.iter().map(|x| x.abs()).sum::<f64>();
        let scaled =
            |direction: Vector| direction.map(|x| x * CUBE_FILL / extent(right).max(extent(up)));
        Self { right: scaled(right), up: scaled(up), planes }
    }

    #[inline]
    fn project(&self, point: Vector) -> Point {
        let centred = point.map(|u| u - 0.5);
        (0.5 + dot(centred, self.right), 0.5 + dot(centred, self.up))
    }
}

pub struct Cube {
    view: Option<Camera>,
    /// The last two values, then the part of a block in hand.
    recent: Vec<f32>,
    cells: Vec<u32>,
    counter: Counter,
}

impl Cube {
    pub fn new() -> Self {
        Self {
            view: None,
            recent: Vec::new(),
            cells: Vec::new(),
            counter: Counter::new(CELLS * CELLS),
        }
    }
}

impl Picture for Cube {
    fn feed(&mut self, values: &Plotted) {
        let view = self.view.get_or_insert_with(|| Camera::of(values.unit(), &values.model));
        for start in (0..values.block.len()).step_by(BATCH) {
            let part = start..values.block.len().min(start + BATCH);
            self.recent.drain(..self.recent.len().saturating_sub(2));
            match (values.block, values.model.range()) {
                (Block::Narrow(words), Some(range)) => {
                    append_scaled(&words[part], range.size() as f32, &mut self.recent)
                }
                _ => self.recent.extend(values.unit()[part].iter().map(|&u| u as f32)),
            }
            project_triples(&self.recent, view.right, view.up, &mut self.cells);
            self.counter.add(self.cells.iter().copied());
        }
    }

    fn least_count(&self) -> u64 {
        3
    }

    fn figure(&self, _: &Model, count: u64) -> Figure {
        let view = self.view.as_ref().expect("a picture is fed before it is drawn");
        let corner = |bits: usize| view.project([0, 1, 2].map(|axis| (bits >> axis & 1) as f64));
        let edges = (0..8).flat_map(|bits| {
            [1, 2, 4]
                .into_iter()
                .filter(move |axis| bits & axis == 0)
                .map(move |axis| (bits, bits | axis))
        });
        let edges = edges.map(|(from, to)| Layer::Line(vec![corner(from), corner(to)], Ink::Guide));
        let labels = [(0, "0"), (1, "U(i)"), (2, "U(i+1)"), (4, "U(i+2)")]
            .map(|(bits, text)| Layer::Label(corner(bits), text.to_owned(), Ink::Mark));
        let caption = match view.planes {
            Some(([a, b, c], planes)) if planes <= VISIBLE_PLANES => format!(
                "Seen along the {planes} planes that hold every point; their normal is ({a}, {b}, {c})."
            ),
            Some(([a, b, c], _)) => format!(
                "Seen along planes too close together to show; their normal is ({a}, {b}, {c})."
            ),
            None => "No planes were found in three dimensions.".to_owned(),
        };
        Figure {
            title: format!("Triples of successive values, {} values", grouped(count)),
            caption,
            x: Axis::new("", 0.0, 1.0),
            y: Axis::new("", 0.0, 1.0),
            square: true,
            layers: [Layer::Raster(Raster {
                counts: self.counter.counts().collect(),
                ..empty_raster()
            })]
            .into_iter()
            .chain(edges)
            .chain(labels)
            .collect(),
        }
    }
}

kernel! {
    fn append_scaled(words: &[u32], size: f32, out: &mut Vec<f32>) {
        let (start, scale) = (out.len(), size.recip());
        out.resize(start + words.len(), 0.0);
        out[start..].iter_mut().zip(words).for_each(|(out, &word)| *out = word as f32 * scale);
    }
}

kernel! {
    /// The raster's cell for each triple. The cube leaves a margin, so all are inside.
    fn project_triples(units: &[f32], right: Vector, up: Vector, cells: &mut Vec<u32>) {
        // Adding 2^23 leaves a whole number in the low bits; unlike a cast, it vectorises.
        const SHIFTER: f32 = (1 << 23) as f32;
        let axis = |direction: Vector| {
            let centre = 0.5 - dot(direction, [0.5; 3]);
            [direction[0], direction[1], direction[2], centre].map(|x| (x * CELLS as f64) as f32)
        };
        let (x, y) = (axis(right), axis(up.map(|x| -x)));
        cells.resize(units.len().saturating_sub(2), 0);
        let later = |by: usize| units.get(by..).unwrap_or(&[]);
        for (((cell, a), b), c) in cells.iter_mut().zip(units).zip(later(1)).zip(later(2)) {
            let along = |axis: [f32; 4]| (a * axis[0] + b * axis[1] + c * axis[2] + axis[3]).floor();
            *cell = (along(y) * CELLS as f32 + along(x) + SHIFTER).to_bits() & 0x7f_ffff;
        }
    }
}
