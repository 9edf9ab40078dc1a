//! A line on the terminal that shows how a long solve is going.

use std::io::{IsTerminal, Write, stderr};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::formats::proto::pb;
use crate::formats::report::{number, percent};

const REDRAW_PAUSE: Duration = Duration::from_millis(200);
const CLEAR_LINE: &str = "\r\x1b[K";

/// Shows nothing unless standard error is a terminal. Dropping it clears the line.
pub struct ProgressLine {
    pub figures: Figures,
    painter: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

#[derive(Clone, Default)]
pub struct Figures(Arc<Mutex<Option<pb::Progress>>>);

impl Figures {
    pub fn set(&self, progress: Option<pb::Progress>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = progress;
    }

    fn text(&self) -> String {
        let Some(now) = *self.0.lock().unwrap_or_else(PoisonError::into_inner) else {
            return "waiting for a first plan".to_owned();
        };
        let (value, bound) = (number(now.objective_value), number(now.lower_bound));
        let figures = format!("value {value}  bound {bound}  gap {}", percent(now.gap));
        match now.unscheduled_count {
            0 => figures,
            count => format!("{figures}  {count} left out"),
        }
    }
}

impl ProgressLine {
    pub fn start() -> Self {
        let figures = Figures::default();
        let painter = stderr().is_terminal().then(|| {
            let (keep_going, ended) = mpsc::channel();
            let figures = figures.clone();
            (keep_going, std::thread::spawn(move || paint(&figures, &ended)))
        });
        Self { figures, painter }
    }
}

fn paint(figures: &Figures, ended: &mpsc::Receiver<()>) {
    let started = Instant::now();
    while ended.recv_timeout(REDRAW_PAUSE) == Err(RecvTimeoutError::Timeout) {
        let seconds = started.elapsed().as_secs_f64();
        let _ = write!(stderr(), "{CLEAR_LINE}{seconds:.1} s  {}", figures.text());
    }
    let _ = write!(stderr(), "{CLEAR_LINE}");
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if let Some((keep_going, painter)) = self.painter.take() {
            drop(keep_going);
            let _ = painter.join();
        }
    }
}
