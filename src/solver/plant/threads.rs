//! Runs independent tasks on several threads.

use std::sync::{Mutex, PoisonError};
use std::thread;

pub type Task<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Starts the tasks in their order, and returns when all are done.
pub fn run(threads: usize, tasks: Vec<Task>) {
    let helpers = threads.min(tasks.len()).saturating_sub(1);
    let queue = Mutex::new(tasks.into_iter());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let serve = || std::iter::from_fn(next).for_each(|task| task());
    thread::scope(|scope| {
        for _ in 0..helpers {
            // If the system refuses a thread, the others do its share.
            drop(thread::Builder::new().spawn_scoped(scope, serve));
        }
        serve();
    });
}
