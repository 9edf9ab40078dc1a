use std::collections::BTreeMap;
use std::fmt::Display;

use super::Positions;
use crate::model::{Faults, TemperatureRange, Time, limits, quoted};

/// One item of a list, whose faults get its path.
pub struct Place<'a> {
    list: &'static str,
    position: usize,
    faults: &'a mut Faults,
}

impl<'a> Place<'a> {
    pub fn new(list: &'static str, position: usize, faults: &'a mut Faults) -> Self {
        Self { list, position, faults }
    }

    #[cold]
    pub fn fault(&mut self, field: impl Display, message: impl Into<String>) {
        if !self.faults.is_full() {
            self.faults.add(format!("{}[{}].{field}", self.list, self.position), message);
        }
    }

    /// The number, if it is given and finite.
    pub fn finite(&mut self, field: impl Display, value: Option<impl Into<f64>>) -> Option<f64> {
        let value: f64 = value?.into();
        if !value.is_finite() {
            self.fault(field, format!("must be a finite number, not {value}"));
            return None;
        }
        Some(value)
    }

    /// The number, if it is given, finite and not negative.
    pub fn amount(&mut self, field: impl Display, value: Option<impl Into<f64>>) -> Option<f64> {
        let value = self.finite(&field, value)?;
        if value < 0.0 {
            self.fault(field, format!("must not be negative, but is {value}"));
            return None;
        }
        Some(value)
    }

    /// The number, if it is given, finite and above 0.
    pub fn positive(&mut self, field: impl Display, value: Option<f64>) -> Option<f64> {
        let value = self.finite(&field, value)?;
        if value <= 0.0 {
            self.fault(field, format!("must be positive, not {value}"));
            return None;
        }
        Some(value)
    }

    /// A map from names to amounts.
    pub fn amounts(&mut self, field: &str, amounts: &BTreeMap<String, impl Into<f64> + Copy>) {
        for (name, &amount) in amounts {
            let path = key_path(field, name);
            self.text(&path, name);
            self.amount(&path, Some(amount));
        }
    }

    pub fn span(&mut self, item: impl Display, what: &str, start: Time, end: Time) {
        let start = self.finite(format_args!("{item}.start"), Some(start));
        let end = self.finite(format_args!("{item}.end"), Some(end));
        if let Some((start, end)) = start.zip(end).filter(|(start, end)| end < start) {
            let message = format!("{end} is before the {what}'s start, {start}");
            self.fault(format_args!("{item}.end"), message);
        }
    }

    pub fn temperatures(&mut self, range: TemperatureRange) {
        let min = self.finite("temperature.min", range.min);
        let max = self.finite("temperature.max", range.max);
        if let Some((min, max)) = min.zip(max).filter(|(min, max)| max < min) {
            self.fault("temperature.max", format!("{max} is below min, {min}"));
        }
    }

    pub fn at_most(&mut self, field: &str, count: usize, most: usize) {
        if count > most {
            self.fault(field, format!("has {count} entries, over the limit of {most}"));
        }
    }

    pub fn text(&mut self, field: impl Display, text: &str) {
        if let Some(message) = limits::text_fault(text, limits::ID_BYTES) {
            self.fault(field, message);
        }
    }

    pub fn family(&mut self, field: impl Display, name: &str) {
        self.text(&field, name);
        if name == "*" {
            self.fault(field, "\"*\" is kept for setups, where it stands for any family");
        }
    }

    pub fn id(&mut self, id: &str) {
        if id.is_empty() {
            self.fault("id", "must not be empty");
        }
        self.text("id", id);
    }

    pub fn unique(&mut self, id: &str, positions: &Positions) {
        if let Some(first) = positions.get(id).filter(|&&first| first != self.position)
            && !id.is_empty()
        {
            self.fault("id", format!("{} is already the id of {}[{first}]", quoted(id), self.list));
        }
    }

    pub fn known(&mut self, field: impl Display, kind: &str, id: &str, positions: &Positions) {
        if !positions.contains_key(id) && !self.faults.is_full() {
            self.fault(field, format!("no {kind} has the id {}", quoted(id)));
        }
    }
}

/// Such as `sizes["baskets"]`. It is only written out for a fault.
pub fn key_path(field: &str, key: &str) -> impl Display {
    std::fmt::from_fn(move |f| write!(f, "{field}[{}]", quoted(key)))
}

pub fn labels(labels: &BTreeMap<String, String>, mut fault: impl FnMut(String, String)) {
    for (key, value) in labels {
        let field = || key_path("labels", key).to_string();
        if key.is_empty() {
            fault(field(), "the key must not be empty".into());
        }
        if let Some(message) = limits::text_fault(key, limits::LABEL_KEY_BYTES) {
            fault(field(), format!("the key {message}"));
        }
        if let Some(message) = limits::text_fault(value, limits::LABEL_VALUE_BYTES) {
            fault(field(), message);
        }
    }
}
