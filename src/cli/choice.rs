//! The flags that name a generator, shared by `gen` and `rngtheory`.

use crate::error::{Result, bail};
use crate::generator::{PARAMETERS, Spec, numbers};
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use num_bigint::BigInt;
use std::collections::BTreeMap;

/// The generator as typed, before it is checked.
#[derive(Debug, Default)]
pub struct Choice {
    name: Option<String>,
    parts: Vec<String>,
    values: BTreeMap<&'static str, Vec<BigInt>>,
}

impl Choice {
    pub fn is_empty(&self) -> bool {
        self.name.is_none() && self.values.is_empty()
    }

    pub fn spec(&self) -> Result<Spec> {
        let Some(name) = &self.name else {
            bail!("name a generator, such as mt19937 or lcg; gen --list shows them all");
        };
        // The name may be a whole quoted generator, as a composite's parts are.
        let mut spec = Spec::parse(name)?;
        for part in &self.parts {
            spec.parts.push(Spec::parse(part)?);
        }
        for (flag, numbers) in &self.values {
            if spec.values.insert(flag, numbers.clone()).is_some() {
                bail!("{flag} is given twice");
            }
        }
        Ok(spec)
    }
}

impl Args for Choice {
    fn augment_args(command: Command) -> Command {
        let name = Arg::new("name").value_name("NAME").help("The generator: see gen --list");
        let parts = Arg::new("parts")
            .value_name("PART")
            .num_args(1..)
            .action(clap::ArgAction::Append)
            .help(
                "For shuffle, xor and difference: two generators, each quoted with its parameters",
            );
        command.args([name, parts]).args(PARAMETERS.iter().map(|parameter| {
            Arg::new(parameter.long)
                .long(parameter.long)
                .short(
                    parameter.flag.strip_prefix('-').and_then(|letter| letter.parse::<char>().ok()),
                )
                .value_name(parameter.value_name)
                .value_parser(numbers)
                .allow_hyphen_values(true)
                .help(parameter.help)
                .help_heading("Generator parameters")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Choice {
    fn from_arg_matches(found: &ArgMatches) -> clap::error::Result<Self> {
        let given = |long| found.get_one::<Vec<BigInt>>(long).cloned();
        Ok(Self {
            name: found.get_one("name").cloned(),
            parts: found.get_many("parts").into_iter().flatten().cloned().collect(),
            values: PARAMETERS.iter().filter_map(|p| Some((p.flag, given(p.long)?))).collect(),
        })
    }

    fn update_from_arg_matches(&mut self, found: &ArgMatches) -> clap::error::Result<()> {
        *self = Self::from_arg_matches(found)?;
        Ok(())
    }
}
