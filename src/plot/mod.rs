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
pub use points::{Cube, Scatter, Zoom};
pub use sequence::{Autocorrelation, Bits};

use crate::model::{Distribution, Model};
use crate::sample::Block;
use figure::Figure;

/// Bands hold 99% of good results.
const BAND_Z: f64 = 2.5758;
/// The dots of a bitmap in a file, two pixels each.
pub const BITS_IN_FILE: (usize, usize) = (280, 280);

/// A block, also as reals.
pub struct Values<'a> {
    pub block: Block<'a>,
    pub model: Model,
    /// Reals as they are; integers as offset / size.
    raw: Vec<f64>,
    /// On the scale of 0 to 1.
    unit: Vec<f64>,
}

impl<'a> Values<'a> {
    pub fn new(block: Block<'a>, model: Model) -> Self {
        let mut raw = Vec::new();
        block.append_reals(model.range(), &mut raw);
        let unit = match model.distribution() {
            Distribution::STANDARD => raw.clone(),
            distribution => raw.iter().map(|&x| distribution.below(x)).collect(),
        };
        Self { block, model, raw, unit }
    }
}

pub trait Picture {
    fn feed(&mut self, values: &Values);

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
    pub fn new(model: &Model) -> crate::error::Result<Self> {
        let pictures: Vec<Box<dyn Picture>> = vec![
            Box::new(Scatter::new(1, Zoom::WHOLE)),
            Box::new(Cube::new()),
            Box::new(Bits::new(model, BITS_IN_FILE)),
            Box::new(Cumulative::new(model, true)?),
            Box::new(Histogram::new(model, None)),
            Box::new(Cumulative::new(model, false)?),
            Box::new(Autocorrelation::new(model, Autocorrelation::DEFAULT_LAGS)),
        ];
        Ok(Self { pictures, model: *model, count: 0 })
    }

    pub fn feed(&mut self, block: Block, model: &Model) {
        (self.model, self.count) = (*model, self.count + block.len() as u64);
        let values = Values::new(block, *model);
        self.pictures.iter_mut().for_each(|picture| picture.feed(&values));
    }

    /// Each as SVG.
    pub fn pictures(self) -> Vec<String> {
        let drawable = self.pictures.iter().filter(|picture| self.count >= picture.least_count());
        drawable.map(|picture| svg::render(&picture.figure(&self.model, self.count))).collect()
    }
}
