//! Saved states. The format is documented in man/guide/generators.md; later releases must open it.

use super::{Generator, Spec};
use crate::error::{Result, bail, invalid};
use num_bigint::{BigInt, BigUint};
use serde::{Deserialize, Serialize};

const VERSION: u64 = 1;
/// Far above any state word, and short enough to parse at once.
const MAX_DIGITS: usize = 20_000;

/// Everything needed to go on where a run stopped.
pub struct Saved {
    pub spec: Spec,
    pub seeds: Option<(BigInt, BigInt)>,
    /// Values between the seed and this state.
    pub position: BigUint,
    /// The position at which the next stream begins, when the run was on a stream.
    pub stream_end: Option<BigUint>,
    pub words: Vec<BigUint>,
}

#[derive(Serialize, Deserialize)]
struct File {
    version: u64,
    generator: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    seeds: Option<String>,
    position: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    stream_end: Option<String>,
    state: Vec<String>,
}

impl Saved {
    pub fn to_json(&self) -> String {
        let file = File {
            version: VERSION,
            generator: self.spec.to_string(),
            seeds: self.seeds.as_ref().map(|(first, last)| format!("{first}..{last}")),
            position: self.position.to_string(),
            stream_end: self.stream_end.as_ref().map(BigUint::to_string),
            state: self.words.iter().map(BigUint::to_string).collect(),
        };
        serde_json::json!(file).to_string() + "\n"
    }

    pub fn from_json(bytes: &[u8]) -> Result<Self> {
        let damaged = |why: serde_json::Error| invalid!("not a saved state: {why}");
        // The version comes first, since a later one may have other fields.
        let value: serde_json::Value = serde_json::from_slice(bytes).map_err(damaged)?;
        if let Some(version) = value["version"].as_u64().filter(|&version| version != VERSION) {
            bail!("the state is in format version {version}; this release reads version {VERSION}");
        }
        let file = File::deserialize(value).map_err(damaged)?;
        let number = |text: &String| {
            let parsed = (text.len() <= MAX_DIGITS).then(|| text.parse::<BigUint>().ok());
            parsed.flatten().ok_or_else(|| invalid!("'{text:.40}' is not a decimal integer"))
        };
        let seeds = file.seeds.as_deref().map(crate::math::notation::interval).transpose();
        Ok(Self {
            spec: Spec::parse(&file.generator)?,
            seeds: seeds.map_err(|why| invalid!("seeds: {why}"))?,
            position: number(&file.position)?,
            stream_end: file.stream_end.as_ref().map(number).transpose()?,
            words: file.state.iter().map(number).collect::<Result<_>>()?,
        })
    }

    pub fn restore(&self, generator: &mut dyn Generator) -> Result<()> {
        let mut words = SavedWords(self.words.iter());
        generator.load(&mut words)?;
        match words.0.len() {
            0 => Ok(()),
            extra => bail!("the state has {extra} words too many for {}", self.spec.name),
        }
    }
}

/// The words of a saved state, checked as they are taken.
pub struct SavedWords<'a>(std::slice::Iter<'a, BigUint>);

impl SavedWords<'_> {
    pub fn big(&mut self, limit: &BigUint) -> Result<BigUint> {
        match self.0.next() {
            Some(word) if word < limit => Ok(word.clone()),
            Some(word) => bail!("the state word {word} is not below {limit}"),
            None => bail!("the state has too few words"),
        }
    }

    /// The next word, from 0 to `max`.
    pub fn up_to<T: Into<BigUint> + TryFrom<BigUint>>(&mut self, max: T) -> Result<T> {
        let word = self.big(&(max.into() + 1u8))?;
        T::try_from(word).map_err(|_| invalid!("a state word is too large"))
    }

    pub fn fill<T>(&mut self, state: &mut [T], max: T) -> Result<()>
    where
        T: Copy + Into<BigUint> + TryFrom<BigUint>,
    {
        for slot in state {
            *slot = self.up_to(max)?;
        }
        Ok(())
    }
}

/// Machine words as state words.
pub fn words<T: Copy + Into<BigUint>>(state: &[T]) -> Vec<BigUint> {
    state.iter().map(|&word| word.into()).collect()
}
