use foldhash::HashMap;

use crate::model::{Fault, Faults, quoted};

/// Where the items of an instance stood in the request that it was made from.
#[derive(Default)]
pub struct Origins(HashMap<String, String>);

impl Origins {
    pub fn objective(&mut self) {
        self.0.insert("objective".into(), "changes.objective".into());
    }

    pub fn appended(&mut self, list: &str, source: &str, first: usize, count: usize) {
        for item in 0..count {
            self.0.insert(format!("{list}[{}]", first + item), format!("{source}[{item}]"));
        }
    }

    /// Adds the `new` items of the request's field `source`, or replaces by id.
    pub fn merge<T>(
        &mut self,
        source: &str,
        list: &str,
        items: &mut Vec<T>,
        new: &mut Vec<T>,
        id: fn(&T) -> &String,
        faults: &mut Faults,
    ) {
        let mut firsts = HashMap::default();
        for (item, own) in new.iter().enumerate() {
            let first = *firsts.entry(id(own)).or_insert(item);
            if first != item {
                let message =
                    format!("{} is already the id of {source}.{list}[{first}]", quoted(id(own)));
                faults.add(format!("{source}.{list}[{item}].id"), message);
            }
        }
        let mut places = vec![None; new.len()];
        for (position, old) in items.iter().enumerate() {
            if let Some(&item) = firsts.get(id(old)) {
                places[item] = Some(position);
            }
        }
        for (item, (own, place)) in new.drain(..).zip(places).enumerate() {
            let position = place.unwrap_or(items.len());
            match items.get_mut(position) {
                Some(old) => *old = own,
                None => items.push(own),
            }
            self.0.insert(format!("{list}[{position}]"), format!("{source}.{list}[{item}]"));
        }
    }

    pub fn locate(&self, faults: Faults) -> Faults {
        relocated(faults, |fault| {
            let (item, rest) =
                fault.field.split_at(fault.field.find('.').unwrap_or(fault.field.len()));
            match self.0.get(item) {
                Some(source) => Fault::new(format!("{source}{rest}"), fault.message),
                None => fault,
            }
        })
    }
}

pub fn relocated(faults: Faults, locate: impl Fn(Fault) -> Fault) -> Faults {
    let mut located = Faults::default();
    located.extend(faults.into_iter().map(locate));
    located
}

/// The faults of a message, as those of the field that holds it.
pub fn within(field: &str, faults: Faults) -> Faults {
    relocated(faults, |own| Fault::new(format!("{field}.{}", own.field), own.message))
}
