//! A picture in data coordinates, before any device.

pub type Point = (f64, f64);

pub struct Figure {
    pub title: String,
    /// One line on how to read it.
    pub caption: String,
    pub x: Axis,
    pub y: Axis,
    /// Both axes are drawn the same length.
    pub square: bool,
    pub layers: Vec<Layer>,
}

pub struct Axis {
    /// An axis with no label is not drawn.
    pub label: String,
    pub low: f64,
    pub high: f64,
}

pub enum Layer {
    /// Where good data mostly lies.
    Band(Vec<Span>),
    Bars(Vec<Span>),
    Line(Vec<Point>, Ink),
    Dots(Vec<Point>),
    /// Fills the plot area.
    Raster(Raster),
    Label(Point, String, Ink),
}

#[derive(Debug, Clone, Copy)]
pub struct Span {
    pub left: f64,
    pub right: f64,
    pub bottom: f64,
    pub top: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub enum Ink {
    Guide,
    Data,
    Mark,
}

/// Counts on a grid, top row first.
#[derive(Clone)]
pub struct Raster {
    pub width: usize,
    pub height: usize,
    pub counts: Vec<u64>,
    /// Each cell is one bit, to be shown as it is.
    pub literal: bool,
}

impl Raster {
    /// The mean count in each cell of a coarser grid.
    pub fn resampled(&self, width: usize, height: usize) -> Vec<f64> {
        let cover = |index: usize, from: usize, to: usize| {
            index * from / to..((index + 1) * from / to).max(index * from / to + 1)
        };
        let mean = |cell: usize| {
            let (columns, rows) =
                (cover(cell % width, self.width, width), cover(cell / width, self.height, height));
            let sum: u64 = rows
                .clone()
                .map(|row| self.counts[row * self.width..][columns.clone()].iter().sum::<u64>())
                .sum();
            sum as f64 / (columns.len() * rows.len()) as f64
        };
        (0..width * height).map(mean).collect()
    }
}

/// The mean of the cells that hold anything.
pub fn typical(cells: &[f64]) -> f64 {
    cells.iter().sum::<f64>() / cells.iter().filter(|&&cell| cell > 0.0).count().max(1) as f64
}

impl Axis {
    pub fn new(label: impl Into<String>, low: f64, high: f64) -> Self {
        Self {
            label: label.into(),
            low,
            high: if high > low { high } else { low + low.abs().max(1.0) },
        }
    }

    /// From 0 at the low end to 1 at the high end.
    pub fn fraction(&self, value: f64) -> f64 {
        ((value / 2.0 - self.low / 2.0) / (self.high / 2.0 - self.low / 2.0)).clamp(0.0, 1.0)
    }

    /// At most about `most` round values, with their labels.
    pub fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let rough = (self.high - self.low) / most.max(2) as f64;
        let decade = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|factor| factor * decade)
            .into_iter()
            .find(|step| *step >= rough * 0.999)
            .unwrap_or(rough);
        let first = (self.low / step - 1e-9).ceil();
        let values = (0..=most)
            .map(|index| (first + index as f64) * step + 0.0)
            .filter(|value| *value <= self.high + step * 1e-9);
        let places = (-step.log10().floor()).max(0.0) as usize;
        let label = |value: f64| {
            if places > 9 || value.abs() >= 1e10 {
                format!("{value:.3e}")
            } else {
                format!("{value:.places$}")
            }
        };
        values.filter(|_| !self.label.is_empty()).map(|value| (value, label(value))).collect()
    }
}
