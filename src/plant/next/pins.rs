//! States a ledger's loads as an instance's pins and baseline, and what each machine is set up for.

use super::statement::Share;
use super::{ELSEWHERE, Fate, KnownLoad, Ledger, PLACEHOLDER_LABEL, Shop, Source, elsewhere};
use crate::formats::proto::{pb, short_hash};

/// `quantities` has each job's in the instance, if it is there.
pub fn state(
    ledger: &Ledger,
    loads: &[KnownLoad],
    shares: &[Share],
    quantities: &[Option<f64>],
    instance: &mut pb::Instance,
) {
    let shop = ledger.shop;
    let mut free: Vec<f64> = shares.iter().map(|share| share.free).collect();
    let mut lines = vec![Vec::new(); instance.machines.len()];
    for load in loads {
        let Some(machine) = load.machine else { continue };
        let parts = load.parts.iter().filter_map(|part| {
            let (whole, mut quantity) = (quantities[part.job]?, part.quantity);
            if load.fate == Fate::Baseline {
                quantity = quantity.min(free[part.job]);
                free[part.job] -= quantity;
            }
            (quantity > shop.noise(part.job)).then_some((part.job, quantity, whole))
        });
        let mut batch = given(shop, load, parts.collect());
        if (load.fate, load.source) == (Fate::Baseline, Source::Baseline) {
            // A promise must not be lost to the rounding of a timestamp.
            batch.end = Some(load.end + shop.precision(load.end));
        }
        if load.is_interrupted {
            // A late report of the first run must not be taken for the second.
            batch.id.clear();
        }
        match load.fate {
            Fate::Baseline if !batch.job_ids.is_empty() => instance.baseline.push(batch),
            Fate::Baseline | Fate::Gone | Fate::Undecided => {}
            _ => lines[machine].push((load, batch)),
        }
    }
    let mut changeovers = vec![None; lines.len()];
    for load in loads.iter().filter(|load| is_being_set_up_for(ledger, load)) {
        changeovers[load.machine.unwrap_or_default()] = Some(load);
    }
    for (machine, (line, changeover)) in lines.into_iter().zip(changeovers).enumerate() {
        state_machine(ledger, machine, line, changeover, instance);
    }

    for (job, share) in shares.iter().enumerate().filter(|own| own.1.is_stated) {
        instance.pinned_batches.extend(without_a_load(shop, job, share));
    }
    // Warnings name the first pins that break a rule, and those that are not over matter most.
    instance.pinned_batches.sort_by_key(|pin| pin.end() <= 0.0);
    let is_used = instance.pinned_batches.iter().any(|pin| pin.machine_id == ELSEWHERE)
        || instance
            .jobs
            .iter()
            .any(|job| job.eligible_machine_ids.iter().any(|id| id == ELSEWHERE));
    instance.machines.retain(|machine| machine.id != ELSEWHERE);
    instance.machines.extend(is_used.then(elsewhere));
}

/// Each part is a job, its quantity here and its whole quantity.
fn given(shop: &Shop, load: &KnownLoad, parts: Vec<(usize, f64, f64)>) -> pb::GivenBatch {
    let is_split =
        parts.iter().any(|&(job, own, whole)| (own - whole).abs() > 1e-3 * shop.noise(job));
    let first_family = || Some(shop.stated_jobs[load.parts.first()?.job].family.clone());
    pb::GivenBatch {
        id: load.id.clone(),
        machine_id: load.machine.map_or(ELSEWHERE, |at| shop.problem.machine_id(at)).to_owned(),
        start: Some(load.start),
        end: Some(load.end),
        family: load.family.clone().or_else(first_family),
        job_ids: parts.iter().map(|part| shop.problem.job_id(part.0).to_owned()).collect(),
        quantities: parts.iter().filter(|_| is_split).map(|part| part.1).collect(),
        assumed: load.fate == Fate::Assumed,
        temperature: shop.temperature(load),
        ..Default::default()
    }
}

fn without_a_load(shop: &Shop, job: usize, share: &Share) -> impl Iterator<Item = pb::GivenBatch> {
    share.elsewhere.into_iter().filter(|own| own.0 > 0.0).map(move |(quantity, end)| {
        let end = Some(shop.problem.jobs()[job].batch_end(end).min(0.0));
        pb::GivenBatch {
            machine_id: ELSEWHERE.to_owned(),
            start: end,
            end,
            job_ids: vec![shop.problem.job_id(job).to_owned()],
            quantities: vec![quantity],
            ..Default::default()
        }
    })
}

/// Its changeover is under way, though the load itself cannot start as planned.
fn is_being_set_up_for(ledger: &Ledger, load: &KnownLoad) -> bool {
    let (shop, span) = (ledger.shop, (load.start - load.setup_time, load.start));
    let is_undisturbed = |machine| {
        ledger.occupancy.is_free(shop, machine, span) && ledger.occupancy.is_up(shop, machine, span)
    };
    (load.fate, load.source) == (Fate::Baseline, Source::Planned)
        && load.start >= 0.0
        && shop.is_before(span.0, 0.0)
        && load.machine.is_some_and(is_undisturbed)
}

