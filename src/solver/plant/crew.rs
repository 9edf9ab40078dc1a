//! Runs independent errands on several threads.

use std::sync::{Mutex, PoisonError};
use std::thread;

pub type Errand<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Starts the errands in their order, and returns when all are done.
pub fn run(threads: usize, errands: Vec<Errand>) {
    let helpers = threads.min(errands.len()).saturating_sub(1);
    let queue = Mutex::new(errands.into_iter());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let serve = || std::iter::from_fn(next).for_each(|errand| errand());
    thread::scope(|scope| {
        for _ in 0..helpers {
            // If the system refuses a thread, the others do its share.
            drop(thread::Builder::new().spawn_scoped(scope, serve));
        }
        serve();
    });
}
