//! A figure in Braille characters, each a grid of 2 by 4 dots. Colour only adds to it.

use super::figure::{Figure, Ink, Layer, Point, typical};
use crate::math::dither::mix;
use std::fmt::Write;

/// Dense points are thinned until about this share of the dots is set.
const FULLEST: f64 = 0.45;
const MARGIN: usize = 12;

#[derive(Clone, Copy)]
struct Character {
    dots: u8,
    ink: Ink,
    letter: Option<char>,
}

struct Screen<'a> {
    figure: &'a Figure,
    columns: usize,
    rows: usize,
    cells: Vec<Character>,
}

/// The characters of the plot area that fit a terminal of this size.
pub fn plot_area(square: bool, (width, height): (usize, usize)) -> (usize, usize) {
    let (columns, rows) =
        (width.saturating_sub(MARGIN + 1).max(8), height.saturating_sub(7).max(8));
    if square {
        (columns.min(2 * rows) / 2 * 2, (columns / 2).min(rows))
    } else {
        (columns, rows.min(18))
    }
}

pub fn render(figure: &Figure, size: (usize, usize)) -> String {
    let (columns, rows) = plot_area(figure.square, size);
    let mut screen = Screen {
        figure,
        columns,
        rows,
        cells: vec![Character { dots: 0, ink: Ink::Guide, letter: None }; columns * rows],
    };
    // A band is cut out of the bars that it crosses, so it goes on last.
    let is_band = |layer: &&Layer| matches!(layer, Layer::Band(_));
    figure
        .layers
        .iter()
        .filter(|layer| !is_band(layer))
        .chain(figure.layers.iter().filter(is_band))
        .for_each(|layer| screen.draw(layer));

    let mut text = format!("\x1b[1m{}\x1b[0m\n", folded(&figure.title, size.0));
    let framed = !figure.x.label.is_empty();
    let y_ticks = figure.y.ticks(rows / 3);
    if framed {
        _ = writeln!(text, "{}", folded(&figure.y.label, size.0));
    }
    for (row, cells) in screen.cells.chunks(columns).enumerate() {
        if framed {
            let tick = y_ticks.iter().find(|tick| screen.dot((0.0, tick.0)).1 / 4 == row);
            let label: String =
                tick.iter().flat_map(|tick| tick.1.chars()).take(MARGIN - 1).collect();
            _ = write!(text, "{label:>0$}{1}", MARGIN - 1, if tick.is_some() { '┤' } else { '│' });
        }
        for run in cells.chunk_by(|a, b| a.ink == b.ink) {
            let glyph = |cell: &Character| {
                cell.letter
                    .or(char::from_u32(0x2800 + u32::from(cell.dots)).filter(|_| cell.dots > 0))
                    .unwrap_or(' ')
            };
            _ = write!(
                text,
                "\x1b[{}m{}\x1b[0m",
                ["39", "36", "31"][run[0].ink as usize],
                run.iter().map(glyph).collect::<String>()
            );
        }
        text.push('\n');
    }
    if framed {
        text += &screen.x_axis();
    }
    text + &folded(&figure.caption, size.0) + "\n"
}

fn folded(text: &str, width: usize) -> String {
    crate::report::text::wrapped(text, width).trim_end().to_owned()
}

