//! One line of progress on a terminal. It appears once a run has gone on for a while.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle, TermLike};
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

const DELAY: Duration = Duration::from_secs(1);
pub const CLEAR_LINE: &str = "\r\x1b[2K";
const TICK: Duration = Duration::from_millis(200);

/// The line on the screen, which other output must step around.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn set_shown(bar: Option<ProgressBar>) {
    *SHOWN.lock().unwrap_or_else(PoisonError::into_inner) = bar;
}

/// Runs `write` with the line taken off the screen.
pub fn hidden<T>(write: impl FnOnce() -> T) -> T {
    match &*SHOWN.lock().unwrap_or_else(PoisonError::into_inner) {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Cleared when dropped.
pub struct Progress {
    pub bar: ProgressBar,
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// `template` is indicatif's.
    pub fn start(template: &str, length: Option<u64>) -> Self {
        Self::shown_from(0, template, length)
    }

    /// Stays off the screen until something has been read: the source may be asking for a password.
    pub fn once_moving(template: &str, length: Option<u64>) -> Self {
        Self::shown_from(1, template, length)
    }

    fn shown_from(position: u64, template: &str, length: Option<u64>) -> Self {
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar =
            ProgressBar::with_draw_target(length, ProgressDrawTarget::hidden()).with_style(style);
        let (drawn, (stop, stopped)) = (bar.clone(), channel());
        let tick = move || {
            let goes_on = |time| stopped.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            while drawn.position() < position && goes_on(TICK) {}
            if goes_on(DELAY) {
                set_shown(Some(drawn.clone()));
                drawn.set_draw_target(ProgressDrawTarget::term_like_with_hz(Box::new(OneLine), 10));
                drawn.tick();
                while goes_on(TICK) {
                    drawn.tick();
                }
                drawn.finish_and_clear();
                set_shown(None);
            }
        };
        let ticker = (io::stderr().is_terminal()
            && std::env::var_os("TERM").is_none_or(|name| name != "dumb"))
        .then(|| thread::Builder::new().spawn(tick).ok())
        .flatten();
        Self { bar, ticker: ticker.map(|ticker| (stop, ticker)) }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, ticker)) = self.ticker.take() {
            drop(stop);
            let _ = ticker.join();
        }
    }
}

/// Stderr as a single line that is never padded, so that an echoed ^C does not wrap it.
#[derive(Debug)]
struct OneLine;

impl TermLike for OneLine {
    fn width(&self) -> u16 {
        u16::MAX >> 6
    }

    fn write_str(&self, text: &str) -> io::Result<()> {
        let columns = terminal_size::terminal_size_of(io::stderr()).map_or(80, |size| size.0.0);
        let shown: String =
            text.trim_end().chars().take(usize::from(columns).saturating_sub(3)).collect();
        anstream::stderr().write_all(shown.as_bytes())
    }

    fn write_line(&self, text: &str) -> io::Result<()> {
        self.write_str(text)
    }

    fn clear_line(&self) -> io::Result<()> {
        io::stderr().write_all(CLEAR_LINE.as_bytes())
    }

    fn flush(&self) -> io::Result<()> {
        Ok(())
    }

    fn move_cursor_up(&self, _: usize) -> io::Result<()> {
        Ok(())
    }

    fn move_cursor_down(&self, _: usize) -> io::Result<()> {
        Ok(())
    }

    fn move_cursor_right(&self, _: usize) -> io::Result<()> {
        Ok(())
    }

    fn move_cursor_left(&self, _: usize) -> io::Result<()> {
        Ok(())
    }
}
