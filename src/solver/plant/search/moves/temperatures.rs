//! A batch runs at the temperature that is nearest to the last one, unless this move has found a
//! better use for the time before it.

use super::Mover;
use crate::solver::plant::model::UNKNOWN;

impl Mover<'_> {
    /// A batch goes towards the temperature of the next: all the way, or as far as its machine can
    /// while it is idle. Or it gives up such an aim.
    pub(super) fn change_temperature(&mut self) -> Option<()> {
        let id = self.any_batch()?;
        let (state, batch) = (&self.state, self.state.batch(id));
        let (fill, machine) = (&batch.contents.fill, state.plant.machines[batch.machine()].source);
        let present = batch.temperature().filter(|_| machine.ramps())?;
        if fill.aim.is_some() && self.random.one_in(2) {
            self.state.aim_at(id, None);
            return Some(());
        }
        let later = &state.sequences[batch.machine()][batch.position as usize + 1..];
        let mut later = later.iter().take(4).filter_map(|&other| state.batch(other).temperature());
        let mut aim = fill.temperatures().nearest(later.find(|&other| other != present)?);
        let (free, last) = state.after(batch.machine(), batch.times.previous);
        let idle = batch.times.start
            - free.max(machine.available_from)
            - state.setup(batch.machine(), last, id).time;
        let needed = machine.ramp(present, aim);
        if last.temperature != UNKNOWN && idle > 0.0 && idle < needed && self.random.one_in(2) {
            aim = present + (aim - present) * idle / needed;
        }
        (aim != present).then(|| self.state.aim_at(id, Some(aim)))
    }
}
