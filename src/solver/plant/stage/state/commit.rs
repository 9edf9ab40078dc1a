use super::change::EMPTIED;
use super::{NEW, Slot, State, UNSCHEDULED};

impl State<'_> {
    /// Makes the change that was just priced.
    pub fn commit(&mut self) {
        self.update_unscheduled();
        for _ in 0..self.change.drafts {
            let Some(id) = self.spare.pop() else { break };
            let batch = &mut self.batches[id as usize];
            batch.find_critical_jobs(&self.subproblem.jobs);
            batch.jobs.iter().for_each(|&job| self.batch_of[job as usize] = id);
            self.steps += 10 + 5 * batch.jobs.len() as u64;
        }
        self.spare.extend(self.change.touched.iter().filter(|&&id| id != NEW));

        // From the back, so that the positions of the other splices stay true.
        for index in (0..self.change.splices.len()).rev() {
            let splice = self.change.splices[index].clone();
            let slots = &mut self.sequences[splice.machine].slots;
            let mut position = splice.removed.start;
            for &id in self.change.added[splice.added].iter().filter(|&&id| id != EMPTIED) {
                if position < splice.removed.end {
                    slots[position] = Slot::new(id);
                } else {
                    slots.insert(position, Slot::new(id));
                }
                position += 1;
            }
            if position < splice.removed.end {
                slots.drain(position..splice.removed.end);
            }
            if index == 0 || self.change.splices[index - 1].machine != splice.machine {
                let runs = self.retime(splice.machine, splice.removed.start);
                debug_assert!(runs, "a change with a price can run");
            }
        }
    }

    fn update_unscheduled(&mut self) {
        for &(job, to) in &self.change.transfers {
            if to == UNSCHEDULED {
                self.batch_of[job as usize] = UNSCHEDULED;
                self.unscheduled.push(job);
                self.left_out = self.left_out + self.subproblem.left_out[job as usize];
                self.sure_fees -= self.subproblem.sure_fees[job as usize];
            } else if self.batch_of[job as usize] == UNSCHEDULED {
                self.steps += self.unscheduled.len() as u64;
                self.unscheduled.retain(|&other| other != job);
                self.left_out = self.left_out - self.subproblem.left_out[job as usize];
                self.sure_fees += self.subproblem.sure_fees[job as usize];
            }
        }
    }
}
