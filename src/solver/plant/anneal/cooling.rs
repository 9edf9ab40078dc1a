//! The temperatures of an anneal, from the sizes of the problem's own costs.
//!
//! Each term has a typical step, such as one late fee or one batch's run, and is settled in a band
//! of temperatures below that step. Cooling passes through the bands and skips the gaps.

/// A band's share of the cooling goes with this power of its temperature: large costs come first.
const PRECEDENCE: f64 = 0.35;

/// The mean of some positive values, and their geometric mean, which the small ones sway.
#[derive(Clone, Copy, Debug)]
pub struct Typical {
    pub mean: f64,
    pub low: f64,
}

impl Typical {
    /// Values that are not positive are passed over.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let (mut count, mut sum, mut logarithms) = (0.0, 0.0, 0.0);
        for value in values.into_iter().filter(|&value| value > 0.0) {
            (count, sum, logarithms) = (count + 1.0, sum + value, logarithms + value.ln());
        }
        match count > 0.0 {
            true => Self { mean: sum / count, low: (logarithms / count).exp() },
            false => Self { mean: 0.0, low: 0.0 },
        }
    }

    #[must_use]
    pub fn times(self, factor: f64) -> Self {
        Self { mean: self.mean * factor, low: self.low * factor }
    }

    /// The temperatures from one share of this step down to another.
    pub fn band(self, (hot, cold): (f64, f64)) -> Band {
        Band { hot: (self.mean * hot).ln(), cold: (self.low * cold).ln() }
    }
}

/// The logarithms of two temperatures.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    hot: f64,
    cold: f64,
}

/// From the hottest band down.
#[derive(Clone, Debug)]
pub struct Cooling(Vec<Band>);

impl Cooling {
    pub fn new(bands: impl IntoIterator<Item = Band>) -> Self {
        let exists = |band: &Band| band.hot.is_finite() && band.cold.is_finite();
        let mut bands: Vec<Band> = bands.into_iter().filter(exists).collect();
        bands.sort_by(|a, b| b.hot.total_cmp(&a.hot));
        bands.dedup_by(|next, band| {
            let overlaps = next.hot >= band.cold;
            band.cold = if overlaps { band.cold.min(next.cold) } else { band.cold };
            overlaps
        });
        if bands.is_empty() {
            bands.push(Band { hot: 0.0, cold: 0.0 });
        }
        Self(bands)
    }

    /// `cooled` goes from 0 at the hottest to 1 at the coldest.
    pub fn temperature(&self, cooled: f64) -> f64 {
        let weight = |band: &Band| (PRECEDENCE * (band.hot - self.0[0].hot)).exp();
        let length = |band: &Band| weight(band) * (band.hot - band.cold);
        let mut rest = cooled * self.0.iter().map(length).sum::<f64>();
        let mut logarithm = 0.0;
        for band in &self.0 {
            logarithm = band.cold.max(band.hot - rest / weight(band));
            rest -= length(band);
            if rest <= 0.0 {
                break;
            }
        }
        logarithm.exp()
    }
}
