//! A stored plant: from its definition, its orders and the floor's reports to how things stand, and
//! to the next instance. It is pure computation, on the API's messages.

mod book;
pub mod definition;
pub mod estimates;
mod hindsight;
mod load_reports;
pub mod next;
mod origins;
mod planning;
pub mod quote;
mod records;
pub mod reports;
mod rework;
pub mod route;
mod status;
pub mod sync;
pub mod tariff;
mod time;

pub use origins::{Origins, relocated, within};
pub use planning::{Planning, Review};
pub use records::{Plan, Records, StoredOrder, StoredReport, order_ids_in};
pub use status::Standing;
pub use time::{Micros, micros, timestamp, whole_second};