impl Screen<'_> {
    fn dot(&self, (x, y): Point) -> (usize, usize) {
        let scaled = |fraction: f64, dots: usize| ((fraction * dots as f64) as usize).min(dots - 1);
        (
            scaled(self.figure.x.fraction(x), 2 * self.columns),
            scaled(1.0 - self.figure.y.fraction(y), 4 * self.rows),
        )
    }

    fn cell(&mut self, (x, y): (usize, usize)) -> (&mut Character, u8) {
        const BITS: [[u8; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];
        (&mut self.cells[y / 4 * self.columns + x / 2], BITS[x % 2][y % 4])
    }

    fn set(&mut self, dot: (usize, usize), ink: Ink) {
        let (cell, bit) = self.cell(dot);
        cell.dots |= bit;
        cell.ink = if ink > cell.ink { ink } else { cell.ink };
    }

    fn draw(&mut self, layer: &Layer) {
        match layer {
            Layer::Bars(bars) => {
                for bar in bars {
                    let ((left, top), (right, bottom)) =
                        (self.dot((bar.left, bar.top)), self.dot((bar.right, bar.bottom)));
                    for x in left..right.saturating_sub(usize::from(right > left + 2)).max(left + 1)
                    {
                        (top.min(bottom)..=top.max(bottom))
                            .for_each(|y| self.set((x, y), Ink::Data));
                    }
                }
            }
            Layer::Band(spans) => {
                for span in spans {
                    let ((left, top), (right, bottom)) =
                        (self.dot((span.left, span.top)), self.dot((span.right, span.bottom)));
                    for dot in (left..right).flat_map(|x| {
                        [(x, top), (x, bottom)].into_iter().take(1 + usize::from(top != bottom))
                    }) {
                        let (cell, bit) = self.cell(dot);
                        cell.dots ^= bit;
                    }
                }
            }
            Layer::Line(points, ink) => {
                for pair in points.windows(2) {
                    let (from, to) = (self.dot(pair[0]), self.dot(pair[1]));
                    let steps = from.0.abs_diff(to.0).max(from.1.abs_diff(to.1)).max(1);
                    let between = |a: usize, b: usize, step: usize| {
                        (a * (steps - step) + b * step + steps / 2) / steps
                    };
                    for step in (0..=steps).step_by(if *ink == Ink::Guide { 3 } else { 1 }) {
                        self.set((between(from.0, to.0, step), between(from.1, to.1, step)), *ink);
                    }
                }
            }
            Layer::Dots(points) => {
                points.iter().for_each(|&point| self.set(self.dot(point), Ink::Data))
            }
            Layer::Raster(raster) => {
                let (width, height) = (2 * self.columns, 4 * self.rows);
                let (width, height) = if raster.literal {
                    (raster.width.min(width), raster.height.min(height))
                } else {
                    (width, height)
                };
                let cells = raster.resampled(width, height);
                let filled =
                    cells.iter().filter(|&&cell| cell > 0.0).count() as f64 / cells.len() as f64;
                let scale = if raster.literal || filled < FULLEST {
                    f64::INFINITY
                } else {
                    FULLEST / filled / typical(&cells)
                };
                for (index, cell) in cells.iter().enumerate() {
                    if cell * scale > mix(index as u64) as f64 / 2f64.powi(64) {
                        self.set((index % width, index / width), Ink::Data);
                    }
                }
            }
            Layer::Label(point, text, ink) => {
                let ((x, y), length) = (self.dot(*point), text.chars().count());
                let start = if x / 2 + 1 + length <= self.columns {
                    x / 2 + 1
                } else {
                    (x / 2).saturating_sub(length)
                };
                for (cell, letter) in self.cells[y / 4 * self.columns..][start..self.columns]
                    .iter_mut()
                    .zip(text.chars())
                {
                    (cell.letter, cell.ink) = (Some(letter), *ink);
                }
            }
        }
    }

    fn x_axis(&self) -> String {
        let (mut rule, mut labels) = (vec!['─'; self.columns], String::new());
        for (value, label) in self.figure.x.ticks_across(self.columns * 2 / 3) {
            let column = self.dot((value, 0.0)).0 / 2;
            rule[column] = '┬';
            let start = (MARGIN + column)
                .saturating_sub(label.chars().count() / 2)
                .min((MARGIN + self.columns + 1).saturating_sub(label.chars().count()));
            if let Some(gap @ 1..) = start.checked_sub(labels.chars().count()) {
                labels += &format!("{:gap$}{label}", "");
            }
        }
        let rule = String::from_iter(rule);
        let title = folded(&self.figure.x.label, MARGIN + self.columns);
        format!("{:>MARGIN$}{rule}\n{labels}\n{title:>1$}\n", '└', MARGIN + self.columns)
    }
}
