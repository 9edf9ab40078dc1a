//! The calls that try changes to a plan's instance.

use std::time::Duration;

use prost::Message;
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::plants::reckon;
use super::submit::retry_key;
use super::{Service, check_text, decode_stored, schedule_id};
use crate::api::ApiError;
use crate::formats::proto::{self, pb};
use crate::model::check::{self, Broken};
use crate::model::{Fault, Faults, Problem, limits};
use crate::plant::relocated;
use crate::store::Submission;
use crate::trials::{self, Place, Runs};

const DEFAULT_SEEDS: usize = 8;
/// A run gets a millisecond for each job, within these limits. At the lower one, all that can be
/// suggested ends within two minutes on two cores.
const DEFAULT_MILLISECONDS: (usize, usize) = (2_000, 10_000);

impl Service {
    pub async fn start_trials(
        &self,
        caller: &str,
        request: pb::StartTrialsRequest,
    ) -> Result<pb::StartTrialsResponse, ApiError> {
        let (parent_id, seeds) = (schedule_id("id", &request.id)?, self.check_trials(&request)?);
        let bytes = self.planned_outline(parent_id).await?.bytes();
        let turn = self.turns.to_decode(bytes).await;
        let (instance, plan) = self.planned(parent_id).await?;
        let (control, all) =
            reckon(|| prepare(&request, decode_stored(&instance)?, decode_stored(&plan)?))?;
        // A retry finds the runs that are stored, and adds the rest.
        let id = match request.request_id.is_empty() {
            true => Uuid::now_v7(),
            false => {
                Uuid::from_slice(&Sha256::digest(&request.request_id)[..16]).unwrap_or_default()
            }
        };
        let (id, wire) = (id.to_string(), request.encode_to_vec());
        let run = |number: usize, seed: usize| {
            let mut instance = match number.checked_sub(1) {
                Some(at) => trials::changed(&control, &all[at])?,
                None => control.clone(),
            };
            let place =
                Place { schedule_id: parent_id.to_string(), number, count: all.len(), seeds };
            place.label(&id, &mut instance);
            let options = Some(self.trial_options(request.options, control.jobs.len(), seed));
            let run = pb::SubmitInstanceRequest {
                instance: Some(instance),
                options,
                ..Default::default()
            };
            let retry = retry_key(&format!("{id}/{number}/{seed}"), [b"trials", &wire]);
            Ok(Submission { retry, ..self.validate(caller, run)? })
        };
        // Nothing is stored unless every trial can be.
        for number in 1..=all.len() {
            reckon(|| run(number, 0)).map_err(|error| within_trial(number - 1, error))?;
        }
        for (seed, number) in
            (0..seeds).flat_map(|seed| (0..=all.len()).map(move |own| (seed, own)))
        {
            self.admit(reckon(|| run(number, seed))?).await?;
        }
        drop(turn);
        Ok(pb::StartTrialsResponse {
            trials: self.get_trials(pb::GetTrialsRequest { id }).await?.trials,
        })
    }

    /// Gives the number of seeds.
    fn check_trials(&self, request: &pb::StartTrialsRequest) -> Result<usize, Faults> {
        let mut faults = self.check_options(request.options).err().unwrap_or_default();
        faults
            .extend(proto::options(&request.options.unwrap_or_default()).err().unwrap_or_default());
        check_text("requestId", &request.request_id, limits::ID_BYTES, &mut faults);
        if request.trials.is_empty() && !request.suggest {
            faults.add("trials", "is required unless suggest is set");
        } else if request.trials.len() > limits::TRIALS {
            faults.add("trials", format!("exceeds the limit of {}", limits::TRIALS));
        }
        let seeds = if request.seeds == 0 { DEFAULT_SEEDS } else { request.seeds.max(0) as usize };
        if !limits::TRIAL_SEEDS.contains(&seeds) {
            let (least, most) = limits::TRIAL_SEEDS.into_inner();
            faults.add("seeds", format!("must be from {least} to {most}"));
        }
        faults.into_result().map(|()| seeds)
    }

    /// Runs share the cores evenly, and give way to real plans.
    fn trial_options(&self, asked: Option<pb::Options>, jobs: usize, seed: usize) -> pb::Options {
        let own = asked.unwrap_or_default();
        let (least, most) = DEFAULT_MILLISECONDS;
        let usual = Duration::from_millis(jobs.clamp(least, most) as u64);
        let usual = self.capacity.longest_time_limit.map_or(usual, |cap| cap.min(usual));
        pb::Options {
            time_limit: own.time_limit.or(usual.try_into().ok().filter(|_| own.work_limit == 0)),
            threads: own.threads.max(1),
            seed: own.seed.wrapping_add(seed as u64),
            priority: if own.priority == 0 { -1 } else { own.priority },
            ..own
        }
    }

