//! Pictures of how the values are spread: the histogram, the empirical CDF and the Q-Q plot.

use super::figure::{Axis, Extent, Figure, Ink, Layer, Point};
use super::{BAND_Z, Picture, Plotted};
use crate::math::notation::grouped;
use crate::model::{Distribution, Model};
use crate::report::text::real;
use crate::statistic::chi_square::Serial;
use crate::statistic::ks::Ks;
use crate::statistic::{Context, ReportOptions, Statistic};

const DEFAULT_BINS: usize = 20;
const SMALL_RANGE: u128 = 64;
/// Longer samples are summarised in this many buckets.
const KEPT: usize = 1 << 16;
const CURVE_POINTS: usize = 400;

/// The stretch of values that is drawn, and how it is labelled.
struct Scale {
    low: f64,
    high: f64,
    /// Small integers are shown as themselves: x * factor + shift.
    factor: f64,
    shift: f64,
    label: &'static str,
}

impl Scale {
    fn new(model: &Model) -> Self {
        let distribution = model.distribution();
        let plain = |low, high, label| Self { low, high, factor: 1.0, shift: 0.0, label };
        match (model.range(), distribution) {
            (Some(range), _) if range.size() <= 1_000_000 => Self {
                factor: range.size() as f64,
                shift: range.low as f64,
                ..plain(0.0, 1.0, "value")
            },
            (_, Distribution::STANDARD) => plain(0.0, 1.0, "U"),
            (_, Distribution::Uniform { low, high }) => plain(low, high, "value"),
            _ => {
                // Heavy tails are cut off, or the body would be one bar.
                let [first, lower, upper, last] = [0.0005, 0.25, 0.75, 0.9995]
                    .map(|p| distribution.quantile(p).clamp(-1e300, 1e300));
                let (least, greatest) = distribution.bounds();
                let reach = (6.0 * (upper - lower)).max(if distribution.is_discrete() {
                    SMALL_RANGE as f64
                } else {
                    0.0
                });
                let (low, high) = (first.max(lower - reach), last.min(upper + reach));
                let is_near = |gap: f64| {
                    gap <= (high - low) / 4.0 || matches!(distribution, Distribution::Weighted(_))
                };
                let (low, high) = (
                    if is_near(low - least) { least } else { low },
                    if is_near(greatest - high) { greatest } else { high },
                );
                plain(
                    low,
                    if distribution.is_discrete() { high + 1.0 } else { high.max(low.next_up()) },
                    "value",
                )
            }
        }
    }

    fn axis(&self, label: &str, low: f64, high: f64, model: &Model) -> Axis {
        Axis {
            is_whole: self.factor > 1.0 || model.hypothesis.is_discrete(),
            symbols: model.symbols,
            ..Axis::new(label, low, high)
        }
    }

    fn shown(&self, x: f64) -> f64 {
        x * self.factor + self.shift
    }

    fn part(&self, part: usize, parts: usize) -> f64 {
        self.low + (self.high - self.low) * part as f64 / parts as f64
    }
}

pub struct Histogram {
    scale: Scale,
    counts: Vec<u64>,
    /// Counts uniform values, as `tochi` does.
    uniform: Option<Serial>,
}

impl Histogram {
    pub fn new(model: &Model, bins: Option<usize>) -> Self {
        let mut scale = Scale::new(model);
        let levels = if model.hypothesis.is_discrete() {
            Some((scale.high - scale.low) as u128)
        } else {
            model.range().map(|range| range.size())
        };
        let default = levels
            .filter(|&levels| {
                levels <= SMALL_RANGE || model.symbols.is_some() && levels <= 4 * SMALL_RANGE
            })
            .map_or(DEFAULT_BINS, |levels| levels as usize);
        let mut bins = (bins.unwrap_or(default) as u128).min(levels.unwrap_or(u128::MAX)) as usize;

        if model.hypothesis.is_discrete() {
            // Every bar covers the same number of values.
            let width = ((scale.high - scale.low) / bins as f64).ceil();
            bins = ((scale.high - scale.low) / width).ceil() as usize;
            scale.high = scale.low + width * bins as f64;
        }
        let uniform =
            model.is_standard().then(|| Serial::new(model, bins as u32, 1).ok()).flatten();
        Self { scale, counts: vec![0; bins], uniform }
    }
}

impl Picture for Histogram {
    fn feed(&mut self, values: &Plotted) {
        if let Some(uniform) = &mut self.uniform {
            uniform.feed(values.block).expect("counting has no limit");
            return self.counts.copy_from_slice(uniform.counts());
        }
        let (low, last) = (self.scale.low, self.counts.len() - 1);
        let per_unit =
            self.counts.len() as f64 / (self.scale.high - low) * (1.0 + 4.0 * f64::EPSILON);
        values
            .raw()
            .iter()
            .for_each(|x| self.counts[(((x - low) * per_unit) as u32 as usize).min(last)] += 1);
    }

