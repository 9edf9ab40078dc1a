//! The API's descriptors as plain tables, quick enough to consult for every field of every job.

use std::sync::LazyLock;

use prost_reflect::{EnumDescriptor, FieldDescriptor, MessageDescriptor};

use super::POOL;
use crate::model::limits;

/// Two bytes on the wire can decode to a job of four hundred, so these lists are counted first.
pub const LIST_LIMITS: [(&[&str], usize); 30] = [
    (&["Instance.jobs", "Changes.jobs"], limits::JOBS),
    (
        &["Instance.machines", "Changes.machines", "Definition.machines", "WhatIf.machines"],
        limits::MACHINES,
    ),
    (&["Instance.setups", "Definition.setups"], limits::SETUPS),
    (&["Setup.machine_ids"], limits::SETUPS),
    (&["Instance.labels", "ListSchedulesRequest.labels"], limits::LABELS),
    (
        &["Instance.calendars", "Changes.calendars", "Definition.calendars", "WhatIf.calendars"],
        limits::CALENDARS,
    ),
    (&["Instance.resources", "Definition.resources"], limits::RESOURCES),
    (
        &[
            "Instance.pinned_batches",
            "Instance.baseline",
            "Changes.pins",
            "Changes.baseline",
            "PlanPlantRequest.pins",
            "PlanPlantRequest.baseline",
        ],
        limits::PARTS,
    ),
    (&["GivenBatch.job_ids"], 2 * limits::PARTS),
    (
        &["Instance.energy_prices", "Changes.energy_prices", "Definition.energy_prices"],
        limits::ENERGY_PRICES,
    ),
    (&["Job.eligible_machine_ids"], limits::ELIGIBLE_IDS),
    (
        &[
            "Job.sizes",
            "Job.other_families",
            "Job.machine_times",
            "Job.after",
            "Job.labels",
            "Job.holds",
        ],
        limits::JOB_ENTRIES,
    ),
    (&["Machine.downtimes", "Changes.downtimes", "WhatIf.downtimes"], limits::DOWNTIMES),
    (&["Machine.capacities", "Machine.family_capacities"], limits::CAPACITIES),
    (&["Machine.uses"], limits::MACHINES * limits::USES),
    (&["Resource.calendar_capacities"], limits::CREWS),
    (&["Instance.separations", "Definition.separations"], limits::SEPARATIONS),
    (&["Separation.values"], limits::SEPARATED_VALUES),
    (&["Instance.whole_sizes", "Definition.whole_sizes"], limits::DIMENSIONS),
    (&["Calendar.shifts"], limits::WEEKLY_SHIFTS),
    (&["Calendar.closed_dates", "Calendar.extra_shifts"], limits::CALENDAR_DATES),
    (&["Changes.remove_job_ids"], limits::JOBS),
    (
        &["Changes.unpin_batch_ids", "Changes.actuals", "PlanPlantRequest.unpin_batch_ids"],
        limits::PARTS,
    ),
    (
        &["SyncOrdersRequest.orders", "WhatIf.orders", "Definition.routings", "Reusable.routings"],
        limits::OPEN_STEPS,
    ),
    (&["Routing.columns"], limits::OPEN_STEPS),
    (&["Definition.weekly_prices", "Reusable.weekly_prices"], limits::WEEKLY_PRICES),
    (
        &[
            "ReadTablesRequest.settings",
            "Definition.table_settings",
            "Definition.order_settings",
            "Reusable.table_settings",
        ],
        2 * limits::SETTINGS,
    ),
    (&["ReadTablesRequest.files"], 10),
    (&["Order.steps", "Routing.steps"], limits::OPEN_STEPS),
    (&["SubmitReportsRequest.reports"], limits::REPORTS),
];

pub struct Shape {
    pub name: String,
    pub fields: Vec<FieldShape>,
}

pub struct FieldShape {
    pub number: u32,
    pub name: String,
    pub json_name: String,
    pub kind: Kind,
    pub is_list: bool,
    /// Its absence differs from its default.
    pub has_presence: bool,
    /// The most entries that a list or map may have over a whole request, with its slot among
    /// [`LIST_LIMITS`].
    pub limit: Option<(usize, usize)>,
}

pub enum Kind {
    Double,
    Bool,
    Int32,
    Uint32,
    Int64,
    Uint64,
    Text,
    Bytes,
    Enum(EnumDescriptor),
    Timestamp,
    Duration,
    /// From text to text.
    Map,
    /// From text to a double.
    NumberMap,
    /// A position in [`SHAPES`].
    Message(usize),
}

pub static SHAPES: LazyLock<Vec<Shape>> = LazyLock::new(|| {
    let shape = |message: MessageDescriptor| Shape {
        name: message.full_name().to_owned(),
        fields: message.fields().map(|own| field(&own)).collect(),
    };
    POOL.all_messages().map(shape).collect()
});

impl Shape {
    pub fn named(full_name: &str) -> &'static Self {
        let shape = SHAPES.iter().find(|shape| shape.name == full_name);
        shape.expect("every message of the API has a shape")
    }

    pub fn of<M: prost::Name>() -> &'static Self {
        Self::named(&M::full_name())
    }
}

fn field(field: &FieldDescriptor) -> FieldShape {
    use prost_reflect::Kind as Proto;
    let kind = match field.kind() {
        Proto::Double => Kind::Double,
        Proto::Bool => Kind::Bool,
        Proto::Int32 => Kind::Int32,
        Proto::Uint32 => Kind::Uint32,
        Proto::Int64 => Kind::Int64,
        Proto::Uint64 => Kind::Uint64,
        Proto::String => Kind::Text,
        Proto::Bytes => Kind::Bytes,
        Proto::Enum(values) => Kind::Enum(values),
        Proto::Message(message) => match message.full_name() {
            _ if field.is_map() => match message.map_entry_value_field().kind() {
                Proto::Double => Kind::NumberMap,
                _ => Kind::Map,
            },
            "google.protobuf.Timestamp" => Kind::Timestamp,
            "google.protobuf.Duration" => Kind::Duration,
            _ => Kind::Message(POOL.all_messages().take_while(|other| *other != message).count()),
        },
        other => unreachable!("the API has no field of type {other:?}"),
    };
    FieldShape {
        number: field.number(),
        name: field.name().to_owned(),
        json_name: field.json_name().to_owned(),
        kind,
        is_list: field.is_list(),
        has_presence: field.supports_presence(),
        limit: LIST_LIMITS.iter().enumerate().find_map(|(slot, &(names, most))| {
            let own = field.full_name().strip_prefix("kilnplan.v1.")?;
            names.contains(&own).then_some((slot, most))
        }),
    }
}

/// Where a value lies in a message. It is only written out for a fault.
#[derive(Clone, Copy)]
pub enum Path<'a> {
    Root,
    Field(&'a Path<'a>, &'a str),
    Item(&'a Path<'a>, usize),
    Key(&'a Path<'a>, &'a str),
}

impl std::fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Root => Ok(()),
            // Paths in an instance are the same in a request as in a file.
            Self::Field(Self::Root | Self::Field(Self::Root, "instance"), name) => {
                f.write_str(name)
            }
            Self::Field(parent, name) => write!(f, "{parent}.{name}"),
            Self::Item(parent, position) => write!(f, "{parent}[{position}]"),
            Self::Key(parent, key) => write!(f, "{parent}[{key}]"),
        }
    }
}
