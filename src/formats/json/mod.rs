//! Proto3 JSON.
//!
//! Reading goes straight from JSON to protobuf bytes. `docs/architecture.md` has the measurement
//! that led there.

mod scalar;
mod transcode;

use std::borrow::Cow;
use std::io;

use prost_reflect::{DeserializeOptions, DynamicMessage, MessageDescriptor, SerializeOptions};
use serde_json::Value;

use super::proto::shape::Shape;
use super::proto::{self, pb};
use crate::model::Faults;

/// Reads a message, and refuses fields and enum values that it does not have.
pub fn read<M: prost::Name + Default>(bytes: &[u8]) -> Result<M, Faults> {
    proto::decode(&to_wire(Shape::of::<M>(), bytes)?)
}

/// Turns a JSON document into the protobuf bytes of a message.
pub fn to_wire(shape: &'static Shape, bytes: &[u8]) -> Result<Vec<u8>, Faults> {
    let text = text(bytes)?;
    let mut parser = serde_json::Deserializer::from_str(&text);
    let wire = transcode::message(shape, &mut parser)?;
    parser.end().map_err(|error| Faults::one("", format!("not valid JSON: {error}")))?;
    Ok(wire)
}

/// The same for a value that is already parsed.
pub fn value_to_wire(shape: &'static Shape, value: &Value) -> Result<Vec<u8>, Faults> {
    transcode::message(shape, value)
}

/// Reads a solution, a schedule, or a reply that holds one. A newer server may have added fields,
/// so unknown ones are skipped.
pub fn read_solution(bytes: &[u8]) -> Result<pb::Solution, Faults> {
    let fault = |message: String| Faults::one("", message);
    let document: Value = serde_json::from_str(&text(bytes)?)
        .map_err(|error| fault(format!("not valid JSON: {error}")))?;
    let schedule = document.get("schedule").unwrap_or(&document);
    let solution = match (schedule.get("solution"), schedule.get("state")) {
        (Some(solution), _) => solution,
        (None, Some(state)) => {
            return Err(fault(format!("the schedule is {state} and has no plan")));
        }
        (None, None) => schedule,
    };
    let mut track = serde_path_to_error::Track::new();
    let message = DynamicMessage::deserialize_with_options(
        proto::descriptor::<pb::Solution>(),
        serde_path_to_error::Deserializer::new(solution, &mut track),
        &DeserializeOptions::new().deny_unknown_fields(false),
    );
    let message =
        message.map_err(|error| Faults::one(track.path().to_string(), error.to_string()))?;
    message.transcode_to().map_err(|error| fault(error.to_string()))
}

/// Writes a message for people too: indented, with a final newline.
pub fn write<M: prost::Name>(message: &M, mut out: impl io::Write) -> io::Result<()> {
    let mut serializer = serde_json::Serializer::pretty(&mut out);
    serialize(proto::descriptor::<M>(), &message.encode_to_vec(), &mut serializer)?;
    writeln!(out)
}

/// Turns the protobuf bytes of a message into compact JSON.
pub fn from_wire(descriptor: MessageDescriptor, wire: &[u8]) -> io::Result<Vec<u8>> {
    let mut serializer = serde_json::Serializer::new(Vec::new());
    serialize(descriptor, wire, &mut serializer)?;
    Ok(serializer.into_inner())
}

fn serialize<S>(descriptor: MessageDescriptor, wire: &[u8], serializer: S) -> io::Result<()>
where
    S: serde::Serializer<Ok = (), Error = serde_json::Error>,
{
    // Results spell out their zeros, for clients with no schema. An instance comes back as sent.
    let as_sent = matches!(descriptor.name(), "Instance" | "GetInstanceResponse");
    let options = SerializeOptions::new().skip_default_fields(as_sent);
    let message = DynamicMessage::decode(descriptor, wire)?;
    Ok(message.serialize_with_options(serializer, &options)?)
}

/// Windows tools save JSON with a byte order mark, and often as UTF-16.
fn text(bytes: &[u8]) -> Result<Cow<'_, str>, Faults> {
    let (encoding, mark) = encoding_rs::Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, _, ..] => (encoding_rs::UTF_16BE, 0),
        [_, 0, ..] => (encoding_rs::UTF_16LE, 0),
        _ => (encoding_rs::UTF_8, 0),
    });
    let bytes = &bytes[mark..];
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        let valid = &bytes[..encoding_rs::Encoding::utf8_valid_up_to(bytes)];
        let line = valid.split(|byte| *byte == b'\n').count();
        Faults::one("", format!("line {line} is not {} text: save it as UTF-8", encoding.name()))
    })
}