    fn figure(&self, model: &Model, count: u64) -> Figure {
        let (bins, n) = (self.counts.len(), count as f64);
        // A bar stands over its integer, not to the right of it.
        let centring =
            if self.scale.factor > 1.0 || model.hypothesis.is_discrete() { 0.5 } else { 0.0 };
        let edge = |bin| self.scale.shown(self.scale.part(bin, bins)) - centring;
        let below = |bin| match bin {
            0 => 0.0,
            _ if bin == bins => 1.0,
            _ => model.below(self.scale.part(bin, bins) - 1e-12 * centring, model.roundings()[0]),
        };
        let span = |bin, bottom, top| Extent { left: edge(bin), right: edge(bin + 1), bottom, top };
        let band = (0..bins).map(|bin| {
            let p = (below(bin + 1) - below(bin)).max(0.0);
            let reach = BAND_Z * (n * p * (1.0 - p)).sqrt();
            span(bin, (n * p - reach).max(0.0), n * p + reach)
        });
        let (band, bars): (Vec<Extent>, Vec<Extent>) = (
            band.collect(),
            (0..bins).map(|bin| span(bin, 0.0, self.counts[bin] as f64)).collect(),
        );
        let outside = band
            .iter()
            .zip(&bars)
            .filter(|(band, bar)| !(band.bottom..=band.top).contains(&bar.top))
            .count();
        let tallest = band.iter().chain(&bars).map(|span| span.top).fold(0.0, f64::max);
        let ends = if model.distribution().bounds().1 > self.scale.high {
            " The end bins hold the tails."
        } else {
            ""
        };
        Figure {
            title: format!("Histogram of {} values against {}", grouped(count), model.hypothesis),
            caption: format!(
                "99% of good counts end inside the band; {outside} of these {bins} do not.{ends}"
            ),
            x: self.scale.axis(self.scale.label, edge(0), edge(bins), model),
            y: Axis { is_whole: true, ..Axis::new("count", 0.0, tallest * 1.05) },
            square: false,
            layers: vec![Layer::Band(band), Layer::Bars(bars)],
        }
    }
}

/// The sample's distribution function: exact for a short sample, by buckets for a long one.
pub struct Cumulative {
    as_quantiles: bool,
    kept: Vec<f64>,
    ks: Ks,
    buckets: Vec<u64>,
}

impl Cumulative {
    pub fn new(model: &Model, as_quantiles: bool) -> Self {
        Self {
            as_quantiles,
            kept: Vec::new(),
            ks: Ks::new(model, ReportOptions::default()),
            buckets: vec![0; KEPT],
        }
    }

    /// Values, each with the share of the sample below it and up to it.
    fn steps(&self, model: &Model, count: u64) -> Vec<(f64, f64, f64)> {
        let mut sorted = self.kept.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        let value = |bucket: usize| match model.range().filter(|range| range.size() <= KEPT as u128)
        {
            Some(_) => model.ceil(bucket as f64 / KEPT as f64),
            None => model.distribution().quantile((bucket as f64 + 0.5) / KEPT as f64),
        };
        let weighted: Vec<(f64, u64)> = match count <= KEPT as u64 {
            true => {
                sorted.chunk_by(|a, b| a == b).map(|equal| (equal[0], equal.len() as u64)).collect()
            }
            false => self
                .buckets
                .iter()
                .enumerate()
                .filter(|bucket| *bucket.1 > 0)
                .map(|(bucket, &more)| (value(bucket), more))
                .collect(),
        };
        // A discrete value is spread over many buckets.
        let joined = weighted
            .chunk_by(|a, b| a.0 == b.0)
            .map(|equal| (equal[0].0, equal.iter().map(|part| part.1).sum()));
        let mut seen = 0;
        let step = |(x, more): (f64, u64)| {
            seen += more;
            (x, (seen - more) as f64 / count as f64, seen as f64 / count as f64)
        };
        joined.map(step).collect()
    }

    /// Where the two functions are furthest apart: the value, the sample's share and the hypothesis's.
    fn widest_gap(&self, steps: &[(f64, f64, f64)], model: &Model, count: u64) -> (f64, f64, f64) {
        let rounding = model.roundings()[0];
        let expected = |x: f64| match count <= KEPT as u64 {
            true if model.looks_continuous(count) => {
                (model.distribution().below(x), model.distribution().below(x))
            }
            true => model.interval(x, rounding),
            false if model.hypothesis.is_discrete() => model.interval(x, rounding),
            false => {
                let bucket = (model.distribution().below(x) * KEPT as f64).floor();
                let below = |edge: f64| {
                    if edge >= KEPT as f64 {
                        1.0
                    } else {
                        model.below(model.distribution().quantile(edge / KEPT as f64), rounding)
                    }
                };
                (below(bucket), below(bucket + 1.0))
            }
        };
        let gaps = steps.iter().flat_map(|&(x, before, after)| {
            [(x, before, expected(x).0), (x, after, expected(x).1)]
        });
        gaps.max_by(|a, b| (a.1 - a.2).abs().total_cmp(&(b.1 - b.2).abs())).unwrap_or_default()
    }

