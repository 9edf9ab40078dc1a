//! Changes to the order book: by the ERP's list, and by a new definition.

use foldhash::{HashMap, HashSet};

use super::definition::{self, Groups, job_of};
use super::origins::relocated;
use super::records::{StoredFigure, StoredProgress, job_key, order_ids_in};
use super::{Micros, Records, StoredOrder, StoredReport, micros, route, within};
use crate::formats::proto::{self, pb};
use crate::model::{Fault, Faults, limits, quoted};

/// The fields that a job has from its order.
const ORDER_FIELDS: [&str; 9] = [
    "quantity",
    "size",
    "sizes",
    "splitStep",
    "labels",
    "releaseTime",
    "weight",
    "dueTime",
    "deadlineTime",
];

/// The plant's times, as a list meets them.
#[derive(Clone, Copy)]
pub struct Times {
    pub present: Micros,
    pub last_complete_list: Micros,
}

pub fn id_fault(order_id: &str) -> Option<String> {
    definition::id_fault(order_id, limits::ORDER_ID_BYTES)
}

/// What is wrong with a list whatever the plant holds, so that its ids are safe to look up.
pub fn check(request: &pb::SyncOrdersRequest) -> Result<(), Faults> {
    let mut faults = Faults::default();
    proto::time(request.as_of_time, "asOfTime", &mut faults);
    let mut firsts = HashMap::default();
    for (at, order) in request.orders.iter().enumerate() {
        let first = *firsts.entry(&order.id).or_insert(at);
        let repeated = || {
            (first != at)
                .then(|| format!("{} is already the id of orders[{first}]", quoted(&order.id)))
        };
        let fault = id_fault(&order.id).or_else(repeated);
        faults.extend(fault.map(|message| Fault::new(format!("orders[{at}].id"), message)));
    }
    for (list, ids) in [
        ("cancelOrderIds", &request.cancel_order_ids),
        ("reopenOrderIds", &request.reopen_order_ids),
    ] {
        for (at, id) in ids.iter().enumerate() {
            faults.extend(id_fault(id).map(|message| Fault::new(format!("{list}[{at}]"), message)));
        }
    }
    faults.into_result()
}

impl Records {
    pub fn position(&self, order_id: &str) -> Option<usize> {
        self.orders.binary_search_by(|own| (*own.order.id).cmp(order_id)).ok()
    }

