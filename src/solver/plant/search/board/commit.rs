use super::change::EMPTIED;
use super::{Board, NEW, Slot, UNPLACED};

impl Board<'_> {
    /// Makes the change that was just priced.
    pub fn commit(&mut self) {
        self.update_unplaced();
        for _ in 0..self.change.drafts {
            let Some(id) = self.spare.pop() else { break };
            let batch = &mut self.batches[id as usize];
            batch.find_pillars(&self.part.tasks);
            batch.tasks.iter().for_each(|&task| self.homes[task as usize] = id);
            self.steps += 10 + 5 * batch.tasks.len() as u64;
        }
        self.spare.extend(self.change.touched.iter().filter(|&&id| id != NEW));

        // From the back, so that the positions of the other splices stay true.
        for index in (0..self.change.splices.len()).rev() {
            let splice = self.change.splices[index].clone();
            let slots = &mut self.lines[splice.line].slots;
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
            if index == 0 || self.change.splices[index - 1].line != splice.line {
                let runs = self.retime(splice.line, splice.removed.start);
                debug_assert!(runs, "a change with a price can run");
            }
        }
    }

    fn update_unplaced(&mut self) {
        for &(task, to) in &self.change.transfers {
            if to == UNPLACED {
                self.homes[task as usize] = UNPLACED;
                self.unplaced.push(task);
                self.sure_fees -= self.part.sure_fees[task as usize];
            } else if self.homes[task as usize] == UNPLACED {
                self.steps += self.unplaced.len() as u64;
                self.unplaced.retain(|&other| other != task);
                self.sure_fees += self.part.sure_fees[task as usize];
            }
        }
    }
}
