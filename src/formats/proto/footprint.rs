//! Roughly the memory that a message takes once it is decoded. Lists that each keep their limit can
//! together take many gigabytes, so this has a limit too.

use super::next_field;
use super::shape::{Kind, SHAPES, Shape};

/// For one request to a server.
pub const MOST_BYTES: usize = 1_536 << 20;

const BYTES_PER_FIELD: usize = 20;
/// The least that the allocator gives.
const ALLOCATION: usize = 32;
/// A list begins with room for four items, and a map with room for eleven.
const SPARE_ITEMS: usize = 3;
pub const FIRST_MAP_ENTRY: usize = 600;
const MAP_ENTRY: usize = 160;

pub fn of<M: prost::Name>(message: &M) -> usize {
    of_wire(Shape::of::<M>(), &message.encode_to_vec())
}

pub fn of_wire(shape: &Shape, mut wire: &[u8]) -> usize {
    let (mut total, mut seen) = (own_bytes(shape), 0_u64);
    while let Some((number, _, value)) = next_field(&mut wire) {
        let Some(field) = shape.fields.iter().find(|own| own.number == number) else { continue };
        let bit = 1 << (number % u64::BITS);
        let is_first = seen & bit == 0;
        seen |= bit;
        total += match field.kind {
            Kind::Message(inner) => {
                let spare = if field.is_list && is_first { SPARE_ITEMS } else { 0 };
                spare * own_bytes(&SHAPES[inner]) + of_wire(&SHAPES[inner], value)
            }
            Kind::Text if field.is_list => size_of::<String>() + ALLOCATION + value.len(),
            Kind::Text | Kind::Bytes => ALLOCATION + value.len(),
            Kind::Map | Kind::NumberMap if is_first => FIRST_MAP_ENTRY + value.len(),
            Kind::Map | Kind::NumberMap => MAP_ENTRY + value.len(),
            Kind::Enum(_) if field.is_list => size_of::<i32>() * value.len(),
            _ if field.is_list => value.len(),
            _ => 0,
        };
    }
    total
}

fn own_bytes(shape: &Shape) -> usize {
    BYTES_PER_FIELD * shape.fields.len()
}

/// The words of a refusal.
pub fn excess(most_bytes: usize) -> String {
    let advice = "plan fewer jobs at once, or give each fewer labels, sizes and machines";
    format!("exceeds the limit of {} MiB in memory; {advice}", most_bytes >> 20)
}
