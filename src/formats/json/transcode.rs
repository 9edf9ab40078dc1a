//! Walks JSON and a message's shape together, and writes protobuf bytes.

use std::borrow::Cow;
use std::fmt;

use foldhash::HashSet;
use prost::encoding::{WireType, encode_key, encode_varint};
use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::scalar::{self, Scalar};
use crate::formats::proto::shape::{FieldShape, Kind, Path, SHAPES, Shape};
use crate::model::{Faults, quoted};

/// What becomes of fields and enum values that a message does not have.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Unknown {
    #[default]
    Refuse,
    Skip,
}

pub fn message<'de, D>(shape: &'static Shape, json: D, unknown: Unknown) -> Result<Vec<u8>, Faults>
where
    D: Deserializer<'de>,
{
    let mut output = Output { unknown, ..Output::default() };
    let root = Slot { output: &mut output, path: &Path::Root, wants: Wants::Document(shape) };
    if let Err(error) = root.deserialize(json) {
        let place = output.broken_at.take().unwrap_or_default();
        output.faults.add(place, format!("not valid JSON: {error}"));
    }
    output.faults.into_result().map(|()| output.wire)
}

#[derive(Default)]
struct Output {
    wire: Vec<u8>,
    faults: Faults,
    unknown: Unknown,
    /// The innermost path at which the parser gave up.
    broken_at: Option<String>,
}

impl Output {
    /// Starts a nested message, with one byte kept for its length.
    fn open(&mut self, tag: u32) -> usize {
        encode_key(tag, WireType::LengthDelimited, &mut self.wire);
        self.wire.push(0);
        self.wire.len()
    }

    fn close(&mut self, start: usize) {
        let length = self.wire.len() - start;
        if length < 0x80 {
            self.wire[start - 1] = length as u8;
        } else {
            let mut prefix = Vec::new();
            encode_varint(length as u64, &mut prefix);
            self.wire.splice(start - 1..start, prefix);
        }
    }

    #[cold]
    fn fault(&mut self, path: &Path, message: impl FnOnce() -> String) {
        if !self.faults.is_full() {
            self.faults.add(path.to_string(), message());
        }
    }
}

#[derive(Clone, Copy)]
enum Wants {
    Document(&'static Shape),
    List(&'static FieldShape),
    One(&'static FieldShape),
    MapText,
    MapNumber,
}

/// The place that the next JSON value fills.
struct Slot<'a> {
    output: &'a mut Output,
    path: &'a Path<'a>,
    wants: Wants,
}

impl<'de> Slot<'_> {
    fn refuse(self, found: &str) {
        let expected = match self.wants {
            Wants::Document(_) => "a JSON object".into(),
            Wants::List(_) => "a list".into(),
            Wants::One(field) => scalar::expectation(&field.kind),
            Wants::MapText => scalar::expectation(&Kind::Text),
            Wants::MapNumber => scalar::expectation(&Kind::Double),
        };
        self.output.fault(self.path, || format!("expected {expected}, found {found}"));
    }

    fn scalar<E>(self, value: Scalar) -> Result<(), E> {
        match (self.wants, value) {
            (Wants::One(field), _)
                if scalar::encode(field, value, &mut self.output.wire).is_some() => {}
            (Wants::MapNumber, _) if let Some(number) = value.number() => {
                prost::encoding::double::encode(2, &number, &mut self.output.wire);
            }
            (Wants::MapText, Scalar::Text(text)) => {
                scalar::encode_text(2, text, &mut self.output.wire);
            }
            (Wants::One(FieldShape { kind: Kind::Enum(_), .. }), _)
                if self.output.unknown == Unknown::Skip => {}
            _ => self.refuse(&value.describe()),
        }
        Ok(())
    }

    fn fields<A: MapAccess<'de>>(
        &mut self,
        shape: &'static Shape,
        mut map: A,
    ) -> Result<(), A::Error> {
        let mut seen = 0_u64;
        while let Some(key) = map.next_key_seed(Key)? {
            let named = |field: &FieldShape| field.json_name == key || field.name == key;
            let Some(position) = shape.fields.iter().position(named) else {
                let shown = quoted(&key);
                let path = Path::Field(self.path, shown.trim_matches('"'));
                if self.output.unknown == Unknown::Refuse {
                    self.output.fault(&path, || unknown_field(shape, &shown));
                }
                map.next_value::<IgnoredAny>()?;
                continue;
            };
            let field = &shape.fields[position];
            let path = Path::Field(self.path, &field.json_name);
            if seen & (1 << position) != 0 {
                self.output.fault(&path, || "is given twice".into());
            }
            seen |= 1 << position;
            let wants = if field.is_list { Wants::List(field) } else { Wants::One(field) };
            map.next_value_seed(Slot { output: self.output, path: &path, wants })?;
        }
        Ok(())
    }

    fn entries<A: MapAccess<'de>>(
        &mut self,
        tag: u32,
        wants: Wants,
        mut map: A,
    ) -> Result<(), A::Error> {
        let mut seen = HashSet::default();
        while let Some(key) = map.next_key_seed(Key)? {
            let start = self.output.open(tag);
            scalar::encode_text(1, &key, &mut self.output.wire);
            let shown = quoted(&key);
            let path = Path::Key(self.path, &shown);
            if !seen.insert(key) {
                self.output.fault(&path, || "is given twice".into());
            }
            map.next_value_seed(Slot { output: self.output, path: &path, wants })?;
            self.output.close(start);
        }
        Ok(())
    }
}

