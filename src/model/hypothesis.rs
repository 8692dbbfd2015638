//! What `--dist` names.

use super::distribution::Distribution;
use super::families::{DISTRIBUTIONS, Domain, Parameters};
use std::{fmt, str::FromStr};

/// A distribution, or just its family when the parameters are to be estimated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hypothesis {
    pub distribution: Distribution,
    pub estimated: bool,
}

impl Hypothesis {
    pub const STANDARD: Self = Self { distribution: Distribution::STANDARD, estimated: false };

    /// Whether the values are whole numbers.
    pub fn is_discrete(self) -> bool {
        self.distribution.is_discrete()
    }
}

impl Default for Hypothesis {
    fn default() -> Self {
        Self::STANDARD
    }
}

impl fmt::Display for Hypothesis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spec = self.distribution.to_string();
        match spec.split_once(':') {
            Some((family, _)) if self.estimated => write!(f, "{family} (estimated)"),
            _ => f.write_str(&spec),
        }
    }
}

type Signature = &'static [(&'static str, Domain)];
type Make = fn(Parameters) -> Distribution;

/// The families whose parameters may go unnamed, or be left out to be estimated.
const CLASSIC: [(&str, Signature, Parameters, Make); 4] = [
    ("uniform", &[("a", Domain::Any), ("b", Domain::Any)], [0.0, 1.0], |[low, high]| {
        Distribution::Uniform { low, high }
    }),
    ("normal", &[("mean", Domain::Any), ("sd", Domain::Positive)], [0.0, 1.0], |[mean, sd]| {
        Distribution::Normal { mean, sd }
    }),
    ("exp", &[("rate", Domain::Positive)], [1.0, 0.0], |[rate, _]| Distribution::Exponential {
        rate,
    }),
    ("poisson", &[("mean", Domain::Positive)], [1.0, 0.0], |[mean, _]| Distribution::Poisson {
        mean,
    }),
];

/// Other programs' names for the families.
const ALSO_CALLED: [(&str, &str); 12] = [
    ("norm", "normal"),
    ("gauss", "normal"),
    ("gaussian", "normal"),
    ("expon", "exp"),
    ("chisq", "chi2"),
    ("chi-square", "chi2"),
    ("chi-squared", "chi2"),
    ("student", "t"),
    ("lognorm", "lognormal"),
    ("lnorm", "lognormal"),
    ("binom", "binomial"),
    ("geom", "geometric"),
];

/// As in `gamma:shape=,scale=`, with `value` after each sign.
fn spelled(family: &str, signature: Signature, value: impl Fn(usize) -> String) -> String {
    let each =
        signature.iter().enumerate().map(|(place, (name, _))| format!("{name}={}", value(place)));
    format!("{family}:{}", each.collect::<Vec<_>>().join(","))
}

/// Every form, for help and errors.
pub fn forms() -> String {
    let named =
        DISTRIBUTIONS.iter().map(|law| spelled(law.name, law.parameters, |_| String::new()));
    format!(
        "uniform, uniform:A,B, normal:MEAN,SD, exp:RATE, poisson:MEAN, {}",
        named.collect::<Vec<_>>().join(", ")
    )
}

/// The parameters in the signature's order. A rate may stand for a scale, and the other way round.
fn parameters(
    family: &str,
    signature: Signature,
    list: &str,
    may_go_unnamed: bool,
) -> Result<Parameters, String> {
    let given: Vec<(&str, &str)> = list
        .split(',')
        .filter(|part| !part.is_empty())
        .map(|part| part.split_once('=').unwrap_or(("", part)))
        .collect();
    let misspelt = |problem: String| {
        let value = |place: usize| {
            given
                .get(place)
                .filter(|_| {
                    given.len() == signature.len() && given.iter().all(|part| part.0.is_empty())
                })
                .map_or(signature[place].0.to_uppercase(), |part| part.1.to_owned())
        };
        let or_rate = if family == "gamma" { " (or rate= in place of scale=)" } else { "" };
        format!("{problem}: write {}{or_rate}", spelled(family, signature, value))
    };
    let mut found = [None; 2];
    for (index, &(name, value)) in given.iter().enumerate() {
        let (name, inverted) = match (family, name.trim()) {
            ("gamma", "rate") => ("scale", true),
            ("exp", "scale" | "mean") => ("rate", true),
            (_, name) => (name, false),
        };
        let place = match name {
            "" if !may_go_unnamed => {
                return Err(misspelt(format!(
                    "the parameters of {family} are named, since conventions differ"
                )));
            }
            "" => Some(index)
                .filter(|&index| index < signature.len())
                .ok_or_else(|| misspelt("too many parameters".to_owned()))?,
            _ => signature
                .iter()
                .position(|known| known.0 == name)
                .ok_or_else(|| misspelt(format!("{family} has no parameter {name}")))?,
        };
        let (name, domain) = signature[place];
        let number = value.trim().parse::<f64>().ok().map(|x| if inverted { 1.0 / x } else { x });
        let number = number
            .filter(|&x| domain.holds(x))
            .ok_or_else(|| format!("{name} must be {}", domain.words()))?;
        if found[place].replace(number).is_some() {
            return Err(misspelt(format!("{name} is given twice")));
        }
    }
    match (0..signature.len()).find(|&place| found[place].is_none()) {
        Some(missing) => Err(misspelt(format!("{family} needs {}", signature[missing].0))),
        None => Ok(found.map(Option::unwrap_or_default)),
    }
}

impl FromStr for Hypothesis {
    type Err = String;

    fn from_str(spec: &str) -> Result<Self, String> {
        let (family, list) = spec.split_once(':').unwrap_or((spec, ""));
        let family = if family == "exponential" { "exp" } else { family };
        if let Some(&(_, signature, standard, make)) = CLASSIC.iter().find(|row| row.0 == family) {
            let bare = !spec.contains(':');
            let distribution =
                make(if bare { standard } else { parameters(family, signature, list, true)? });
            if !distribution.is_proper() {
                return Err("needs A below B, and a Poisson MEAN of at most 1e14".into());
            }
            return Ok(Self { distribution, estimated: bare && family != "uniform" });
        }
        let Some(law) = DISTRIBUTIONS.iter().find(|law| law.name == family) else {
            let lower = family.to_lowercase();
            let meant = ALSO_CALLED
                .iter()
                .find(|names| names.0 == lower)
                .map_or(&lower[..], |names| names.1);
            let mut known = DISTRIBUTIONS
                .iter()
                .map(|law| (law.name, law.parameters))
                .chain(CLASSIC.map(|row| (row.0, row.1)));
            return Err(match known.find(|row| row.0 == meant) {
                Some((name, signature)) => format!(
                    "write {}",
                    spelled(name, signature, |place| signature[place].0.to_uppercase())
                ),
                None => format!("expected one of {}", forms()),
            });
        };
        let distribution =
            Distribution::Named(law, parameters(family, law.parameters, list, false)?);
        Ok(Self { distribution, estimated: false })
    }
}