/// `line` has the machine's pinned and begun loads, in order. Those that hold no job of the instance
/// get a placeholder if they still take the machine or its equipment, or decide its next setup.
fn state_machine<'a>(
    ledger: &Ledger,
    machine: usize,
    mut line: Vec<(&'a KnownLoad, pb::GivenBatch)>,
    changeover: Option<&'a KnownLoad>,
    instance: &mut pb::Instance,
) {
    let past = line.partition_point(|own| own.0.end <= 0.0 && own.0.has_begun());
    let last = line[..past].iter().rposition(|own| own.1.family.is_some());
    let last_stated = line[..past].iter().rfind(|own| !own.1.job_ids.is_empty());
    let shown = last_stated.and_then(|own| own.1.family.clone());
    let family = changeover.map_or_else(|| line[last?].1.family.clone(), |own| own.family.clone());
    let heated = line[..past].iter().rposition(|own| own.1.temperature.is_some());
    let temperature =
        changeover.and_then(|own| own.temperature).or_else(|| line[heated?].1.temperature);
    let stated = line[..past].iter().filter(|own| !own.1.job_ids.is_empty());
    let hides_temperature = stated
        .filter_map(|own| own.1.temperature)
        .next_back()
        .is_some_and(|own| Some(own) != temperature)
        && ledger.shop.problem.machines()[machine].ramps();
    let is_hidden =
        hides_temperature || (shown.is_some() && shown != family && !instance.setups.is_empty());
    let own = &mut instance.machines[machine];
    own.initial_temperature = temperature.or(own.initial_temperature);
    own.initial_family = family.clone().or(own.initial_family.take());
    if let Some(load) = changeover {
        own.downtimes.push(pb::Downtime {
            start: Some(0.0),
            end: Some(load.start),
            ..Default::default()
        });
        if is_hidden {
            let time = Some(line[past - 1].0.end);
            let (machine_id, id) = (own.id.clone(), String::new());
            let pin = pb::GivenBatch {
                id,
                machine_id,
                start: time,
                end: time,
                family,
                temperature,
                ..Default::default()
            };
            line.insert(past, (load, pin));
        }
    }
    let mut next_start = f64::INFINITY;
    let first = instance.pinned_batches.len();
    for (place, (load, mut pin)) in line.into_iter().enumerate().rev() {
        if pin.job_ids.is_empty() {
            let decides = Some(place) == last || (hides_temperature && Some(place) == heated);
            if ledger.is_over(load) && !(is_hidden && changeover.is_none() && decides) {
                continue;
            }
            let job = placeholder(ledger.shop, load, &pin);
            pin.job_ids.push(job.id.clone());
            instance.jobs.push(job);
        }
        // Rounding may leave a trace of an overlap.
        next_start = next_start.min(pin.end());
        pin.end = Some(next_start);
        next_start = next_start.min(pin.start());
        pin.start = Some(next_start);
        instance.pinned_batches.push(pin);
    }
    instance.pinned_batches[first..].reverse();
}

fn placeholder(shop: &Shop, load: &KnownLoad, pin: &pb::GivenBatch) -> pb::Job {
    let mark = short_hash(&format!("{} {} {}", load.id, pin.machine_id, shop.instance.generation));
    let model = shop.stated_jobs.first();
    let mut job = pb::Job {
        id: format!("(load {mark})"),
        processing_time: Some(0.0),
        weight: Some(0.0),
        size: model.and_then(|own| own.size).map(|_| 0.0),
        family: pin.family().to_owned(),
        labels: [(PLACEHOLDER_LABEL.to_owned(), load.id.clone())].into(),
        ..Default::default()
    };
    for part in &load.parts {
        let own = &shop.problem.jobs()[part.job];
        for &(dimension, _) in &own.sizes {
            let name = shop.problem.dimensions()[dimension as usize].clone();
            *job.sizes.entry(name).or_default() += shop.problem.taken(own, dimension, part.held());
        }
    }
    if model.is_some_and(|own| !own.eligible_machine_ids.is_empty()) {
        job.eligible_machine_ids.push(pin.machine_id.clone());
    }
    job
}

/// What a chain must remember to take a late report, and never to make a finished job again.
pub fn state_dropped(ledger: &Ledger, shares: &[Share], dropped: &mut pb::Instance) {
    let shop = ledger.shop;
    let is_real = |job: usize| !shop.stated_jobs[job].labels.contains_key(PLACEHOLDER_LABEL);
    for load in &ledger.loads {
        let has_run = load.has_begun() && load.source != Source::Aborted;
        let parts = load.parts.iter().filter(|part| is_real(part.job));
        let parts = parts.filter(|part| !has_run || !shares[part.job].is_stated);
        let parts = parts.filter(|part| part.held() > 0.0);
        let parts: Vec<_> = parts.map(|part| (part.job, part.held(), 0.0)).collect();
        if !parts.is_empty() && load.start < 0.0 {
            let list = if has_run { &mut dropped.pinned_batches } else { &mut dropped.baseline };
            list.push(given(shop, load, parts));
        }
    }
    for (job, share) in shares.iter().enumerate().filter(|own| !own.1.is_stated) {
        let passed_over = Share { elsewhere: [share.elsewhere[0], (0.0, 0.0)], ..*share };
        dropped.pinned_batches.extend(without_a_load(shop, job, &passed_over));
    }
}
