//! Pictures of a stream, gathered in bounded memory and drawn as text, SVG or PNG.

pub mod bitmap;
mod distribution;
mod figure;
mod page;
mod points;
mod sequence;
pub mod svg;
pub mod terminal;

pub use distribution::{Cumulative, Histogram};
pub use figure::Figure;
pub use points::{Cube, Scatter, Zoom};
pub use sequence::{Bits, Correlogram};

use crate::math::dither::Dither;
use crate::model::UniformTransform;
use crate::model::{Distribution, Model};
use crate::sample::Block;
use std::cell::OnceCell;

/// Bands hold 99% of good results.
const BAND_Z: f64 = 2.5758;
/// The dots of a bitmap in a file, two pixels each.
pub const BITS_IN_FILE: (usize, usize) = (280, 280);

/// A block, also as reals.
pub struct Plotted<'a> {
    pub block: Block<'a>,
    pub model: Model,
    raw: OnceCell<Vec<f64>>,
    unit: OnceCell<Vec<f64>>,
}

impl<'a> Plotted<'a> {
    pub fn new(block: Block<'a>, model: Model) -> Self {
        Self { block, model, raw: OnceCell::new(), unit: OnceCell::new() }
    }

    /// Reals as they are; integers as offset / size.
    fn raw(&self) -> &[f64] {
        if let Block::Real(reals) = self.block {
            return reals;
        }
        self.raw.get_or_init(|| {
            let mut raw = Vec::new();
            self.block.append_reals(self.model.range(), &mut raw);
            raw
        })
    }

    /// On the scale of 0 to 1. A value of a discrete law is spread over its share of that.
    fn unit(&self) -> &[f64] {
        if self.model.distribution() == Distribution::STANDARD {
            return self.raw();
        }
        self.unit.get_or_init(|| {
            let mut unit = Vec::new();
            UniformTransform::new(self.model).append(
                self.raw(),
                Dither::keyed_by(self.block),
                0,
                &mut unit,
            );
            unit
        })
    }
}

pub trait Picture {
    fn feed(&mut self, values: &Plotted);

    fn figure(&self, model: &Model, count: u64) -> Figure;

    fn least_count(&self) -> u64 {
        1
    }

    /// More values would not change it.
    fn is_full(&self) -> bool {
        false
    }
}

/// The pictures of a report.
pub struct Gallery {
    pictures: Vec<Box<dyn Picture>>,
    model: Model,
    count: u64,
}

impl Gallery {
    pub fn new(model: &Model) -> Self {
        let pictures: Vec<Box<dyn Picture>> = vec![
            Box::new(Scatter::new(1, Zoom::WHOLE)),
            Box::new(Cube::new()),
            Box::new(Bits::new(model, BITS_IN_FILE)),
            Box::new(Cumulative::new(model, true)),
            Box::new(Histogram::new(model, None)),
            Box::new(Cumulative::new(model, false)),
            Box::new(Correlogram::new(model, Correlogram::DEFAULT_LAGS)),
        ];
        Self { pictures, model: *model, count: 0 }
    }

    pub fn feed(&mut self, block: Block, model: &Model) {
        (self.model, self.count) = (*model, self.count + block.len() as u64);
        let values = Plotted::new(block, *model);
        self.pictures.iter_mut().for_each(|picture| picture.feed(&values));
    }

    /// Each as SVG.
    pub fn pictures(self) -> Vec<String> {
        let drawable = self.pictures.iter().filter(|picture| self.count >= picture.least_count());
        drawable.map(|picture| svg::render(&picture.figure(&self.model, self.count))).collect()
    }
}
