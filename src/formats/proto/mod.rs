//! The API's messages, and their conversion to and from the model.

mod analysis;
mod batch_ids;
pub mod footprint;
mod instance;
mod items;
mod options;
mod points;
mod read_back;
pub mod shape;
mod solution;
mod strict;
mod verbatim;

use std::sync::LazyLock;

use prost_reflect::{DescriptorPool, MessageDescriptor};

pub use analysis::{account, bottleneck, share_kind};
pub use batch_ids::short_hash;
pub use instance::{
    elapsed_in_wire, objective, problem, problem_from_wire, problem_with_jobs,
    state_objective_of_format_2,
};
pub use options::options;
pub use points::{Points, duration, parse_time, time, time_unit};
pub use read_back::{
    StatedPlan, as_solved, check, is_solution_of_format_2, read_solution, read_solution_wire,
    read_terms, take_batches,
};
pub use solution::{progress, solution, solution_wire, terms, unscheduled_reason, untimed};
pub use strict::{decode, decode_request, next_field, take_list};
pub use verbatim::Verbatim;

#[allow(clippy::all, reason = "generated code")]
pub mod pb {
    tonic::include_proto!("kilnplan.v1");
}

/// The API's encoded `FileDescriptorSet`, comments included.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

pub static POOL: LazyLock<DescriptorPool> = LazyLock::new(|| {
    DescriptorPool::decode(DESCRIPTORS).expect("the build wrote valid descriptors")
});

pub fn descriptor<M: prost::Name>() -> MessageDescriptor {
    POOL.get_message_by_name(&M::full_name()).expect("every generated message has a descriptor")
}
