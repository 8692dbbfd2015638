//! Runs independent tasks on several cores.

use std::sync::Mutex;
use std::thread;

/// Two tasks take most of the time, so more threads would only hold more memory.
const MAX_THREADS: usize = 4;

pub type WorkItem<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Starts the tasks in order, and calls `finished` after each.
pub fn run_all(tasks: Vec<WorkItem>, finished: impl Fn() + Sync) {
    let queue = Mutex::new(tasks.into_iter());
    let next = || queue.lock().expect("taking a task cannot panic").next();
    let work = || {
        while let Some(task) = next() {
            task();
            finished();
        }
    };
    thread::scope(|scope| {
        for _ in 1..thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS) {
            // If a thread cannot start, the others do its share.
            _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
}
