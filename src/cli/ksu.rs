//! This module is the `ksu` tool: the Kolmogorov-Smirnov and Anderson-Darling tests of fit, and the
//! two-sample Kolmogorov-Smirnov test. The statistics are defined in [`crate::statistic`], and
//! [`super::single`] runs them.

use super::single::{FilterFlags, epilogue};
use super::{Status, Tool, files, streams};
use crate::decode::{Options, Purpose, Reader};
use crate::statistic::error::TestError;

use crate::error::{Result, bail};

use crate::statistic::anderson_darling::AndersonDarling;
use crate::statistic::ks::Ks;
use crate::statistic::two_sample::{SortableSample, TwoSample};
use clap::{Parser, ValueEnum};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const TOOL: &str = "ksu";

/// Kolmogorov-Smirnov and Anderson-Darling tests of fit, and of two samples
///
/// D is the largest gap between the sample's distribution function and the hypothesis's. Its
/// p-value is for the sample's own size, and allows for estimated parameters and for rounded or
/// discrete values. D is exact up to 2^26 values, and bounded from both sides after that.
#[derive(Debug, Parser)]
#[command(name = "ksu", after_help = epilogue!("  gen lcg --seed 7 | ksu
  echo 5 6 6 17 25 39 60 61 72 74 104 150 | ksu --dist exp:0.01 --table
  gen pcg64 | rngcat --dist normal:10,2 | ksu --dist normal --test ad --json
  gen numpy > reference.txt; gen python | ksu --against reference.txt"))]
pub struct Ksu {
    /// The statistic
    #[arg(long, value_name = "NAME", default_value = "ks")]
    test: Distance,

    /// Test whether the values and those in FILE, read with the same flags, share a distribution
    #[arg(long, value_name = "FILE", conflicts_with_all = ["dist", "weights", "block"])]
    against: Option<PathBuf>,

    #[command(flatten)]
    common: FilterFlags,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum Distance {
    /// Kolmogorov-Smirnov's D
    Ks,
    /// Anderson-Darling's A², which weighs the tails more
    Ad,
}

impl Tool for Ksu {
    fn run(self) -> Result<Status> {
        let options = self.common.options(Purpose::Sample)?;
        let report_options = self.common.report_options();
        if let Some(path) = &self.against {
            return self.compare(path, options);
        }
        self.common.run(TOOL, &options, None, &|model, _| match self.test {
            Distance::Ks => Ok(Box::new(Ks::new(model, report_options))),
            Distance::Ad => Ok(Box::new(AndersonDarling::new(model, report_options)?)),
        })
    }
}

impl Ksu {
    /// Runs the two-sample test. The reference sample at `path` is read first, in full whatever
    /// `-n` says, and the main input is then tested against it.
    fn compare(&self, path: &Path, options: Options) -> Result<Status> {
        let input = &self.common.input;
        let report_options = self.common.report_options();
        if self.test == Distance::Ad {
            bail!("--against compares two samples by D alone: leave out --test ad");
        }
        if files::unless_dash(Some(path)).is_none()
            && input.file_name().is_none()
            && input.run.is_empty()
        {
            bail!("stdin can be only one of the two samples: name a file for the other");
        }
        let options = Options { verbatim: true, any_number: true, ..options };
        let reference_options = Options { limit: None, ..options.clone() };
        let read_sorted = |reader: &mut Reader| {
            let mut kept = SortableSample::new(&reader.model(), report_options);
            while let Some(block) = reader.next_block()? {
                kept.add(block)?;
            }
            Ok(Arc::<[f64]>::from(kept.sorted()))
        };
        let name = format!("{:?}", path.display().to_string());
        let (reference, reader) = input
            .for_file(path)
            .read(TOOL, &reference_options, false, read_sorted)
            .map_err(|error| error.at(&name[..]))?;
        if reader.was_stopped() {
            bail!("interrupted while reading {name}");
        }
        reader.notes().iter().for_each(|note| streams::note(TOOL, &format!("{name}: {note}")));
        let range = reader.model().range();
        self.common.run(TOOL, &options, None, &|model, _| match model.range() == range {
            true => Ok(Box::new(TwoSample {
                sample: SortableSample::new(model, report_options),
                reference: reference.clone(),
                name: name.clone(),
            })),
            false => Err(TestError::UnlikeSamples),
        })
    }
}
