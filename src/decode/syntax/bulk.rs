//! Runs the fast path, on two cores once a long stretch of the input has proved ordinary.

use super::lines::LineParser;
use crate::decode::container::bytes::Bytes;
use crate::decode::values::sink::Sink;
use crate::decode::values::store::Store;
use crate::error::{Result, invalid};
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

/// Ordinary bytes in a row before reading ahead. It bounds the work lost to each odd line.
const PROOF: usize = if cfg!(any(test, fuzzing)) { 256 } else { 2 << 20 };
/// Enough jobs to keep the helper from ever sleeping, and few enough to stay in the cache.
const HELPER_JOBS: usize = 4;
const MAX_JOBS: usize = 8;
/// The end of a line shorter than this is waited for.
const SHORT_LINE: usize = 1024;
/// After a try that takes nothing, this many are passed up.
const REST: u32 = 16;

struct Batch {
    buffer: Vec<u8>,
    /// The lines still to be parsed.
    lines: Range<usize>,
    values: Store,
}

impl Batch {
    fn run(mut self, parser: &mut LineParser) -> Self {
        let text = &self.buffer[..self.lines.end];
        self.lines.start = parser.parse(text, self.lines.start, usize::MAX, &mut self.values);
        self
    }
}

struct Helper {
    jobs: Sender<Batch>,
    done: Receiver<Batch>,
}

impl Helper {
    /// The thread ends when the helper is dropped.
    fn start(mut parser: LineParser) -> Option<Self> {
        thread::available_parallelism().ok().filter(|cores| cores.get() > 1)?;
        let ((jobs, waiting), (finished, done)) = (channel::<Batch>(), channel());
        let work =
            move || waiting.iter().try_for_each(|job| finished.send(job.run(&mut parser)).ok());
        thread::Builder::new().spawn(work).ok().map(|_| Self { jobs, done })
    }
}

pub struct Bulk {
    parser: LineParser,
    helper: Option<Helper>,
    may_start_helper: bool,
    /// Finished jobs in the input's order, with none in the place of each that the helper has.
    queue: VecDeque<Option<Batch>>,
    /// The length in bytes of each job in the queue.
    lengths: VecDeque<usize>,
    spare: Vec<Batch>,
    streak: usize,
    rest: u32,
}

impl Bulk {
    pub fn new(parser: LineParser) -> Self {
        let (queue, lengths, spare) = Default::default();
        Self {
            parser,
            helper: None,
            may_start_helper: true,
            queue,
            lengths,
            spare,
            streak: 0,
            rest: 0,
        }
    }

    /// Takes ordinary lines from the start of a line, and returns how many. If the sink is still
    /// hungry, the window starts with the next line; otherwise this must be the next to read.
    pub fn take(&mut self, bytes: &mut Bytes, sink: &mut Sink) -> Result<u64> {
        if self.rest > 0 {
            self.rest -= 1;
            return Ok(0);
        }
        let before = sink.store.len();
        while sink.is_hungry() {
            self.collect(false)?;
            let is_ready = matches!(self.queue.front(), Some(Some(_)));
            let helper_is_short = self.with_helper() < HELPER_JOBS;
            if (helper_is_short || !is_ready) && self.lend(bytes, sink)? {
                continue;
            } else if self.queue.is_empty() {
                if !self.parse_here(bytes, sink)? {
                    break;
                }
            } else if !self.deliver(bytes, sink)? {
                break;
            }
        }
        let count = sink.store.len() - before;
        if count > 0 {
            sink.rows.singles();
        } else {
            self.rest = REST;
        }
        Ok(count as u64)
    }

    fn with_helper(&self) -> usize {
        self.queue.iter().filter(|job| job.is_none()).count()
    }

