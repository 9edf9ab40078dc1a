//! The least setups between the groups of a work centre.

use super::{Group, Relaxation};
use crate::model::Changeover;

/// The pairs of families that are looked up. In work centres beyond that, setups count as free.
const MOST_PAIRS: usize = 3_000_000;
/// With more classes of groups, setups are not tracked.
const MOST_CLASSES: usize = 24;
const NEVER: Changeover = Changeover { time: f64::INFINITY, cost: f64::INFINITY };

/// To a class, with its cost above the cheapest setup.
type Way = (usize, Changeover);

fn least(a: Changeover, b: Changeover) -> Changeover {
    Changeover { time: a.time.min(b.time), cost: a.cost.min(b.cost) }
}

fn sum(all: [Changeover; 3]) -> Changeover {
    Changeover {
        time: all.iter().map(|it| it.time).sum(),
        cost: all.iter().map(|it| it.cost).sum(),
    }
}

impl Relaxation<'_> {
    pub(super) fn tabulate_setups(&mut self) {
        let mut pairs_left = if self.plant.setups.exist() { MOST_PAIRS } else { 0 };
        let differ = self.plant.problem.setup_rows().any(|row| row.machine.is_some());
        let mut pinned = vec![Vec::new(); self.centres.len()];
        for pin in self.plant.pins.iter().filter(|pin| pin.start >= 0.0) {
            pinned[self.machines[pin.machine].centre].push(pin.family);
        }
        for (centre, mut pinned) in pinned.into_iter().enumerate() {
            pinned.sort_unstable();
            pinned.dedup();
            let (groups, machines) = (&self.centres[centre].groups, &self.centres[centre].machines);
            let distinct = if differ { &machines[..] } else { &machines[..1] };
            let families: usize =
                self.groups[groups.clone()].iter().map(|it| it.families.len()).sum();
            let pairs = (distinct.len() * (families + pinned.len()) + machines.len()) * families;
            if (1..=pairs_left).contains(&pairs) {
                pairs_left -= pairs;
                self.summarise(centre, self.rows(centre, distinct, &pinned));
            }
        }
    }

    /// Into each group: a row from each group, then one from each machine's initial family. A pin
    /// of the `pinned` families may come in between.
    fn rows(&self, centre: usize, distinct: &[u32], pinned: &[u32]) -> Vec<Vec<Changeover>> {
        let (centre, setups) = (&self.centres[centre], &self.plant.setups);
        let groups = &self.groups[centre.groups.clone()];
        let between = |machines: &[u32], origins: &[u32], group: &Group| {
            let pairs = origins.iter().flat_map(|&a| group.families.iter().map(move |&b| (a, b)));
            let on = |(a, b)| machines.iter().map(move |&at| setups.on(at as usize, a, b));
            pairs.flat_map(on).fold(NEVER, least)
        };
        let after_pin: Vec<_> = groups.iter().map(|to| between(distinct, pinned, to)).collect();
        let row = |machines: &[u32], origins: &[u32]| {
            let direct = groups.iter().map(|to| between(machines, origins, to));
            direct.zip(&after_pin).map(|(a, &b)| least(a, b)).collect()
        };
        let first = |&at: &u32| row(&[at], self.machines[at as usize].initial_family.as_slice());
        let later = groups.iter().map(|from| row(distinct, &from.families));
        later.chain(centre.machines.iter().map(first)).collect()
    }

    fn summarise(&mut self, centre: usize, rows: Vec<Vec<Changeover>>) {
        let centre = &mut self.centres[centre];
        let groups = &mut self.groups[centre.groups.clone()];
        for (to, group) in groups.iter_mut().enumerate() {
            let others = rows.iter().enumerate().filter(|&(from, _)| from != to);
            let entry = others.map(|(_, row)| row[to]).fold(NEVER, least);
            group.entry = if entry == NEVER { rows[to][to] } else { entry };
            group.setup =
                if group.repeats { least(group.entry, rows[to][to]) } else { group.entry };
        }
        let (mut leaders, mut classes) = (Vec::<usize>::new(), Vec::new());
        for at in 0..groups.len() {
            let is_alike =
                |&it: &usize| rows[it] == rows[at] && rows.iter().all(|row| row[it] == row[at]);
            classes.push(leaders.iter().position(is_alike).unwrap_or(leaders.len()));
            leaders.extend((classes[at] == leaders.len()).then_some(at));
            if leaders.len() > MOST_CLASSES {
                return;
            }
        }
        groups.iter_mut().zip(classes).for_each(|(group, class)| group.class = class);
        let extras = |row: &[Changeover]| {
            let extra = |to: usize| (row[to].cost - groups[to].setup.cost).max(0.0);
            leaders.iter().map(|&to| Changeover { cost: extra(to), ..row[to] }).collect()
        };
        centre.setups = leaders.iter().map(|&from| extras(&rows[from])).collect();
        for (&machine, row) in centre.machines.iter().zip(&rows[groups.len()..]) {
            self.machines[machine as usize].first_setups = extras(row);
        }
    }

    /// What a machine saves at most by having no initial family.
    pub fn first_saving(&self, machine: usize) -> Changeover {
        let machine = &self.machines[machine];
        let groups = &self.groups[self.centres[machine.centre].groups.clone()];
        let saved = groups.iter().filter(|_| machine.initial_family.is_none()).map(|it| it.setup);
        saved.fold(Changeover::default(), |a, b| Changeover {
            time: a.time.max(b.time),
            cost: a.cost.max(b.cost),
        })
    }

    /// The ways from each class of a machine's work centre, and last from its start, to each class.
    /// Setups need not obey the triangle inequality, so detours are among them, and `detour` says
    /// what a batch of a group adds on the way. The last row counts on [`Self::first_saving`].
    pub fn ways(&self, at: usize, detour: impl Fn(&Group) -> Changeover) -> Vec<Vec<Way>> {
        let (machine, saving) = (&self.machines[at], self.first_saving(at));
        let centre = &self.centres[machine.centre];
        let count = centre.setups.len();
        if count == 0 {
            return [0.0, -saving.time]
                .map(|time| vec![(0, Changeover { time, cost: 0.0 })])
                .into();
        }
        let (mut first, mut detours) = (machine.first_setups.clone(), vec![NEVER; count]);
        for group in &self.groups[centre.groups.clone()] {
            detours[group.class] = least(detours[group.class], detour(group));
            if machine.initial_family.is_none() {
                first[group.class] = Changeover { time: 0.0, cost: saving.cost - group.setup.cost };
            }
        }
        let pairs = || (0..count).flat_map(|a| (0..count).map(move |b| (a, b)));
        let mut paths = centre.setups.clone();
        for (via, (from, to)) in (0..count).flat_map(|via| pairs().map(move |it| (via, it))) {
            let path = sum([paths[from][via], detours[via], paths[via][to]]);
            paths[from][to] = least(paths[from][to], path);
        }
        let ways = |direct: &Vec<Changeover>| {
            let all =
                pairs().map(|(via, to)| (to, sum([direct[via], detours[via], paths[via][to]])));
            let better = all.filter(|&(to, way)| least(way, direct[to]) != direct[to]);
            direct.iter().copied().enumerate().chain(better).collect()
        };
        centre.setups.iter().chain([&first]).map(ways).collect()
    }
}
