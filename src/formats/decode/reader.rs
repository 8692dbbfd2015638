//! Runs the decoding stages that `guess` chose, and delivers their values in blocks. The reader
//! also applies `--resolution`, keeps the model of the values up to date, and checks the count of
//! values against `-n` and against any header.

use super::container::bytes::{Bytes, StartOfText, Tee};
use super::message::lossy;
use super::opened::Opened;
use super::options::{Options, Purpose};
use super::selection::column::ColumnIndices;
use super::values::expect::Expect;
use super::values::hints;
use super::values::id_ends::IdEnds;
use super::values::reduce::Reducer;
use super::values::sink::Sink;
use super::values::spelling::Spelling;
use super::{advice, guess};
use crate::encode::format::Format;
use crate::error::{FormatError, Result, advise, bail};
use crate::message::{Flag, Message, message};
use base::escape::printable;
use base::input::{InputSummary, Shortfall, fingerprint};
use base::model::{
    Ends, Grid, Hypothesis, Model, ModelTracker, Rounding, RoundingTracker, Support, Tracking,
};
use base::sample::{BLOCK_LEN, Block, Endian, IdEnd, IdKind};
use std::io::Read;
use std::time::{Duration, Instant};

/// The bytes of consecutive ordinary lines that are needed before reading ahead on other threads. An unusual
/// line wastes the jobs after it, and this keeps the waste small beside the useful work.
const READ_AHEAD_AFTER: usize = 2 << 20;
/// A format that was guessed from a shorter first block is guessed again once this many values have
/// been read. This is a design choice: more values give better evidence, but expose a wrong guess
/// later.
const RECHECK_AFTER: u64 = 256;
/// Impossible values are counted for this long. That covers millions, and does not hold up the error on an endless input.
const MAX_COUNTING_TIME: Duration = Duration::from_millis(250);

/// Why the input cannot be read, with its start if it is text.
pub(super) type Unread = (FormatError, Option<StartOfText>);

/// A stream of blocks of values, decoded from one input.
pub struct Reader<'a> {
    bytes: Bytes<'a>,
    options: Options,
    opened: Opened,
    sink: Sink,
    /// The indices of the current block in the sink, which may hold values beyond it.
    current: std::ops::Range<usize>,
    /// Present under `--resolution`, to keep the top bits of each value.
    reducer: Option<Reducer>,
    tracker: ModelTracker,
    count: u64,
    /// Whether the block that `open` decoded has yet to be delivered.
    first_block_pending: bool,
    /// Whether the decoder has run out of input. The sink may still hold values.
    input_ended: bool,
    /// Whether the last block has been decoded, because of the end of the input or the limit.
    ended: bool,
    /// The result of `failure_hint`, worked out from the first block.
    hint: Option<Message>,
    fingerprint: Option<String>,
    assumed_rounding: Option<Rounding>,
    looks_like_chain: bool,
}

impl<'a> Reader<'a> {
    /// Detects the format and reads the first block, which determines the model.
    pub fn open(input: impl Read + 'a, options: &Options, tee: Option<Tee<'a>>) -> Result<Self> {
        Self::of_bytes(Bytes::new(Box::new(input), tee, options), options)
            .map_err(|unread| advice::added_to(*unread))
    }

    /// As [`Self::open`], with no advice in an error.
    pub(super) fn of_bytes(
        mut bytes: Bytes<'a>,
        options: &Options,
    ) -> std::result::Result<Self, Box<Unread>> {
        let options =
            &guess::settled(&mut bytes, options).map_err(|error| Box::new((error, None)))?;
        let opened = guess::open(&mut bytes, options)
            .map_err(|error| Box::new((error, bytes.start_of_text.take())))?;
        let mut sink = Sink::new(opened.expect, opened.spelling.clone(), options.rows);
        sink.hypothesis = options.hypothesis.clone();
        sink.keeps_whole_uuids = options.keeps_whole_ids;
        if options.block.is_none() {
            sink.counts_impossible = options.purpose == Purpose::Sample;
            sink.read_ahead_after = options.read_ahead_after.unwrap_or(READ_AHEAD_AFTER);
        }
        sink.id_ends = options.id_kind(&opened.spelling).map(|_| IdEnds::default());

        let mut reader = Self {
            bytes,
            options: options.clone(),
            opened,
            sink,
            current: 0..0,
            reducer: None,
            tracker: ModelTracker::fixed(Model::reals(options.hypothesis.clone())),
            count: 0,
            first_block_pending: true,
            input_ended: false,
            ended: false,
            hint: None,
            fingerprint: None,
            assumed_rounding: None,
            looks_like_chain: false,
        };
        let started = reader.decode_block().and_then(|()| match reader.count {
            0 => bail!("no values in the input"),
            _ => reader.init_model(),
        });
        // An impossible value may be the generator's bug, which other flags would only hide.
        let start_of_text =
            reader.bytes.start_of_text.take().filter(|_| reader.sink.impossible.is_none());
        started.map(|()| reader).map_err(|error| Box::new((error, start_of_text)))
    }