    fn ecdf(&self, model: &Model, count: u64) -> Figure {
        let (scale, steps) = (Scale::new(model), self.steps(model, count));
        let (x, seen, expected) = self.widest_gap(&steps, model, count);
        let span = scale.high - scale.low;
        let low = steps[0].0.clamp(scale.low - span / 2.0, scale.low).min(x);
        let high = steps[steps.len() - 1].0.clamp(scale.high, scale.high + span / 2.0).max(x);
        let thinned = steps.chunk_by(|a, b| {
            (a.2 * CURVE_POINTS as f64) as u32 == (b.2 * CURVE_POINTS as f64) as u32
                && b.0 - a.0 < (high - low) / CURVE_POINTS as f64
        });
        let sample = thinned.flat_map(|run| {
            [
                (run[0].0, run[0].1),
                (run[0].0, run[0].2),
                (run[run.len() - 1].0, run[run.len() - 1].2),
            ]
        });
        let hypothesis = (0..=CURVE_POINTS)
            .map(|part| low + (high - low) * part as f64 / CURVE_POINTS as f64)
            .map(|x| (x, model.below(x, model.roundings()[0]).min(1.0)));
        let line = |points: &mut dyn Iterator<Item = Point>, ink| {
            Layer::Line(points.map(|(x, y)| (scale.shown(x), y)).collect(), ink)
        };
        let d = match self
            .ks
            .outcomes(&Context::plain(*model))
            .swap_remove(0)
            .statistic
            .filter(|_| count <= KEPT as u64)
        {
            Some(d) => format!("D = {}", real(d)),
            None => format!("D ≥ {:.2e}", (seen - expected).abs()),
        };
        Figure {
            title: format!("Empirical CDF of {} values against {}", grouped(count), model.hypothesis),
            caption: "The steps are the sample and the faint line the hypothesis; D is the widest gap between them.".to_owned(),
            x: scale.axis(scale.label, scale.shown(low), scale.shown(high), model),
            y: Axis::new("share at or below", 0.0, 1.0),
            square: false,
            layers: vec![
                line(&mut { hypothesis }, Ink::Guide),
                line(&mut [(low, 0.0)].into_iter().chain(sample).chain([(high, 1.0)]), Ink::Data),
                line(&mut [(x, seen.min(expected) - 0.004), (x, seen.max(expected) + 0.004)].into_iter(), Ink::Mark),
                Layer::Label((scale.shown(x), if scale.shown(x) > scale.shown(low + 0.7 * (high - low)) { seen.max(expected) + 0.03 } else { seen.min(expected) - 0.03 }), d, Ink::Mark),
            ],
        }
    }

    fn quantiles(&self, model: &Model, count: u64) -> Figure {
        let (scale, steps, shown) =
            (Scale::new(model), self.steps(model, count), (count as usize).min(CURVE_POINTS));
        let point = |index: usize| {
            let p = (index as f64 + 0.5) / shown as f64;
            let seen = steps[steps.partition_point(|step| step.2 < p).min(steps.len() - 1)].0;
            let expected = scale.shown(model.distribution().quantile(p));
            (if scale.factor > 1.0 { expected.floor() } else { expected }, scale.shown(seen))
        };
        let points: Vec<Point> = (0..shown).map(point).collect();
        let (low, high) = points.iter().fold((f64::MAX, f64::MIN), |(low, high), &(x, y)| {
            (low.min(x).min(y), high.max(x).max(y))
        });
        let (low, high) = (low - 0.02 * (high - low), high + 0.02 * (high - low));
        Figure {
            title: format!("Q-Q plot of {} values against {}", grouped(count), model.hypothesis),
            caption: "A good fit follows the diagonal.".to_owned(),
            x: scale.axis("quantile of the hypothesis", low, high, model),
            y: scale.axis("quantile of the sample", low, high, model),
            square: true,
            layers: vec![
                Layer::Line(vec![(low, low), (high, high)], Ink::Guide),
                Layer::Dots(points),
            ],
        }
    }
}

impl Picture for Cumulative {
    fn feed(&mut self, values: &Plotted) {
        if self.kept.len() < KEPT {
            self.kept.extend(values.raw());
            self.ks.feed(values.block).expect("a short sample fits");
        }
        values
            .unit()
            .iter()
            .for_each(|u| self.buckets[((u * KEPT as f64) as u32 as usize).min(KEPT - 1)] += 1);
    }

    fn figure(&self, model: &Model, count: u64) -> Figure {
        if self.as_quantiles { self.quantiles(model, count) } else { self.ecdf(model, count) }
    }
}
