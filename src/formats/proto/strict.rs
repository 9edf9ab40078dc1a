//! Decoding that refuses what prost would drop in silence: unknown fields and enum values.

use prost::encoding::{WireType, decode_key, decode_varint};
use prost_reflect::EnumDescriptor;

use super::footprint;
use super::shape::{FieldShape, Kind, LIST_LIMITS, Path, SHAPES, Shape};
use crate::model::Faults;

/// No message of the API has a higher field number.
const FIELD_NUMBERS: usize = 32;

pub fn decode<M: prost::Name + Default>(bytes: &[u8]) -> Result<M, Faults> {
    check::<M>(bytes)?;
    M::decode(bytes).map_err(|error| Faults::one("", error.to_string()))
}

/// The same for what a server is sent, which must also fit its memory.
pub fn decode_request<M: prost::Name + Default>(bytes: &[u8]) -> Result<M, Faults> {
    check::<M>(bytes)?;
    if footprint::of_wire(Shape::of::<M>(), bytes) > footprint::MOST_BYTES {
        return Err(Faults::one("request", footprint::excess(footprint::MOST_BYTES)));
    }
    M::decode(bytes).map_err(|error| Faults::one("", error.to_string()))
}

pub fn check<M: prost::Name>(bytes: &[u8]) -> Result<(), Faults> {
    let mut walk = Walk::default();
    if walk.message(Shape::of::<M>(), bytes, &Path::Root).is_none() && walk.faults.is_empty() {
        walk.faults.add("", format!("the bytes are not a protobuf {}", M::NAME));
    }
    walk.faults.into_result()
}

/// Splits a checked message into the items of one list of messages, and all its other fields.
pub fn take_list(mut bytes: &[u8], list: u32) -> (Vec<&[u8]>, Vec<u8>) {
    let (mut items, mut rest) = (Vec::new(), Vec::new());
    loop {
        let field = bytes;
        match next_field(&mut bytes) {
            Some((number, WireType::LengthDelimited, item)) if number == list => items.push(item),
            Some(_) => rest.extend_from_slice(&field[..field.len() - bytes.len()]),
            None => return (items, rest),
        }
    }
}

/// The next field's number, type and value, unless the bytes have ended or are broken.
pub fn next_field<'a>(bytes: &mut &'a [u8]) -> Option<(u32, WireType, &'a [u8])> {
    if bytes.is_empty() {
        return None;
    }
    let (number, wire_type) = decode_key(bytes).ok()?;
    Some((number, wire_type, take_value(bytes, wire_type)?))
}

#[derive(Default)]
struct Walk {
    faults: Faults,
    list_lengths: [usize; LIST_LIMITS.len()],
}

/// Each step gives `None` when there is no use in going on.
impl Walk {
    fn message(&mut self, shape: &Shape, mut bytes: &[u8], path: &Path) -> Option<()> {
        let mut seen = [0_u32; FIELD_NUMBERS];
        while !bytes.is_empty() && !self.faults.is_full() {
            let (number, wire_type, value) = next_field(&mut bytes)?;
            let Some(field) = shape.fields.iter().find(|field| field.number == number) else {
                let message = format!("{} has no field number {number} on this server", shape.name);
                let place = path.to_string();
                self.faults.add(if place.is_empty() { "request" } else { &place }, message);
                continue;
            };
            let own = Path::Field(path, &field.json_name);
            if field.is_list || matches!(field.kind, Kind::Map | Kind::NumberMap) {
                self.count(field, &own)?;
                let position = &mut seen[number as usize % FIELD_NUMBERS];
                self.value(field, wire_type, value, &Path::Item(&own, *position as usize))?;
                *position += 1;
            } else {
                self.value(field, wire_type, value, &own)?;
            }
        }
        Some(())
    }

    fn count(&mut self, field: &FieldShape, path: &Path) -> Option<()> {
        if let Some((list, most)) = field.limit {
            let name = &field.json_name;
            self.list_lengths[list] += 1;
            if self.list_lengths[list] > most {
                self.faults.add(path.to_string(), format!("exceeds the limit of {most} {name}"));
                return None;
            }
        }
        Some(())
    }

    fn value(
        &mut self,
        field: &FieldShape,
        wire: WireType,
        bytes: &[u8],
        path: &Path,
    ) -> Option<()> {
        match (&field.kind, wire) {
            (Kind::Message(shape), WireType::LengthDelimited) => {
                return self.message(&SHAPES[*shape], bytes, path);
            }
            (Kind::Enum(values), WireType::Varint | WireType::LengthDelimited) => {
                return self.enum_values(values, bytes, path);
            }
            (Kind::Text, WireType::LengthDelimited) if str::from_utf8(bytes).is_err() => {
                self.faults.add(path.to_string(), "is not UTF-8 text");
            }
            _ => {}
        }
        Some(())
    }

    fn enum_values(&mut self, known: &EnumDescriptor, mut bytes: &[u8], path: &Path) -> Option<()> {
        while !bytes.is_empty() && !self.faults.is_full() {
            let value = decode_varint(&mut bytes).ok()? as i32;
            if known.get_value(value).is_none() {
                let message = format!("{} has no value {value} on this server", known.name());
                self.faults.add(path.to_string(), message);
            }
        }
        Some(())
    }
}

fn take_value<'a>(bytes: &mut &'a [u8], wire_type: WireType) -> Option<&'a [u8]> {
    let length = match wire_type {
        WireType::Varint => bytes.iter().position(|byte| *byte < 0x80)? + 1,
        WireType::SixtyFourBit => 8,
        WireType::ThirtyTwoBit => 4,
        WireType::LengthDelimited => usize::try_from(decode_varint(bytes).ok()?).ok()?,
        WireType::StartGroup | WireType::EndGroup => return None,
    };
    bytes.split_off(..length)
}
