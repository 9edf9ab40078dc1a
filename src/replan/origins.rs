use foldhash::HashMap;

use crate::model::{Fault, Faults};

/// Where the items of the new instance stood in the request.
#[derive(Default)]
pub struct Origins(HashMap<String, String>);

impl Origins {
    pub fn objective(&mut self) {
        self.0.insert("objective".into(), "changes.objective".into());
    }

    pub fn add(&mut self, list: &str, position: usize, source: &str, item: usize) {
        self.0.insert(format!("{list}[{position}]"), format!("{source}[{item}]"));
    }

    pub fn appended(&mut self, list: &str, source: &str, first: usize, count: usize) {
        (0..count).for_each(|item| self.add(list, first + item, source, item));
    }

    pub fn has_pins(&self) -> bool {
        self.0.contains_key("pinnedBatches[0]")
    }

    pub fn locate(&self, faults: Faults) -> Faults {
        let mut located = Faults::default();
        located.extend(faults.into_iter().map(|fault| {
            let (item, rest) =
                fault.field.split_at(fault.field.find('.').unwrap_or(fault.field.len()));
            match self.0.get(item) {
                Some(source) => Fault::new(format!("{source}{rest}"), fault.message),
                None => fault,
            }
        }));
        located
    }
}
