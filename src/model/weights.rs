//! A finite law, from one weight for each value.

#[derive(Debug, PartialEq)]
pub struct Weights {
    /// The first value.
    pub low: f64,
    /// Each value's chance, and the chance of the values before each and after the last.
    pub probabilities: Vec<f64>,
    below: Vec<f64>,
    at_least: Vec<f64>,
    written: String,
}

impl Weights {
    /// It lasts as long as the program, so that a distribution can be copied freely.
    pub fn new(weights: &[f64], low: f64) -> &'static Self {
        let total: f64 = weights.iter().sum();
        let probabilities: Vec<f64> = weights.iter().map(|weight| weight / total).collect();
        let running = |probabilities: &mut dyn Iterator<Item = &f64>| {
            let sums = probabilities.scan(0.0, |sum, chance| {
                *sum += chance;
                Some(f64::min(*sum, 1.0))
            });
            [0.0].into_iter().chain(sums).collect::<Vec<f64>>()
        };
        let (below, mut at_least) =
            (running(&mut probabilities.iter()), running(&mut probabilities.iter().rev()));
        at_least.reverse();
        let written = match weights.len() {
            ..=16 => format!(
                "weights {}",
                weights
                    .iter()
                    .map(|&weight| (weight as f32).to_string())
                    .collect::<Vec<_>>()
                    .join(",")
            ),
            count => format!("{count} weights"),
        };
        Box::leak(Box::new(Self { low, probabilities, below, at_least, written }))
    }

    /// P(X < x) and P(X >= x).
    pub fn split_at(&self, x: f64) -> (f64, f64) {
        let place = (x.ceil() - self.low).clamp(0.0, self.probabilities.len() as f64) as usize;
        (self.below[place], self.at_least[place])
    }

    /// The first and last values that can come up.
    pub fn bounds(&self) -> (f64, f64) {
        let mut possible = (0..self.probabilities.len())
            .filter(|&place| self.probabilities[place] > 0.0)
            .map(|place| self.low + place as f64);
        let first = possible.next().unwrap_or(self.low);
        (first, possible.next_back().unwrap_or(first))
    }
}

impl std::fmt::Display for Weights {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.written)
    }
}

/// Numbers or fractions, separated by commas or colons.
pub fn parse(text: &str) -> Result<Vec<f64>, String> {
    let weight = |word: &str| {
        let (above, below) = word
            .trim()
            .trim_end_matches('%')
            .split_once('/')
            .unwrap_or((word.trim().trim_end_matches('%'), "1"));
        let weight = above.parse::<f64>().ok()? / below.parse::<f64>().ok()?;
        (0.0..=1e100).contains(&weight).then_some(weight)
    };
    let weights: Option<Vec<f64>> = text.split([',', ':']).map(weight).collect();
    weights.filter(|weights| weights.iter().filter(|&&weight| weight > 0.0).count() > 1).ok_or(
        "expected weights such as 9,3,3,1 or 1/2,1/4,1/4: none negative, and at least two above 0"
            .to_owned(),
    )
}
