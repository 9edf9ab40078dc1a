//! Walks protobuf bytes and a message's shape together, and writes JSON as it goes.

use std::borrow::Cow;
use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use prost::Message;
use prost::encoding::{WireType, decode_varint};
use serde::ser::{Error, Serialize, SerializeMap, SerializeSeq, Serializer};

use crate::formats::proto::next_field;
use crate::formats::proto::shape::{FieldShape, Kind, SHAPES, Shape};

const BROKEN: &str = "the bytes are not the protobuf message that they should be";

/// An encoded message.
#[derive(Clone, Copy)]
pub struct Object<'a> {
    pub shape: &'a Shape,
    pub wire: &'a [u8],
    /// Fields that are left out are written with their defaults, unless their absence has a meaning.
    pub spells_defaults: bool,
}

/// The occurrences of one field.
#[derive(Clone, Copy)]
struct Values<'a> {
    field: &'a FieldShape,
    /// From the first of them on.
    wire: &'a [u8],
    count: usize,
    spells_defaults: bool,
}

/// One value of a field. No bytes stand for its default.
struct Value<'a> {
    kind: &'a Kind,
    bytes: &'a [u8],
    spells_defaults: bool,
}

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let Self { shape, mut wire, spells_defaults } = *self;
        let absent = |field| Values { field, wire: &[], count: 0, spells_defaults };
        let mut fields: Vec<Values> = shape.fields.iter().map(absent).collect();
        while !wire.is_empty() {
            let from = wire;
            let (number, ..) = next_field(&mut wire).ok_or_else(|| Error::custom(BROKEN))?;
            if let Some(values) = fields.iter_mut().find(|own| own.field.number == number) {
                values.wire = if values.count == 0 { from } else { values.wire };
                values.count += 1;
            }
        }
        let mut object = out.serialize_map(None)?;
        for values in fields {
            if values.count > 0 || (spells_defaults && !values.field.has_presence) {
                object.serialize_entry(&values.field.json_name, &values)?;
            }
        }
        object.end()
    }
}

impl<'a> Values<'a> {
    fn each(self) -> impl Iterator<Item = (WireType, &'a [u8])> {
        let mut wire = self.wire;
        let fields = std::iter::from_fn(move || next_field(&mut wire));
        let own = fields.filter(move |own| own.0 == self.field.number);
        own.take(self.count).map(|(_, wire_type, bytes)| (wire_type, bytes))
    }

    fn value<'b>(&self, kind: &'b Kind, bytes: &'b [u8]) -> Value<'b> {
        Value { kind, bytes, spells_defaults: self.spells_defaults }
    }

    fn list<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let kind = &self.field.kind;
        let mut list = out.serialize_seq((self.count == 0).then_some(0))?;
        for (_, mut bytes) in self.each() {
            if matches!(kind, Kind::Text | Kind::Message(_) | Kind::Timestamp | Kind::Duration) {
                list.serialize_element(&self.value(kind, bytes))?;
                continue;
            }
            // Numbers may be packed.
            while !bytes.is_empty() {
                let length = match kind {
                    Kind::Double => Some(8),
                    _ => bytes.iter().position(|byte| *byte < 0x80).map(|last| last + 1),
                };
                let number = length.and_then(|length| bytes.split_off(..length));
                let number = number.ok_or_else(|| Error::custom(BROKEN))?;
                list.serialize_element(&self.value(kind, number))?;
            }
        }
        list.end()
    }

    fn map<S: Serializer>(&self, kind: &Kind, out: S) -> Result<S::Ok, S::Error> {
        let mut sorted = BTreeMap::new();
        for (_, mut entry) in self.each() {
            let (mut key, mut value): (&[u8], &[u8]) = (&[], &[]);
            while let Some((number, _, bytes)) = next_field(&mut entry) {
                *if number == 1 { &mut key } else { &mut value } = bytes;
            }
            sorted.insert(str::from_utf8(key).map_err(Error::custom)?, self.value(kind, value));
        }
        sorted.serialize(out)
    }
}

impl Serialize for Values<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let bytes = match &self.field.kind {
            Kind::Map => return self.map(&Kind::Text, out),
            Kind::NumberMap => return self.map(&Kind::Double, out),
            _ if self.field.is_list => return self.list(out),
            // A message that occurs again is merged, and any other value is replaced.
            Kind::Message(_) | Kind::Timestamp | Kind::Duration if self.count > 1 => {
                Cow::Owned(self.each().map(|own| own.1).collect::<Vec<_>>().concat())
            }
            _ => Cow::Borrowed(self.each().last().map_or(&[][..], |own| own.1)),
        };
        self.value(&self.field.kind, &bytes).serialize(out)
    }
}

impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let Self { kind, bytes, spells_defaults } = *self;
        let whole = || decode_varint(&mut &*bytes).unwrap_or(0);
        match kind {
            Kind::Double => match f64::from_le_bytes(bytes.try_into().unwrap_or_default()) {
                f64::INFINITY => out.serialize_str("Infinity"),
                f64::NEG_INFINITY => out.serialize_str("-Infinity"),
                number if number.is_nan() => out.serialize_str("NaN"),
                number => out.serialize_f64(number),
            },
            Kind::Bool => out.serialize_bool(whole() != 0),
            Kind::Int32 => out.serialize_i32(whole() as i32),
            Kind::Uint32 => out.serialize_u32(whole() as u32),
            Kind::Int64 => out.collect_str(&(whole() as i64)),
            Kind::Uint64 => out.collect_str(&whole()),
            Kind::Text => out.serialize_str(str::from_utf8(bytes).map_err(Error::custom)?),
            Kind::Bytes => out.serialize_str(&BASE64_STANDARD.encode(bytes)),
            Kind::Enum(values) => match values.get_value(whole() as i32) {
                Some(value) => out.serialize_str(value.name()),
                None => out.serialize_i32(whole() as i32),
            },
            Kind::Timestamp => {
                out.collect_str(&prost_types::Timestamp::decode(bytes).map_err(Error::custom)?)
            }
            Kind::Duration => {
                out.collect_str(&prost_types::Duration::decode(bytes).map_err(Error::custom)?)
            }
            Kind::Message(shape) => {
                let shape = &SHAPES[*shape];
                Object { shape, wire: bytes, spells_defaults }.serialize(out)
            }
            Kind::Map | Kind::NumberMap => Err(Error::custom(BROKEN)),
        }
    }
}