fn unknown_field(shape: &Shape, shown: &str) -> String {
    let known: Vec<&str> = shape.fields.iter().map(|field| field.json_name.as_str()).collect();
    format!("unknown field {shown}; the fields here are {}", known.join(", "))
}

impl<'de> DeserializeSeed<'de> for Slot<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        let Self { output, path, wants } = self;
        json.deserialize_any(Slot { output, path, wants }).inspect_err(|_| {
            output.broken_at.get_or_insert_with(|| path.to_string());
        })
    }
}

impl<'de> Visitor<'de> for Slot<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a JSON value")
    }

    /// A field that is null is left out.
    fn visit_unit<E: Error>(self) -> Result<(), E> {
        if !matches!(self.path, Path::Field(..)) {
            self.refuse("null");
        }
        Ok(())
    }

    fn visit_bool<E: Error>(self, value: bool) -> Result<(), E> {
        self.scalar(Scalar::Bool(value))
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<(), E> {
        self.scalar(Scalar::Whole(value.into()))
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<(), E> {
        self.scalar(Scalar::Whole(value.into()))
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<(), E> {
        self.scalar(Scalar::Number(value))
    }

    fn visit_str<E: Error>(self, value: &str) -> Result<(), E> {
        self.scalar(Scalar::Text(value))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let Wants::List(field) = self.wants else {
            self.refuse("a list");
            return IgnoredAny.visit_seq(items).map(|_| ());
        };
        for position in 0.. {
            let path = Path::Item(self.path, position);
            let item = Slot { output: self.output, path: &path, wants: Wants::One(field) };
            if items.next_element_seed(item)?.is_none() {
                break;
            }
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, map: A) -> Result<(), A::Error> {
        match self.wants {
            Wants::Document(shape) => self.fields(shape, map),
            Wants::One(FieldShape { kind: Kind::Map, number, .. }) => {
                self.entries(*number, Wants::MapText, map)
            }
            Wants::One(FieldShape { kind: Kind::NumberMap, number, .. }) => {
                self.entries(*number, Wants::MapNumber, map)
            }
            Wants::One(FieldShape { kind: Kind::Message(shape), number, .. }) => {
                let start = self.output.open(*number);
                self.fields(&SHAPES[*shape], map)?;
                self.output.close(start);
                Ok(())
            }
            _ => {
                self.refuse("an object");
                IgnoredAny.visit_map(map).map(|_| ())
            }
        }
    }
}

/// An object's key, borrowed where the parser allows.
struct Key;

impl<'de> DeserializeSeed<'de> for Key {
    type Value = Cow<'de, str>;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<Self::Value, D::Error> {
        json.deserialize_str(self)
    }
}

impl<'de> Visitor<'de> for Key {
    type Value = Cow<'de, str>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_borrowed_str<E: Error>(self, key: &'de str) -> Result<Self::Value, E> {
        Ok(Cow::Borrowed(key))
    }

    fn visit_str<E: Error>(self, key: &str) -> Result<Self::Value, E> {
        Ok(Cow::Owned(key.to_owned()))
    }
}
