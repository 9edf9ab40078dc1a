//! The text under which a name, a machine, an order, a parent or a label is indexed.

pub fn name(name: &str) -> String {
    format!("name:{name}")
}

pub fn machine(id: &str) -> String {
    format!("machine:{id}")
}

pub fn order(id: &str) -> String {
    format!("order:{id}")
}

pub fn parent(id: uuid::Uuid) -> String {
    format!("parent:{id}")
}

/// The key's length keeps "a=b" with "c" apart from "a" with "b=c".
pub fn label(key: &str, value: &str) -> String {
    format!("label:{}:{key}={value}", key.len())
}
