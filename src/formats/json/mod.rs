//! Proto3 JSON.
//!
//! Reading goes straight from JSON to protobuf bytes, and writing straight back. A tree of the
//! whole document would take more than ten times the memory of its text.

mod scalar;
mod transcode;
mod write;

use std::borrow::Cow;
use std::io;

use prost::Message;
use prost_reflect::MessageDescriptor;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::proto::shape::{FieldShape, Kind, SHAPES, Shape};
use super::proto::{self, pb};
use crate::model::Faults;
use transcode::Unknown;

/// Reads a message, and refuses fields and enum values that it does not have.
pub fn read<M: prost::Name + Default>(bytes: &[u8]) -> Result<M, Faults> {
    proto::decode(&to_wire(Shape::of::<M>(), bytes)?)
}

/// Turns a JSON document into the protobuf bytes of a message.
pub fn to_wire(shape: &'static Shape, bytes: &[u8]) -> Result<Vec<u8>, Faults> {
    parse(shape, &text(bytes)?, Unknown::Refuse)
}

fn parse(shape: &'static Shape, text: &str, unknown: Unknown) -> Result<Vec<u8>, Faults> {
    let mut parser = serde_json::Deserializer::from_str(text);
    let wire = transcode::message(shape, &mut parser, unknown)?;
    parser.end().map_err(|error| Faults::one("", format!("not valid JSON: {error}")))?;
    Ok(wire)
}

/// The same for a value that is already parsed.
pub fn value_to_wire(shape: &'static Shape, value: &Value) -> Result<Vec<u8>, Faults> {
    transcode::message(shape, value, Unknown::Refuse)
}

/// Reads a solution, a schedule, or a reply that holds one. A newer server may have added fields,
/// so unknown ones are skipped.
pub fn read_solution(bytes: &[u8]) -> Result<pb::Solution, Faults> {
    let wire = solution_to_wire(bytes)?;
    pb::Solution::decode(wire.as_slice()).map_err(|error| Faults::one("", error.to_string()))
}

/// The same, as protobuf bytes.
pub fn solution_to_wire(bytes: &[u8]) -> Result<Vec<u8>, Faults> {
    #[derive(Default, serde::Deserialize)]
    struct Wrapping {
        schedule: Option<Box<Wrapping>>,
        solution: Option<IgnoredAny>,
        state: Option<Value>,
    }
    let text = text(bytes)?;
    // What is wrong with a document that has none of these forms is told when it is read.
    let outer: Wrapping = serde_json::from_str(&text).unwrap_or_default();
    let (shape, path): (_, &[&str]) = match (outer.schedule.as_deref(), &outer) {
        (Some(Wrapping { solution: None, state: Some(state), .. }), _)
        | (None, Wrapping { solution: None, state: Some(state), .. }) => {
            return Err(Faults::one("", format!("the schedule is {state} and has no plan")));
        }
        (Some(_), _) => (Shape::of::<pb::GetScheduleResponse>(), &["schedule", "solution"]),
        (None, Wrapping { solution: Some(_), .. }) => (Shape::of::<pb::Schedule>(), &["solution"]),
        (None, _) => (Shape::of::<pb::Solution>(), &[]),
    };
    let (mut wire, mut shape) = (parse(shape, &text, Unknown::Skip)?, shape);
    for name in path {
        let field = shape.fields.iter().find(|field| field.name == *name);
        if let Some(&FieldShape { number, kind: Kind::Message(inner), .. }) = field {
            (wire, shape) = (proto::take_list(&wire, number).0.concat(), &SHAPES[inner]);
        }
    }
    Ok(wire)
}

/// Writes a message for people too: indented, with a final newline.
pub fn write<M: prost::Name>(message: &M, out: impl io::Write) -> io::Result<()> {
    write_encoded::<M>(&message.encode_to_vec(), out)
}

/// The same for a message that is already encoded.
pub fn write_encoded<M: prost::Name>(wire: &[u8], mut out: impl io::Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut out, &object(Shape::of::<M>(), wire))?;
    writeln!(out)
}

/// Writes the protobuf bytes of a message as compact JSON, as it goes. Give it a buffered writer.
pub fn write_wire(
    descriptor: MessageDescriptor,
    wire: &[u8],
    out: impl io::Write,
) -> io::Result<()> {
    Ok(serde_json::to_writer(out, &object(Shape::named(descriptor.full_name()), wire))?)
}

/// Turns the protobuf bytes of a message into compact JSON.
pub fn from_wire(descriptor: MessageDescriptor, wire: &[u8]) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    write_wire(descriptor, wire, &mut text).map(|()| text)
}

fn object<'a>(shape: &'a Shape, wire: &'a [u8]) -> write::Object<'a> {
    // Results spell out their zeros, for clients with no schema. What a user writes comes back as sent.
    let as_sent = matches!(
        shape.name.trim_start_matches("kilnplan.v1."),
        "Instance" | "GetInstanceResponse" | "Changes" | "Definition" | "PlanPlantRequest"
    );
    write::Object { shape, wire, spells_defaults: !as_sent }
}

/// Windows tools save JSON with a byte order mark, and often as UTF-16.
fn text(bytes: &[u8]) -> Result<Cow<'_, str>, Faults> {
    match encoding_rs::UTF_8.decode(bytes) {
        (text, _, false) => Ok(text),
        (text, encoding, true) => {
            let line = text
                .split(char::REPLACEMENT_CHARACTER)
                .take(1)
                .flat_map(|own| own.split('\n'))
                .count();
            let message = format!("line {line} is not {} text: save it as UTF-8", encoding.name());
            Err(Faults::one("", message))
        }
    }
}
