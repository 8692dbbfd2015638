//! A picture in data coordinates, before any device.

use crate::escape::printable;

pub type Point = (f64, f64);

/// A longer symbol is cut short.
const LONGEST_LABEL: usize = 10;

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
    /// Only whole numbers get a tick.
    pub is_whole: bool,
    /// What those stand for.
    pub symbols: Option<&'static [String]>,
}

pub enum Layer {
    /// Where good data mostly lies.
    Band(Vec<Extent>),
    Bars(Vec<Extent>),
    Line(Vec<Point>, Ink),
    Dots(Vec<Point>),
    /// Fills the plot area.
    Raster(Raster),
    Label(Point, String, Ink),
}

#[derive(Debug, Clone, Copy)]
pub struct Extent {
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
        let high = if high > low { high } else { low + low.abs().max(1.0) };
        let axis = Self { label: label.into(), low, high, is_whole: false, symbols: None };
        match axis.origin() {
            0.0 => axis,
            origin => Self {
                label: format!(
                    "{} {} {:e}",
                    axis.label,
                    if origin > 0.0 { '-' } else { '+' },
                    origin.abs()
                ),
                ..axis
            },
        }
    }

    /// What the labels count from. On a short stretch far from 0, their own digits would not fit.
    fn origin(&self) -> f64 {
        let span = self.high - self.low;
        if self.low.abs() < 1e4 * span {
            return 0.0;
        }
        let digits = (self.low.abs() / span).log10() as usize - 1;
        format!("{:.digits$e}", self.low + span / 2.0).parse().unwrap_or(0.0)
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
        let (step, origin) = (if self.is_whole { step.max(1.0) } else { step }, self.origin());
        let first = ((self.low - origin) / step - 1e-9).ceil();
        let values = (0..=most)
            .map(|index| (first + index as f64) * step + 0.0)
            .filter(|value| origin + value <= self.high + step * 1e-9);
        let places = (-step.log10().floor()).max(0.0) as usize;
        let label = |value: f64| match self.symbols {
            Some(symbols) => symbols
                .get(value as usize)
                .filter(|_| value >= 0.0)
                .map(|symbol| printable(symbol).chars().take(LONGEST_LABEL).collect()),
            None if value == 0.0 && places > 6 => Some("0".to_owned()),
            None if places > 6 || value.abs() >= 1e9 => {
                Some(format!("{:e}", format!("{value:.5e}").parse().unwrap_or(value)))
            }
            None => Some(format!("{value:.places$}")),
        };
        values
            .filter(|_| !self.label.is_empty())
            .filter_map(|value| Some((origin + value, label(value)?)))
            .collect()
    }

    /// As many ticks as leave a gap between their labels, in a line of `characters`.
    pub fn ticks_across(&self, characters: usize) -> Vec<(f64, String)> {
        let fits = |ticks: &Vec<(f64, String)>| {
            ticks.windows(2).all(|pair| {
                let room =
                    (self.fraction(pair[1].0) - self.fraction(pair[0].0)) * characters as f64;
                2.0 * room >= (pair[0].1.chars().count() + pair[1].1.chars().count()) as f64 + 0.7
            })
        };
        let most = self.symbols.map_or(characters / 8, |symbols| symbols.len() + 1);
        (2..=most).rev().map(|most| self.ticks(most)).find(fits).unwrap_or_default()
    }
}