    /// The records hold the open orders and those that the request names. The reply lacks its
    /// revision, and the orders that were missing before and are not among the records.
    pub fn sync(
        &mut self,
        request: &pb::SyncOrdersRequest,
        times: Times,
    ) -> Result<pb::SyncOrdersResponse, Faults> {
        let as_of = request.as_of_time.map_or(times.present, micros);
        let mut reply = pb::SyncOrdersResponse::default();
        let mut taken = Vec::new();
        for (at, order) in request.orders.iter().enumerate() {
            let known = self.position(&order.id).map(|own| &self.orders[own]);
            if as_of < known.map_or(times.last_complete_list, |own| own.as_of) {
                reply.outdated_ids.push(order.id.clone());
                continue;
            }
            // Another route would make a finished order again.
            if known.is_some_and(|own| own.is_done() && own.order.routing_id != order.routing_id) {
                continue;
            }
            match known {
                None => reply.added_ids.push(order.id.clone()),
                Some(own) if own.order != *order || own.is_missing => {
                    reply.changed_ids.push(order.id.clone())
                }
                Some(_) => {}
            }
            taken.push((format!("orders[{at}]"), order));
        }
        self.put(&taken, times.present)?;
        let reported_until =
            if request.as_of_time.is_none() { self.reported_until() } else { HashMap::default() };
        for (_, order) in &taken {
            let until = reported_until.get(&order.id).map_or(as_of, |&own| own.max(as_of));
            let at = self.position(&order.id).expect("it has just been put");
            take_list(&mut self.orders[at], as_of, until);
        }

        let moment = self.plan.as_ref().map_or(as_of, |plan| plan.start.max(as_of));
        let listed: HashSet<&String> = request.orders.iter().map(|own| &own.id).collect();
        let is_complete = request.complete && as_of >= times.last_complete_list;
        let is_dropped = |own: &StoredOrder| {
            is_complete
                && !listed.contains(&own.order.id)
                && own.as_of <= as_of
                && !own.is_cancelled
        };
        // How things stand before the list matters only to the orders that it ends.
        let ends_some = !request.cancel_order_ids.is_empty()
            || !request.reopen_order_ids.is_empty()
            || self.orders.iter().any(|own| is_dropped(own) && !own.is_done());
        let standings = if ends_some { self.standings(moment)? } else { Vec::new() };
        let is_done = |at: usize| standings[at].summary.state() == pb::OrderState::Done;
        let mut faults = Faults::default();
        for (list, ids, cancels) in [
            ("reopenOrderIds", &request.reopen_order_ids, false),
            ("cancelOrderIds", &request.cancel_order_ids, true),
        ] {
            for (item, id) in ids.iter().enumerate() {
                match self.position(id) {
                    None => faults.add(
                        format!("{list}[{item}]"),
                        format!("no order has the id {}", quoted(id)),
                    ),
                    Some(at) => self.orders[at].is_cancelled = cancels && !is_done(at),
                }
            }
        }
        faults.into_result()?;

        let named: HashSet<&String> = request.cancel_order_ids.iter().collect();
        let mut closed = HashSet::default();
        for (order, standing) in self.orders.iter_mut().zip(&standings) {
            if !is_dropped(order) || standing.is_route_done {
                continue;
            }
            let closing = standing.assumed_last_steps.iter().flatten().map(|&place| {
                let step = &standing.steps[place];
                StoredProgress::new(
                    &step.id,
                    StoredFigure { time: moment, quantity: step.quantity },
                )
            });
            order.closing.extend(closing);
            (order.is_missing, order.as_of) = (standing.assumed_last_steps.is_none(), as_of);
            order.has_begun |= standing.has_begun;
            closed.extend((!order.is_missing).then(|| order.order.id.clone()));
        }

        self.summarise(self.settled(times.present.max(as_of)))?;
        for order in &self.orders {
            let id = &order.order.id;
            let is_named = listed.contains(id) || named.contains(id);
            match order.summary.state() {
                pb::OrderState::Done if is_named || closed.contains(id) => {
                    reply.done_ids.push(id.clone())
                }
                pb::OrderState::Cancelled if is_named => reply.cancelled_ids.push(id.clone()),
                pb::OrderState::Missing if is_complete => reply.missing_ids.push(id.clone()),
                _ => {}
            }
        }
        Ok(reply)
    }

    /// Adds orders, or replaces those of their ids. Each comes with its path in the request.
    pub fn put(&mut self, orders: &[(String, &pb::Order)], now: Micros) -> Result<(), Faults> {
        let routings: HashMap<&str, &Vec<pb::Job>> =
            self.definition.routings.iter().map(|own| (&*own.id, &own.steps)).collect();
        let (mut faults, mut sources) = (Faults::default(), Vec::new());
        for (path, order) in orders {
            let known = self.position(&order.id);
            let old = known
                .map(|at| &self.orders[at])
                .filter(|own| own.order.routing_id == order.routing_id);
            let routing = match (old, routings.get(&*order.routing_id)) {
                _ if order.routing_id.is_empty() => &[][..],
                (Some(old), current) if old.keeps_route() || current.is_none() => &old.routing,
                (_, Some(current)) => current,
                _ => {
                    let message = format!("no routing has the id {}", quoted(&order.routing_id));
                    faults.extend([of_order(
                        &order.id,
                        Fault::new(format!("{path}.routingId"), message),
                    )]);
                    continue;
                }
            };
            if old.is_none_or(|own| own.order != **order || own.routing != routing) {
                sources.push((path.clone(), *order, routing));
            }
        }
        faults.into_result()?;
        self.validate(&sources, now)?;
        let changed: Vec<_> = sources
            .into_iter()
            .map(|(_, order, routing)| (self.position(&order.id), order.clone(), routing.to_vec()))
            .collect();
        for (known, order, routing) in changed {
            match known {
                Some(at) => (self.orders[at].order, self.orders[at].routing) = (order, routing),
                None => self.orders.push(StoredOrder { order, routing, ..Default::default() }),
            }
        }
        self.orders.sort_by(|a, b| a.order.id.cmp(&b.order.id));
        Ok(())
    }

