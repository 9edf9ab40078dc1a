//! The text under which a name, a machine or a label is indexed.

pub fn name(name: &str) -> String {
    format!("name:{name}")
}

pub fn machine(id: &str) -> String {
    format!("machine:{id}")
}

/// The key's length keeps "a=b" with "c" apart from "a" with "b=c".
pub fn label(key: &str, value: &str) -> String {
    format!("label:{}:{key}={value}", key.len())
}