    pub async fn get_trials(
        &self,
        request: pb::GetTrialsRequest,
    ) -> Result<pb::GetTrialsResponse, ApiError> {
        let unknown = || ApiError::NoTrials(request.id.clone());
        let id = schedule_id("id", &request.id).map_err(|own| match own {
            ApiError::NotFound(_) => unknown(),
            other => other,
        })?;
        let labels = [(trials::LABEL.to_owned(), id.to_string())].into();
        let listing = pb::ListSchedulesRequest { labels, page_size: 1_000, ..Default::default() };
        let schedules = self.list_schedules(listing).await?.schedules;
        let first = schedules.iter().find_map(|own| Place::of(&own.labels)).ok_or_else(unknown)?;
        let done = schedules.iter().all(|own| own.finish_time.is_some());
        let mut all = vec![Runs::default(); first.count + 1];
        for own in schedules.into_iter().rev() {
            let runs = Place::of(&own.labels).and_then(|place| all.get_mut(place.number));
            runs.into_iter().for_each(|runs| runs.schedules.push(own.clone()));
        }
        if done {
            self.find_use(&mut all).await?;
        } else {
            all.iter_mut().for_each(|own| own.is_used = true);
        }
        let seeds = if done { first.seeds } else { usize::MAX };
        let trials = pb::Trials {
            id: id.to_string(),
            schedule_id: first.schedule_id,
            ..trials::judge(&all, seeds, done)
        };
        Ok(pb::GetTrialsResponse { trials: Some(trials) })
    }

    /// What was added is used if a plan does not hold without it.
    async fn find_use(&self, all: &mut [Runs]) -> Result<(), ApiError> {
        let planned = |runs: &Runs| -> Vec<Uuid> {
            let planned = runs.schedules.iter().filter(|own| own.solution.is_some());
            planned.filter_map(|own| own.id.parse().ok()).collect()
        };
        let Some(&control) = planned(&all[0]).first() else { return Ok(()) };
        let _turn = self.turns.to_decode(self.planned_outline(control).await?.bytes()).await;
        let instance = self.planned(control).await?.0;
        let problem = reckon(|| proto::problem_from_wire(&instance))?;
        for runs in &mut all[1..] {
            for id in planned(runs) {
                let plan = decode_stored(&self.store.solution(id).await?.unwrap_or_default())?;
                runs.is_used = reckon(|| holds(&problem, plan)).is_err();
                if runs.is_used {
                    break;
                }
            }
        }
        Ok(())
    }
}

fn holds(problem: &Problem, plan: pb::Solution) -> Result<(), Broken> {
    let plan = proto::read_solution(problem, &pb::Solution { machines: Vec::new(), ..plan })?;
    check::plan(problem, &plan.batches, plan.unscheduled.iter().map(|own| own.job)).map(drop)
}

/// The control's instance, and the trials that are asked for and suggested.
fn prepare(
    request: &pb::StartTrialsRequest,
    instance: pb::Instance,
    plan: pb::Solution,
) -> Result<(pb::Instance, Vec<pb::Trial>), ApiError> {
    if instance.jobs.len() > limits::TRIAL_JOBS {
        let message = format!("trials take a plan of at most {} jobs", limits::TRIAL_JOBS);
        return Err(ApiError::invalid("id", message));
    }
    let mut all = request.trials.clone();
    if request.suggest {
        let problem = proto::problem(proto::as_solved(instance.clone(), &plan))?;
        let solution =
            proto::read_solution(&problem, &plan).map_err(|own| Faults::one("id", own.0))?;
        let suggested = trials::suggest(&problem, &solution).into_iter();
        all.extend(suggested.filter(|own| !request.trials.contains(own)));
    }
    Ok((trials::control(instance, plan), all))
}

fn within_trial(at: usize, error: ApiError) -> ApiError {
    let ApiError::Invalid(faults) = error else { return error };
    let within = |own: Fault| {
        let dot = if own.field.is_empty() { "" } else { "." };
        Fault::new(format!("trials[{at}]{dot}{}", own.field), own.message)
    };
    relocated(faults, within).into()
}
