//! One JSON value to one protobuf field.

use base64::prelude::{BASE64_STANDARD, Engine};
use prost::encoding as wire;

use crate::formats::proto::parse_time;
use crate::formats::proto::shape::{FieldShape, Kind};
use crate::model::quoted;

#[derive(Clone, Copy)]
pub enum Scalar<'a> {
    Bool(bool),
    Whole(i128),
    Number(f64),
    Text(&'a str),
}

impl Scalar<'_> {
    pub fn describe(self) -> String {
        match self {
            Self::Bool(value) => value.to_string(),
            Self::Whole(value) => format!("the number {value}"),
            Self::Number(value) => format!("the number {value}"),
            Self::Text(text) => quoted(text),
        }
    }

    pub fn number(self) -> Option<f64> {
        match self {
            Self::Bool(_) => None,
            Self::Whole(value) => Some(value as f64),
            Self::Number(value) => Some(value),
            Self::Text(text) => text.parse().ok(),
        }
    }

    fn whole<T: TryFrom<i128>>(self) -> Option<T> {
        let exact = match self {
            Self::Whole(value) => Some(value),
            Self::Text(text) => text.parse().ok(),
            _ => None,
        };
        let from_number = || self.number().filter(|n| n.fract() == 0.0).map(|n| n as i128);
        exact.or_else(from_number)?.try_into().ok()
    }
}

/// Gives `None` if the value does not suit the field.
pub fn encode(field: &FieldShape, value: Scalar, out: &mut Vec<u8>) -> Option<()> {
    let tag = field.number;
    match (&field.kind, value) {
        (Kind::Double, _) => wire::double::encode(tag, &value.number()?, out),
        (Kind::Int32, _) => wire::int32::encode(tag, &value.whole()?, out),
        (Kind::Uint32, _) => wire::uint32::encode(tag, &value.whole()?, out),
        (Kind::Int64, _) => wire::int64::encode(tag, &value.whole()?, out),
        (Kind::Uint64, _) => wire::uint64::encode(tag, &value.whole()?, out),
        (Kind::Bool, Scalar::Bool(value)) => wire::bool::encode(tag, &value, out),
        (Kind::Text, Scalar::Text(text)) => encode_text(tag, text, out),
        (Kind::Bytes, Scalar::Text(text)) => {
            wire::bytes::encode(tag, &BASE64_STANDARD.decode(text).ok()?, out);
        }
        (Kind::Enum(values), _) => {
            let named = match value {
                Scalar::Text(name) => values.get_value_by_name(name),
                _ => None,
            };
            let known = named.or_else(|| values.get_value(value.whole()?))?;
            wire::int32::encode(tag, &known.number(), out);
        }
        (Kind::Timestamp, Scalar::Text(text)) => {
            wire::message::encode(tag, &parse_time(text)?, out);
        }
        (Kind::Duration, Scalar::Text(text)) if text.is_ascii() => {
            wire::message::encode(tag, &text.parse::<prost_types::Duration>().ok()?, out);
        }
        _ => return None,
    }
    Some(())
}

pub fn encode_text(tag: u32, text: &str, out: &mut Vec<u8>) {
    wire::encode_key(tag, wire::WireType::LengthDelimited, out);
    wire::encode_varint(text.len() as u64, out);
    out.extend_from_slice(text.as_bytes());
}

/// What a field of this kind takes, for a fault's message.
pub fn expectation(kind: &Kind) -> String {
    match kind {
        Kind::Double => "a number".into(),
        Kind::Bool => "true or false".into(),
        Kind::Int32 => "a whole number of 32 bits".into(),
        Kind::Int64 => "a whole number of 64 bits".into(),
        Kind::Uint32 => "a whole number of 32 bits that is not negative".into(),
        Kind::Uint64 => "a whole number of 64 bits that is not negative".into(),
        Kind::Text => "text in quotes".into(),
        Kind::Bytes => "bytes as standard base64, with padding".into(),
        Kind::Timestamp => "a time with its zone, such as \"2027-01-04T22:00:00Z\"".into(),
        Kind::Duration => "a duration in seconds, such as \"2.5s\"".into(),
        Kind::Map | Kind::NumberMap | Kind::Message(_) => "an object".into(),
        Kind::Enum(values) => {
            let names: Vec<String> = values.values().skip(1).map(|v| v.name().to_owned()).collect();
            format!("one of {}", names.join(", "))
        }
    }
}
