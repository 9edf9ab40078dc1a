//! A setting that can be replaced while the server runs.

use std::sync::Arc;

use tokio::sync::watch;

/// Its clones share the value.
pub struct Reloadable<T>(watch::Sender<Arc<T>>);

impl<T> Reloadable<T> {
    pub fn new(value: T) -> Self {
        Self(watch::Sender::new(Arc::new(value)))
    }

    pub fn current(&self) -> Arc<T> {
        Arc::clone(&self.0.borrow())
    }

    pub fn replace(&self, value: T) {
        self.0.send_replace(Arc::new(value));
    }

    pub fn changes(&self) -> watch::Receiver<Arc<T>> {
        self.0.subscribe()
    }
}

impl<T> Clone for Reloadable<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