    /// Gives the open orders that have not begun the routings of a new definition.
    pub fn redefine(&mut self, definition: pb::Definition, now: Micros) -> Result<(), Faults> {
        let standings = self.standings(now)?;
        for (order, standing) in self.orders.iter_mut().zip(standings) {
            order.has_begun |= standing.has_begun;
        }
        (self.definition, self.is_definition_changed) = (definition, true);
        let waiting = self.orders.iter().filter(|own| own.summary.is_open && !own.has_begun);
        let waiting: Vec<pb::Order> = waiting.map(|own| own.order.clone()).collect();
        let orders: Vec<_> = waiting.iter().map(|order| (String::new(), order)).collect();
        let of_routings = |fault: Fault| {
            Fault::new(
                "routings",
                format!("{} ({})", fault.message, fault.field.trim_start_matches('.')),
            )
        };
        self.put(&orders, now).map_err(|faults| relocated(faults, of_routings))?;
        self.summarise(self.settled(now))
    }

    /// Steps are counted before they are built, since each order multiplies its routing.
    fn validate(
        &self,
        orders: &[(String, &pb::Order, &[pb::Job])],
        now: Micros,
    ) -> Result<(), Faults> {
        let (groups, mut faults) = (Groups::of(&self.definition.machines), Faults::default());
        let replaced: HashSet<&String> = orders.iter().map(|own| &own.1.id).collect();
        let others = self.orders.iter().filter(|own| !replaced.contains(&own.order.id));
        let (mut steps, mut bytes) = (0, 0);
        for (order, routing) in others
            .clone()
            .map(|own| (&own.order, &own.routing[..]))
            .chain(orders.iter().map(|own| (own.1, own.2)))
        {
            let count = routing.len().max(order.steps.len()).max(1);
            let size = |step: &pb::Job| prost::Message::encoded_len(step) + 16 * groups.count(step);
            let shared = route::as_job(order);
            (steps, bytes) = (
                steps + count,
                bytes
                    + count * size(&shared)
                    + routing.iter().chain(&order.steps).map(size).sum::<usize>(),
            );
            if steps > limits::OPEN_STEPS || bytes > limits::REQUEST_BYTES {
                let (steps, mib) = (limits::OPEN_STEPS, limits::REQUEST_BYTES >> 20);
                return Err(Faults::one(
                    "orders",
                    format!(
                        "with the open orders, they exceed the limit of {steps} steps or {mib} MiB"
                    ),
                ));
            }
        }
        let taken: HashSet<&String> =
            others.flat_map(|own| &own.summary.steps).map(|step| &step.job_id).collect();
        let (mut instance, mut sources) = (definition::instance(&self.definition, now), Vec::new());
        for (path, order, routing) in orders {
            let steps = route::steps(order, routing);
            let jobs = route::expand(&route::as_job(order), &steps);
            let mut own = order_faults(order, &steps);
            if let Some(job) = jobs.iter().find(|job| taken.contains(&job.id)) {
                own.add("id", format!("another order has a job {} already", quoted(&job.id)));
            }
            faults.extend(within(path, own).into_iter().map(|fault| of_order(&order.id, fault)));
            sources.extend(steps.iter().map(|step| (path, *order, step.id.clone())));
            instance.jobs.extend(jobs);
        }
        faults.into_result()?;
        instance.jobs.iter_mut().for_each(|job| groups.resolve(job));
        let locate = |fault: Fault| {
            let Some((job, rest)) = job_of(&fault.field) else { return fault };
            let (path, order, step_id) = &sources[job];
            let field = rest.split(['.', '[']).nth(1).unwrap_or_default();
            let (place, message) = match order.steps.iter().position(|own| own.id == *step_id) {
                _ if ORDER_FIELDS.contains(&field) => (String::new(), fault.message),
                Some(at) => (format!(".steps[{at}]"), fault.message),
                None if step_id.is_empty() => (".recipe".into(), fault.message),
                None => (
                    ".recipe".into(),
                    format!("at its step {}: {}", quoted(step_id), fault.message),
                ),
            };
            of_order(&order.id, Fault::new(format!("{path}{place}{rest}"), message))
        };
        let faults = proto::problem(instance).err().into_iter().flatten().map(locate);
        let (mut seen, mut located) = (HashSet::default(), Faults::default());
        located.extend(faults.filter(|fault| seen.insert(fault.field.clone())));
        located.into_result()
    }

