//! Format versions. A worker claims no schedule of a format that it does not know, since it would
//! drop constraints. So a submission is stamped with the oldest format that has all its fields.

use std::sync::LazyLock;

use prost::encoding::decode_varint;
use prost_reflect::{DescriptorPool, Kind};

use crate::formats::proto::next_field;

/// The descriptors of each earlier format, from 1. Whatever none of them has is of [`NEWEST`].
const EARLIER: [&[u8]; 1] = [include_bytes!("../../proto/released/format-1.binpb")];
pub const NEWEST: i32 = EARLIER.len() as i32 + 1;

/// What a format allows in one place.
enum Known {
    Scalar,
    Enum(Vec<i32>),
    Message(Vec<(u32, Known)>),
}

/// The instance and the options of each earlier format.
static FORMATS: LazyLock<[[Known; 2]; EARLIER.len()]> = LazyLock::new(|| {
    EARLIER.map(|image| {
        let pool = DescriptorPool::decode(image).expect("a stored image holds descriptors");
        ["kilnplan.v1.Instance", "kilnplan.v1.Options"].map(|name| {
            Known::of(Kind::Message(pool.get_message_by_name(name).expect("every format has it")))
        })
    })
});

/// The oldest format that has all that an encoded instance and its options use.
pub fn needed_by(instance: &[u8], options: &[u8]) -> i32 {
    let has_all = |format: &[Known; 2]| format[0].covers(instance) && format[1].covers(options);
    FORMATS.iter().position(has_all).map_or(NEWEST, |position| position as i32 + 1)
}

impl Known {
    fn of(kind: Kind) -> Self {
        match kind {
            Kind::Enum(own) => Self::Enum(own.values().map(|value| value.number()).collect()),
            Kind::Message(own) => Self::Message(
                own.fields().map(|field| (field.number(), Self::of(field.kind()))).collect(),
            ),
            _ => Self::Scalar,
        }
    }

    fn covers(&self, mut bytes: &[u8]) -> bool {
        while !bytes.is_empty() {
            let is_known = match self {
                Self::Scalar => return true,
                Self::Enum(values) => {
                    decode_varint(&mut bytes).is_ok_and(|value| values.contains(&(value as i32)))
                }
                Self::Message(fields) => {
                    next_field(&mut bytes).is_some_and(|(number, _, value)| {
                        fields.iter().any(|(own, known)| *own == number && known.covers(value))
                    })
                }
            };
            if !is_known {
                return false;
            }
        }
        true
    }
}