    /// Builds the model of the values. This must follow the first block, because a first row or a
    /// UUID's version may determine the range.
    fn init_model(&mut self) -> Result<()> {
        let expect = self.sink.store.expect;
        let is_sample = self.options.purpose == Purpose::Sample;
        let first = self.sink.store.block().slice(self.current.clone());
        self.fingerprint = fingerprint(first).filter(|_| is_sample);
        let reducer = |bits| Reducer::new(expect, bits, is_sample, first);
        self.reducer = self.options.resolution.map(reducer).transpose()?.flatten();
        let range = self.reducer.as_ref().map_or(expect, |reducer| reducer.kept.expect).range();
        let mut model = range.map_or_else(|| Model::reals(self.hypothesis()), Model::integers);
        model.symbols = self.symbols().filter(|_| is_sample).map(Into::into);
        model.declared_bits = self.options.resolution;
        self.tracker = ModelTracker::fixed(model);
        if is_sample && !self.options.is_untracked {
            self.tracker = self.tracking().start();
        }
        self.refine_block();
        if let (true, Block::Real(first)) = (is_sample, self.block()) {
            (self.assumed_rounding, self.looks_like_chain) =
                (RoundingTracker::assumed(first, &self.model()), hints::are_dependent(first));
        }
        self.hint = match (range, self.block(), &self.sink.spelling) {
            _ if !is_sample || self.tracker.is_recast() => None,
            (_, block, Spelling::Symbols(alphabet)) => self
                .row_len()
                .and_then(|length| hints::for_failed_tokens(block, alphabet, length))
                .or_else(|| hints::for_failed_symbols(block, alphabet)),
            (_, block, Spelling::Uuid(version)) => hints::for_failed_uuids(block, *version),
            (Some(range), block, _) => hints::for_failure(block, range, self.opened.words),
            (None, Block::Real(reals), _) if expect != Expect::AnyNumber => {
                let raw_type = self.opened.words.and_then(|words| words.float_type());
                raw_type
                    .and_then(|float| hints::for_other_half(reals, float, &self.model()))
                    .or_else(|| hints::for_failed_reals(reals, &self.model()))
            }
            _ => None,
        };
        Ok(())
    }

    /// How the values of an untracked reader are to be tracked.
    pub fn tracking(&self) -> Tracking {
        Tracking {
            given: self.tracker.given().clone(),
            hypothesis: self.hypothesis(),
            infers_grid: !self.options.verbatim,
            float_type: self.opened.float_type,
        }
    }

    /// What the values of an ID are, if [`Self::take_id_ends`] has any to give.
    pub fn id_kind(&self) -> Option<IdKind> {
        self.options.id_kind(&self.sink.spelling)
    }

    /// Whether the values are the characters of IDs, or the halves of UUIDs, whose random part is yet to be found.
    pub fn has_whole_ids(&self) -> bool {
        self.options.are_ids
            || self.options.keeps_whole_ids
                && matches!(self.sink.spelling, Spelling::Uuid(Some(version)) if version != 4)
    }

    /// The ends of the IDs that the current block completes.
    pub fn take_id_ends(&mut self) -> Vec<IdEnd> {
        self.sink.id_ends.as_mut().map(|ends| ends.take(self.count)).unwrap_or_default()
    }

