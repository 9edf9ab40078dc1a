use std::time::Instant;

#[derive(Clone, Default)]
pub struct Samples(pub Vec<f64>);

impl Samples {
    /// Adds the milliseconds that `work` takes.
    pub async fn time<T>(&mut self, work: impl Future<Output = T>) -> T {
        let start = Instant::now();
        let result = work.await;
        self.0.push(start.elapsed().as_secs_f64() * 1e3);
        result
    }

    pub fn median(&self) -> f64 {
        self.percentile(50)
    }

    pub fn percentile(&self, percent: usize) -> f64 {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        sorted[(sorted.len() - 1) * percent / 100]
    }
}

pub fn verdict(target: &str, is_met: bool) -> bool {
    println!("{target}: {}", if is_met { "met" } else { "MISSED" });
    is_met
}