    /// A new rework with no time comes after all that is reported of its order, whatever the clock says.
    pub fn date_reworks<'a>(&mut self, new: impl Iterator<Item = &'a mut StoredReport>) {
        let mut until = None;
        for version in new.filter(|own| own.is_timed_by_arrival) {
            let Some(rework) = version.said().and_then(|own| own.rework.as_ref()) else { continue };
            let end =
                until.get_or_insert_with(|| self.reported_until()).get(&rework.order_id).copied();
            let held = self.reports.iter_mut().find(|own| *own == version);
            version.time = version.time.max(end.unwrap_or(version.time));
            held.into_iter().for_each(|own| own.time = version.time);
        }
    }

    /// For each order, the latest end that the floor has reported.
    fn reported_until(&self) -> HashMap<String, Micros> {
        let mut ends = HashMap::<String, Micros>::default();
        for load in
            self.reports.iter().filter(|own| own.load().is_some_and(|load| load.end_time.is_some()))
        {
            let end = load.span().1;
            for key in load.job_keys() {
                for id in order_ids_in(&key) {
                    ends.entry(id.to_owned()).and_modify(|own| *own = end.max(*own)).or_insert(end);
                }
            }
        }
        ends
    }
}

impl StoredOrder {
    fn is_done(&self) -> bool {
        self.summary.state() == pb::OrderState::Done
    }

    fn keeps_route(&self) -> bool {
        let is_reported = |step: &pb::StepStatus| step.done + step.running + step.scrapped > 0.0;
        self.has_begun || self.summary.steps.iter().any(is_reported)
    }
}

fn of_order(id: &str, fault: Fault) -> Fault {
    Fault::new(fault.field, format!("order {}: {}", quoted(id), fault.message))
}

fn order_faults(order: &pb::Order, steps: &[pb::Job]) -> Faults {
    let mut faults = Faults::default();
    let ids: HashSet<&String> = steps.iter().map(|step| &step.id).collect();
    let mut named = HashSet::default();
    if order.steps.len() > limits::STEPS {
        faults.add("steps", format!("exceed the limit of {}", limits::STEPS));
    }
    for (at, step) in order.steps.iter().enumerate().filter(|_| !order.routing_id.is_empty()) {
        if !ids.contains(&step.id) {
            faults.add(
                format!("steps[{at}].id"),
                format!("its routing has no step {}", quoted(&step.id)),
            );
        } else if !named.insert(&step.id) {
            faults.add(format!("steps[{at}].id"), format!("{} is named twice", quoted(&step.id)));
        }
    }
    faults.extend(route::faults(steps));
    let too_long = steps.iter().any(|step| order.id.len() + step.id.len() > limits::ORDER_ID_BYTES);
    if too_long || job_key(&order.id).len() <= order.id.len() {
        let most = limits::ORDER_ID_BYTES;
        faults.add("id", format!("with a step's id it may have {most} bytes, and it may not end like a rework or a rest"));
    }
    if order.recipe.as_ref().is_some_and(|own| *own != route::recipe_of(own)) {
        faults.add("recipe", "may have only times, a temperature, families and machines");
    }
    for (at, own) in order.progress.iter().enumerate() {
        if !ids.contains(&own.step_id) {
            faults.add(
                format!("progress[{at}].stepId"),
                format!("it has no step {}", quoted(&own.step_id)),
            );
        }
        if !(own.quantity().is_finite() && own.quantity() >= 0.0) {
            faults.add(
                format!("progress[{at}].quantity"),
                "must be a finite number, and not negative",
            );
        }
        proto::time(own.end_time, format_args!("progress[{at}].endTime"), &mut faults);
    }
    faults
}

/// Notes that a list has the order. Its progress covers the reports that ended by `until`.
fn take_list(stored: &mut StoredOrder, as_of: Micros, until: Micros) {
    (stored.as_of, stored.is_missing) = (as_of, false);
    let steps = route::steps(&stored.order, &stored.routing);
    for own in &stored.order.progress {
        let step = steps.iter().find(|step| step.id == own.step_id);
        let whole = step.and_then(|step| step.quantity).or(stored.order.quantity).unwrap_or(1.0);
        let (quantity, end) = (own.quantity.unwrap_or(whole), own.end_time.map(micros));
        let figure = StoredFigure { time: until.max(end.unwrap_or(until)), quantity };
        match stored.progress.iter_mut().find(|old| old.step_id == own.step_id) {
            Some(old) => {
                old.add(figure);
                old.end = end.or(old.end);
            }
            None => stored
                .progress
                .push(StoredProgress { end, ..StoredProgress::new(&own.step_id, figure) }),
        }
    }
}