    /// Returns the next block. It holds `BLOCK_LEN` values unless it is the last or ends at a
    /// multiple of `Options::block`.
    pub fn next_block(&mut self) -> Result<Option<Block<'_>>> {
        Ok(self.advance()?.then(|| self.block()))
    }

    /// Moves to the next block, and returns false if there is none.
    pub fn advance(&mut self) -> Result<bool> {
        if !std::mem::take(&mut self.first_block_pending) {
            self.decode_block()?;
            self.refine_block();
        }
        if let (
            Some(rounding),
            Model { support: Support::Reals { grid: Grid::Decimals(_), ends }, .. },
        ) = (self.options.hypothesis.rounding, self.tracker.given())
            && self.options.hypothesis.distribution.is_standard()
            && *ends != Ends::of(rounding)
            && !self.options.verbatim
        {
            bail!(
                "the values include {}, which their stated rounding never gives",
                u8::from(rounding != Rounding::Up)
            );
        }
        Ok(!self.current.is_empty())
    }

    pub fn block(&self) -> Block<'_> {
        self.tracker.tested(match &self.reducer {
            Some(reducer) => reducer.kept.block(),
            None => self.sink.store.block().slice(self.current.clone()),
        })
    }

    /// The symbols that the values 0 to k - 1 stand for, if they are symbols.
    fn symbols(&self) -> Option<&[String]> {
        match &self.sink.spelling {
            Spelling::Symbols(alphabet) => Some(alphabet.labels()),
            _ => None,
        }
    }

    /// The number of values in each row, if all the rows so far hold the same number above 1.
    pub fn row_len(&self) -> Option<usize> {
        self.opened.row_len.or(self.sink.rows.common_len())
    }

    /// The names of the columns in a row, if each has one.
    pub fn column_names(&self) -> Option<Vec<String>> {
        let names = self.opened.decoder.column_names().unwrap_or(&self.opened.column_names);
        (Some(names.len()) == self.row_len())
            .then(|| names.iter().map(|name| printable(name)).collect())
    }

    /// What the user calls each column of a row: its name, or else its number.
    pub fn column_titles(&self) -> Vec<String> {
        let (indices, width) = (
            self.options.column_indices().unwrap_or(ColumnIndices::ALL),
            self.row_len().unwrap_or(1),
        );
        let numbers = indices.within(indices.open_from.unwrap_or(0) + width).take(width);
        self.column_names()
            .unwrap_or_else(|| numbers.map(|index| (index + 1).to_string()).collect())
    }

    /// The text that each value stands for, under [`Purpose::Categories`].
    pub fn categories(&self) -> Vec<String> {
        let mut texts = vec![String::new(); self.sink.categories.len()];
        self.sink.categories.iter().for_each(|(text, &index)| texts[index as usize] = lossy(text));
        texts
    }

    /// The way of rounding that fits the first block best, if the values do not show it and it matters.
    pub fn assumed_rounding(&self) -> Option<Rounding> {
        self.assumed_rounding
    }

    /// Whether the neighbours in the first block are strongly correlated, as those of a Markov chain are.
    pub fn looks_like_chain(&self) -> bool {
        self.looks_like_chain
    }

    /// The number of bytes of text above the values.
    pub(super) fn skipped(&self) -> usize {
        self.opened.skip
    }

    /// The number of columns, if the values are those of several.
    pub fn pooled(&self) -> Option<usize> {
        self.opened.pooled.or(self.opened.decoder.column_names().map(<[_]>::len))
    }

    /// Whether the integers were given the widest range, under [`Options::any_range`].
    pub fn has_any_range(&self) -> bool {
        self.opened.has_any_range
    }

    /// The model of the values in the blocks.
    pub fn model(&self) -> Model {
        self.tracker.model()
    }

    /// What the user asked to test.
    pub fn hypothesis(&self) -> Hypothesis {
        self.options.hypothesis.clone()
    }

    pub fn is_raw_binary(&self) -> bool {
        self.opened.words.is_some()
    }

    /// The width of the words of raw binary input.
    pub fn word_bytes(&self) -> Option<usize> {
        self.opened.words.map(|words| words.width)
    }

    /// The byte order of raw binary input.
    pub fn endian(&self) -> Option<Endian> {
        self.opened.words.map(|words| words.endian)
    }

    /// Whether reading was stopped from outside, before the input ended.
    pub fn was_stopped(&self) -> bool {
        self.bytes.stopped.is_some()
    }

    /// The number of values decoded so far, including the current block.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Describes how the input was read, for the start of a report.
    pub fn summary(&self) -> InputSummary {
        let resolution = if self.opened.expect == Expect::Counts {
            "counts".to_owned()
        } else if self.options.purpose == Purpose::Categories {
            "categories".to_owned()
        } else if self.opened.has_any_range {
            "integers".to_owned()
        } else {
            self.symbols()
                .map_or(self.tracker.given().resolution(), |all| format!("{} symbols", all.len()))
        };
        let mut qualifiers = self.opened.qualifiers.clone();
        let pooled = self.pooled().filter(|_| !self.options.rows && self.opened.row_len.is_none());
        qualifiers.extend(pooled.map(|columns| format!("{columns} columns pooled")));
        if let Spelling::Uuid(Some(version)) = self.sink.spelling {
            let halves =
                if self.has_whole_ids() { "" } else { ", each UUID's random bits as two values" };
            qualifiers.push(format!("version {version}{halves}"));
        }
        let fingerprint = self.fingerprint.clone();
        InputSummary {
            qualifiers,
            fingerprint,
            ..InputSummary::new(
                if self.options.are_ids { Format::Id.name() } else { self.opened.format },
                self.count,
                resolution,
            )
        }
    }

    /// Notes on everything that was skipped, and on why reading stopped if the input had not ended.
    pub fn notes(&self) -> Vec<Message> {
        let stopped = self
            .bytes
            .stopped
            .map(|reason| format!("{reason}: this covers the values read until then").into());
        let notes = self.opened.notes.iter().cloned();
        notes
            .chain(self.tracker.notes().map(|note| note.to_string().into()))
            .chain(self.opened.decoder.note())
            .chain(stopped)
            .collect()
    }

    /// Returns `Some` once reading has ended before the count that was asked for.
    pub fn shortfall(&self) -> Option<Shortfall> {
        let asked = self.options.limit.filter(|&limit| self.ended && self.count < limit)?;
        Some(Shortfall { count: self.count, asked, interrupted: self.was_stopped() })
    }

    /// Advice for input whose lines are shuffles or draws. Call it while the first block is current.
    pub fn row_hint(&self) -> Option<Message> {
        hints::for_rows_without_repeats(self.block(), self.model().range()?, self.row_len()?)
    }

    /// A format mistake that would explain a failure.
    pub fn failure_hint(&self) -> Option<Message> {
        self.hint.clone()
    }

    /// Under `--pass`, copies the unread input to the output.
    pub fn pass_rest(&mut self) -> Result<()> {
        self.bytes.pass_rest()
    }

    /// Makes `current` the next block, decoding more input if the sink holds too few values.
    fn decode_block(&mut self) -> Result<()> {
        let mut start = self.current.end;
        self.current = start..start;
        if self.ended {
            return Ok(());
        }
        let Options { limit, block, .. } = self.options;
        let allowed = limit.map_or(u64::MAX, |limit| limit - self.count);
        let to_boundary = block.map_or(u64::MAX, |block| block - self.count % block);
        let want = allowed.min(to_boundary).min(BLOCK_LEN as u64) as usize;
        if self.sink.store.len() - start < want && !self.input_ended {
            self.sink.id_ends.iter_mut().for_each(|ends| ends.dropped += start as u64);
            self.sink.store.drop_first(std::mem::take(&mut start));
            (self.sink.target_len, self.sink.max_len) = (want, allowed);
            let decoded = self.opened.decoder.decode(&mut self.bytes, &mut self.sink);
            if self.sink.impossible.is_some() {
                return Err(self.impossible_values_error(decoded.is_ok()));
            }
            decoded?;
            self.input_ended = self.sink.wants_more();
        }
        self.current = start..self.sink.store.len().min(start + want);
        self.count += self.current.len() as u64;
        let fell_short = self.current.len() < want;
        self.ended = fell_short || Some(self.count) == limit;
        if self.ended && !fell_short {
            self.opened.decoder.finish_line(&mut self.bytes)?;
        }
        if self.ended {
            self.bytes.release()?;
        }
        if self.ended || self.count >= RECHECK_AFTER {
            self.recheck_guess()?;
        }
        self.check_count(fell_short && self.bytes.stopped.is_none())
    }

    /// Counts the impossible values in the rest of the input, if it `is_readable`, and returns the error for them.
    fn impossible_values_error(&mut self, mut is_readable: bool) -> FormatError {
        let (start, mut total) = (Instant::now(), self.count + self.sink.store.len() as u64);
        let limit = self.options.limit.unwrap_or(u64::MAX);
        while is_readable
            && !self.sink.wants_more()
            && total < limit
            && start.elapsed() < MAX_COUNTING_TIME
        {
            self.sink.store.truncate(0);
            (self.sink.target_len, self.sink.max_len) =
                ((limit - total).min(BLOCK_LEN as u64) as usize, limit - total);
            is_readable = self.opened.decoder.decode(&mut self.bytes, &mut self.sink).is_ok();
            total += self.sink.store.len() as u64;
        }
        let has_ended = is_readable && self.sink.wants_more() && !self.was_stopped();
        self.sink.impossible.as_ref().expect("one has come").error(
            self.sink.store.expect,
            total,
            has_ended,
        )
    }

    /// Applies `--resolution` to the current block, and passes the block to the model tracker.
    fn refine_block(&mut self) {
        let store = &mut self.sink.store;
        let current = self.current.clone();
        match &mut self.reducer {
            Some(reducer) => {
                reducer.reduce(store.block().slice(current));
                self.tracker.accept(reducer.kept.block())
            }
            None if store.expect.range().is_none() => {
                self.tracker.accept_reals(&mut store.reals[current])
            }
            None => self.tracker.accept(store.block().slice(current)),
        }
    }

    /// Guesses the format again from everything read so far, and fails if the result differs. A
    /// short first block is weak evidence: an index column, for example, does not show in two rows.
    /// Only the first call does anything, since it takes the saved bytes.
    fn recheck_guess(&mut self) -> Result<()> {
        let was_short =
            self.options.block.is_some_and(|block| block < RECHECK_AFTER && self.count > block);
        // The last value that `-n` allows is complete, so its line counts as evidence too.
        let end_line = Some(self.count) == self.options.limit && !self.is_raw_binary();
        let opening = self.bytes.take_head(self.input_ended, end_line);
        let Some(mut opening) = opening.filter(|_| was_short) else { return Ok(()) };
        // A guess from fewer bytes than the first one used could reject valid input.
        let has_more =
            opening.is_complete() || opening.window().len() as u64 > self.opened.examined;
        if self.opened.is_whole_file || !has_more {
            return Ok(());
        }
        let second_guess =
            guess::open(&mut opening, &Options { block: None, ..self.options.clone() })
                .map_err(|error| advice::added_to((error, opening.start_of_text.take())))?;
        let reading = |opened: &Opened| {
            let style =
                if let Spelling::Number(style) = opened.spelling { Some(style) } else { None };
            (opened.format, opened.expect, style)
        };
        let is_read_alike = reading(&second_guess) == reading(&self.opened);
        if is_read_alike && second_guess.skip == self.opened.skip {
            return Ok(());
        }
        let alternative =
            message!(", or name the format with {Format} and the values with {Range} or {Column}");
        advise!(
            "the first block was too short to show how the input is written: use a {Block} of {} or more{}",
            RECHECK_AFTER,
            (!is_read_alike).then_some(alternative)
        )
    }

    /// Fails if the number of values contradicts a header, or falls short of the limit.
    fn check_count(&self, input_ended: bool) -> Result<()> {
        let count = self.count;
        match (self.opened.declared_count, self.shortfall()) {
            (Some(declared_count), _) if count > declared_count => {
                advise!(
                    "the header's count is {}, but more values follow: mend the header, or stop there with {Count} {}",
                    declared_count,
                    declared_count
                )
            }
            (Some(declared_count), _) if input_ended && count < declared_count => {
                advise!(
                    "the header's count is {}, but the input holds {} values: it was cut off; test what is there with {Count} {}",
                    declared_count,
                    count,
                    count
                )
            }
            (_, Some(shortfall)) if input_ended && !self.options.may_fall_short => {
                bail!("{}", shortfall.described(Flag::Count.usual_name()))
            }
            _ => Ok(()),
        }
    }
}
