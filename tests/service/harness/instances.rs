//! Instances for tests in which the plan itself matters little.

use std::time::Duration;

use super::pb;

/// The least weighted completion time of [`paper_example`].
pub const PAPER_OPTIMUM: f64 = 9.5;

/// Four jobs on two machines, solved at once.
pub fn paper_example() -> pb::Instance {
    let jobs = [("A", 1.0), ("B", 2.0), ("C", 4.0), ("D", 6.0)];
    pb::Instance {
        machines: vec![machine("slow", 1.0), machine("fast", 2.0)],
        jobs: jobs.map(|(id, time)| job(id.to_owned(), time)).into(),
        ..Default::default()
    }
}

pub fn with_request_id(request_id: &str) -> pb::SubmitInstanceRequest {
    let instance = Some(paper_example());
    pb::SubmitInstanceRequest {
        instance,
        options: None,
        request_id: request_id.to_owned(),
        ..Default::default()
    }
}

pub fn with_options(instance: pb::Instance, options: pb::Options) -> pb::SubmitInstanceRequest {
    let (instance, options) = (Some(instance), Some(options));
    pb::SubmitInstanceRequest { instance, options, request_id: String::new(), ..Default::default() }
}

/// Many jobs of a few lengths: large, but easy.
pub fn with_jobs(count: usize) -> pb::Instance {
    let jobs = (0..count).map(|i| job(format!("lot-{i:07}"), (1 + i % 5) as f64));
    pb::Instance { jobs: jobs.collect(), ..paper_example() }
}

/// A plant too hard to prove, so that its solve lasts until the time limit, on one thread.
pub fn endless(time_limit: Duration) -> pb::SubmitInstanceRequest {
    let mut random = fastrand::Rng::with_seed(1);
    let mut draw = |most: u32| f64::from(random.u32(1..=most));
    let jobs = (0..120).map(|i| pb::Job {
        weight: Some(draw(9)),
        size: Some(draw(9)),
        release: Some(draw(200)),
        due: Some(draw(400)),
        family: format!("recipe-{}", i % 5),
        ..job(format!("lot-{i}"), draw(60))
    });
    let oven = |i| pb::Machine { capacity: Some(20.0), ..machine(&format!("oven-{i}"), 1.0) };
    let instance = pb::Instance {
        machines: (0..3).map(oven).collect(),
        jobs: jobs.collect(),
        objective: Some(pb::Objective { weighted_tardiness: Some(1.0), ..Default::default() }),
        ..Default::default()
    };
    let time_limit = Some(time_limit.try_into().unwrap());
    with_options(instance, pb::Options { time_limit, threads: 1, ..Default::default() })
}

fn machine(id: &str, speed: f64) -> pb::Machine {
    pb::Machine { id: id.to_owned(), speed: Some(speed), ..Default::default() }
}

fn job(id: String, time: f64) -> pb::Job {
    pb::Job { id, processing_time: Some(time), ..Default::default() }
}
