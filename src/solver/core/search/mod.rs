//! The label search. It places batches from the longest jobs down, as the paper does, but its state
//! is the weight on each machine.

mod completion;
mod extend;
mod layer;
mod queue;

use super::bound::Multipliers;
use super::budget::Halt;
use super::level::Level;
use super::plan::Cut;
use completion::{CompletionBound, Hull};
use extend::Extender;
use layer::{Label, Layer, put_on};
use queue::LabelQueues;

/// What guides and prunes the search at one set of multipliers.
pub struct LabelSearch<'a> {
    level: Level<'a>,
    multipliers: &'a Multipliers,
    completions: Vec<CompletionBound<'a>>,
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
    /// No optimal plan that meets the branches costs less than this, the upper bound and `plan`.
    pub bound: f64,
}

impl<'a> LabelSearch<'a> {
    pub fn new(level: Level<'a>, multipliers: &'a Multipliers, discount: f64) -> Halt<Self> {
        let groups = &level.machines.groups;
        let completions = level
            .pool
            .each(groups.len(), |c| CompletionBound::new(level, multipliers, c, discount))?;
        let earned: f64 = (groups.iter().zip(&completions))
            .map(|(group, completion)| {
                -group.count() * completion.at(level.classes.len()).least(0.0)
            })
            .sum();
        let (root, rounding) = (multipliers.total() - earned, multipliers.rounding(level, earned));
        Ok(Self { level, multipliers, completions, root, rounding })
    }

    /// Looks for plans below `upper bound`, keeping `width.least` labels at each boundary, or more
    /// while that may still lead to a proof.
    pub fn pass(&self, upper_bound: f64, width: Width) -> Halt<Found> {
        let Level { classes, machines, budget, .. } = self.level;
        let (n, mut account) = (classes.len(), budget.account());
        let mut bytes = (n + 1) * (size_of::<Layer>() + LabelQueues::BYTES_PER_BOUNDARY);
        account.hold(bytes)?;
        let limit = upper_bound + self.rounding;
        let mut queues = LabelQueues::new(n, limit, width.most);
        let mut layers = vec![Layer::default(); n + 1];
        layers[n] = Layer::root(self.root, machines.len());
        let mut extender = Extender::new(self, limit);
        for k in (1..=n).rev() {
            if account.spent() > width.steps || queues.least_dropped() < limit {
                queues.width = width.least;
            }
            if k < n {
                let candidates = queues.take(k);
                let (layer, left_out) =
                    self.select(k, &candidates, &layers, limit, queues.width, &mut account)?;
                queues.note_dropped(left_out);
                bytes += layer.bytes();
                layers[k] = layer;
            }
            for parent in 0..layers[k].labels.len() {
                account.spend(extender.extend(k, &layers[k], parent, &mut queues))?;
                account.hold(bytes + queues.bytes())?;
            }
        }
        let plan = queues.finished().map(|last| self.trace(last, &layers));
        Ok(Found { plan, bound: queues.least_dropped() - self.rounding })
    }

    fn hull(&self, machine: usize, boundary: usize) -> Hull<'_> {
        self.completions[self.level.machines.group_of[machine]].at(boundary)
    }

    fn trace(&self, last: Label, layers: &[Layer]) -> Vec<Cut> {
        let Level { classes, machines, .. } = self.level;
        let (mut batches, mut label, mut start) = (Vec::new(), last, 0);
        while start < classes.len() {
            let end = label.from as usize;
            batches.push((start, end, label.slot as usize));
            (label, start) = (layers[end].labels[label.parent as usize], end);
        }
        // Equally fast machines change slots as their loads grow, so play the batches again.
        let (mut loads, mut owners) =
            (vec![0.0; machines.len()], Vec::from_iter(0..machines.len()));
        let mut plan = Vec::with_capacity(batches.len());
        for (start, end, slot) in batches.into_iter().rev() {
            plan.push(Cut { time: classes.time[end], machine: owners[slot] });
            let new_slot = put_on(&mut loads, slot, classes.weight(start, end), machines);
            owners[slot..=new_slot].rotate_left(1);
        }
        plan.reverse();
        plan
    }
}