    /// Parses the window in place. True if all its whole lines were ordinary, and more was read.
    fn parse_here(&mut self, bytes: &mut Bytes, sink: &mut Sink) -> Result<bool> {
        let used = self.parser.parse(bytes.window(), 0, sink.missing(), &mut sink.store);
        bytes.consume(used);
        self.streak += used;
        let left = bytes.window();
        if !sink.is_hungry() {
            return Ok(false);
        } else if memchr::memchr(b'\n', left).is_some() {
            self.streak = 0;
            return Ok(false);
        }
        // A line that has not ended may hold all the values that are missing.
        let waits = !bytes.at_end() && left.len() < sink.missing().min(SHORT_LINE);
        if waits {
            bytes.fill(left.len() + 1)?;
        }
        Ok(waits)
    }

    /// Reads ahead, and gives the lines to the helper or parses them here. False if it may not.
    fn lend(&mut self, bytes: &mut Bytes, sink: &Sink) -> Result<bool> {
        // No value is shorter than a byte, so this never waits for input past `-n`.
        let lent: usize = self.lengths.iter().sum();
        let is_needed = |bytes: &Bytes| ((lent + bytes.window().len()) as u64) < sink.room();
        if self.streak < PROOF
            || self.queue.len() >= MAX_JOBS
            || !(sink.may_read_ahead && bytes.can_lend() && is_needed(bytes))
        {
            return Ok(false);
        }
        if std::mem::take(&mut self.may_start_helper) {
            self.helper = Helper::start(self.parser.clone());
        }
        let Some(helper) = &self.helper else { return Ok(false) };
        if memchr::memchr(b'\n', bytes.window()).is_none() {
            bytes.fill(bytes.window().len() + 1)?;
        }
        let fresh =
            || Batch { buffer: Vec::new(), lines: 0..0, values: Store::new(sink.store.expect) };
        let mut job = self.spare.pop().unwrap_or_else(fresh);
        let Some(lines) = is_needed(bytes).then(|| bytes.lend_lines(&mut job.buffer)).flatten()
        else {
            self.spare.push(job);
            return Ok(false);
        };
        self.lengths.push_back(lines.len());
        job.lines = lines;
        if self.with_helper() < HELPER_JOBS {
            helper.jobs.send(job).map_err(|_| helper_failed())?;
            self.queue.push_back(None);
        } else {
            self.queue.push_back(Some(job.run(&mut self.parser)));
        }
        Ok(true)
    }

    /// Puts the helper's finished jobs in their places; with `wait`, the first in the queue too.
    fn collect(&mut self, wait: bool) -> Result<()> {
        let Some(helper) = &self.helper else { return Ok(()) };
        for (place, slot) in self.queue.iter_mut().enumerate().filter(|slot| slot.1.is_none()) {
            *slot = if wait && place == 0 {
                Some(helper.done.recv().map_err(|_| helper_failed())?)
            } else {
                helper.done.try_recv().ok()
            };
            if slot.is_none() {
                break;
            }
        }
        Ok(())
    }

    fn next_job(&mut self) -> Result<Option<Batch>> {
        self.collect(true)?;
        self.lengths.pop_front();
        Ok(self.queue.pop_front().flatten())
    }

    /// Hands on the first job's values. If it met an odd line, all the text from there goes back.
    fn deliver(&mut self, bytes: &mut Bytes, sink: &mut Sink) -> Result<bool> {
        let Some(mut job) = self.next_job()? else { return Ok(false) };
        sink.store.append(&mut job.values);
        if job.lines.is_empty() {
            self.spare.push(job);
            return Ok(true);
        }
        let mut text = job.buffer[job.lines].to_vec();
        while let Some(&length) = self.lengths.front()
            && let Some(later) = self.next_job()?
        {
            text.extend_from_slice(&later.buffer[later.lines.end - length..later.lines.end]);
        }
        bytes.put_back(text);
        self.streak = 0;
        Ok(false)
    }
}

fn helper_failed() -> crate::error::ToolError {
    invalid!("the thread that parses the input stopped")
}
