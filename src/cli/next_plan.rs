//! The flags that `replan` and `quote` share.

use std::path::Path;
use std::time::Duration;

use super::exit::BadInput;
use super::input::{file_name, read_file};
use super::values;
use crate::formats::json;
use crate::formats::proto::pb;
use crate::replan::Request;

#[derive(clap::Args)]
pub struct NextPlan {
    /// When the new plan starts: a time, or a number that counts from the earlier plan's start
    /// [default: the clock]
    #[arg(long, value_name = "TIME", value_parser = now, allow_negative_numbers = true)]
    now: Option<Now>,
    /// Pin the loads that start within this time from now
    #[arg(long, value_name = "DURATION", value_parser = values::duration)]
    freeze: Option<Duration>,
}

#[derive(Clone, Copy)]
enum Now {
    Time(prost_types::Timestamp),
    Number(f64),
}

fn now(text: &str) -> Result<Now, String> {
    text.parse().map(Now::Number).or_else(|_| values::time(text).map(Now::Time))
}

impl NextPlan {
    pub fn request(
        &self,
        changes: Option<&Path>,
        keep_promises: bool,
    ) -> Result<Request, BadInput> {
        let read = |path| {
            json::read(&read_file(path)?).map_err(|own| BadInput::listing(&file_name(path), &own))
        };
        let changes: pb::Changes = changes.map(read).transpose()?.unwrap_or_default();
        let (now_time, now) = match self.now {
            Some(Now::Time(time)) => (Some(time), None),
            Some(Now::Number(number)) => (None, Some(number)),
            None => (None, None),
        };
        let freeze = self.freeze.map(values::duration_message);
        Ok(Request { now_time, now, freeze, changes, keep_promises })
    }
}
