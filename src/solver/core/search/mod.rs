//! The label search. It places batches from the longest jobs down, as the paper does, but its state
//! is the weight on each machine.

mod extend;
mod layer;
mod outlook;
mod queue;

use super::bound::Prices;
use super::level::Level;
use super::meter::Halt;
use super::plan::Cut;
use extend::Extender;
use layer::{Label, Layer, put_on};
use outlook::{Hull, Outlook};
use queue::Queues;

/// What guides and prunes the search at one set of prices.
pub struct Search<'a> {
    level: Level<'a>,
    prices: &'a Prices,
    outlooks: Vec<Outlook<'a>>,
    /// The bound before anything is placed.
    root: f64,
    /// More than rounding adds to any bound.
    rounding: f64,
}

#[derive(Clone, Copy)]
pub struct Width {
    pub least: usize,
    pub most: usize,
    /// After this many steps, the pass keeps the least.
    pub steps: u64,
}

pub struct Found {
    pub plan: Option<Vec<Cut>>,
    /// No optimal plan that meets the quotas costs less than this, the ceiling and `plan`.
    pub bound: f64,
}

impl<'a> Search<'a> {
    pub fn new(level: Level<'a>, prices: &'a Prices, rebate: f64) -> Halt<Self> {
        let classes = &level.fleet.classes;
        let outlooks =
            level.crew.each(classes.len(), |c| Outlook::new(level, prices, c, rebate))?;
        let earned: f64 = (classes.iter().zip(&outlooks))
            .map(|(class, outlook)| -class.count() * outlook.at(level.ladder.len()).least(0.0))
            .sum();
        let (root, rounding) = (prices.total() - earned, prices.rounding(level, earned));
        Ok(Self { level, prices, outlooks, root, rounding })
    }

    /// Looks for plans below `ceiling`, keeping `width.least` labels at each boundary, or more
    /// while that may still lead to a proof.
    pub fn pass(&self, ceiling: f64, width: Width) -> Halt<Found> {
        let Level { ladder, fleet, meter, .. } = self.level;
        let (n, mut tab) = (ladder.len(), meter.tab());
        let mut bytes = (n + 1) * (size_of::<Layer>() + Queues::BYTES_PER_BOUNDARY);
        tab.hold(bytes)?;
        let limit = ceiling + self.rounding;
        let mut queues = Queues::new(n, limit, width.most);
        let mut layers = vec![Layer::default(); n + 1];
        layers[n] = Layer::root(self.root, fleet.len());
        let mut extender = Extender::new(self, limit);
        for k in (1..=n).rev() {
            if tab.spent() > width.steps || queues.least_dropped() < limit {
                queues.width = width.least;
            }
            if k < n {
                let candidates = queues.take(k);
                let (layer, left_out) =
                    self.sift(k, &candidates, &layers, limit, queues.width, &mut tab)?;
                queues.note_dropped(left_out);
                bytes += layer.bytes();
                layers[k] = layer;
            }
            for parent in 0..layers[k].labels.len() {
                tab.spend(extender.extend(k, &layers[k], parent, &mut queues))?;
                tab.hold(bytes + queues.bytes())?;
            }
        }
        let plan = queues.finished().map(|last| self.trace(last, &layers));
        Ok(Found { plan, bound: queues.least_dropped() - self.rounding })
    }

    fn hull(&self, machine: usize, boundary: usize) -> Hull<'_> {
        self.outlooks[self.level.fleet.class_of[machine]].at(boundary)
    }

    fn trace(&self, last: Label, layers: &[Layer]) -> Vec<Cut> {
        let Level { ladder, fleet, .. } = self.level;
        let (mut batches, mut label, mut start) = (Vec::new(), last, 0);
        while start < ladder.len() {
            let end = label.from as usize;
            batches.push((start, end, label.slot as usize));
            (label, start) = (layers[end].labels[label.parent as usize], end);
        }
        // Equally fast machines change slots as their loads grow, so play the batches again.
        let (mut loads, mut machines) = (vec![0.0; fleet.len()], Vec::from_iter(0..fleet.len()));
        let mut plan = Vec::with_capacity(batches.len());
        for (start, end, slot) in batches.into_iter().rev() {
            plan.push(Cut { time: ladder.time[end], machine: machines[slot] });
            let new_slot = put_on(&mut loads, slot, ladder.weight(start, end), fleet);
            machines[slot..=new_slot].rotate_left(1);
        }
        plan.reverse();
        plan
    }
}
