//! The calls that a screen needs of a plan: its timeline, its files, and the check of changes by hand.

use super::{Service, schedule_id};
use crate::api::ApiError;
use crate::formats::proto::{self, pb};
use crate::formats::table::template;
use crate::formats::{json, report};
use crate::model::{Problem, Solution};
use crate::store::StoreError;
use crate::{blocking, replan};

/// Roughly how many times its stored size a plan takes while its workbook is built.
const GROWTH: usize = 40;
const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

impl Service {
    pub async fn get_timeline(
        &self,
        request: pb::GetTimelineRequest,
    ) -> Result<pb::GetTimelineResponse, ApiError> {
        let timeline = self.with_plan(&request.id, |instance, plan| {
            read(instance, plan).map(|(problem, solution)| report::timeline(&problem, &solution))
        });
        Ok(pb::GetTimelineResponse { timeline: Some(timeline.await?) })
    }

    pub async fn check_plan(
        &self,
        request: pb::CheckPlanRequest,
    ) -> Result<pb::CheckPlanResponse, ApiError> {
        if !request.now.is_finite() {
            return Err(ApiError::invalid("now", "must be a finite number"));
        }
        self.with_plan(&request.id, |instance, plan| {
            Ok(replan::check_edits(instance, plan, &request)?)
        })
        .await
    }

    pub async fn export_plan(
        &self,
        request: pb::ExportPlanRequest,
    ) -> Result<pb::ExportPlanResponse, ApiError> {
        type Writer = fn(&Problem, &Solution, &mut dyn std::io::Write) -> std::io::Result<()>;
        // Without this mark, Excel reads a CSV file in a code page of its own.
        let (content_type, mark, writer): (_, _, Option<Writer>) = match request.format() {
            pb::FileFormat::Unspecified | pb::FileFormat::Xlsx => {
                (XLSX, "", Some(report::workbook::write))
            }
            pb::FileFormat::Csv => {
                ("text/csv; charset=utf-8", "\u{feff}", Some(report::csv::write))
            }
            pb::FileFormat::Svg => ("image/svg+xml", "", Some(report::svg::write)),
            pb::FileFormat::Json => ("application/json", "", None),
        };
        let content = self.with_plan(&request.id, |instance, plan| {
            let mut out = Vec::from(mark);
            match writer {
                Some(write) => read(instance, plan).map(|own| write(&own.0, &own.1, &mut out))?,
                None => json::write(plan, &mut out),
            }
            .map_err(failure)?;
            Ok(out)
        });
        Ok(pb::ExportPlanResponse {
            content: content.await?,
            content_type: content_type.to_owned(),
        })
    }

    pub fn get_template(
        request: pb::GetTemplateRequest,
    ) -> Result<pb::GetTemplateResponse, ApiError> {
        let content = blocking::sized(usize::MAX, || template::build(request.large, None))
            .map_err(failure)?;
        Ok(pb::GetTemplateResponse { content, content_type: XLSX.to_owned() })
    }

    /// Works on a schedule's instance and plan. It waits for its turn before they are read.
    async fn with_plan<T>(
        &self,
        id: &str,
        work: impl FnOnce(pb::Instance, &pb::Solution) -> Result<T, ApiError>,
    ) -> Result<T, ApiError> {
        let bytes = self.planned_outline(schedule_id("id", id)?).await?.bytes() * GROWTH;
        let _turn = self.turns.for_work(bytes).await;
        let request = pb::GetScheduleRequest { id: id.to_owned(), ..Default::default() };
        let plan = self
            .get_schedule(request)
            .await?
            .schedule
            .and_then(|own| own.solution)
            .unwrap_or_default();
        let stored = self.get_instance(pb::GetInstanceRequest { id: id.to_owned() }).await?;
        let instance = proto::as_solved(stored.instance.unwrap_or_default(), &plan);
        blocking::sized(bytes, || work(instance, &plan))
    }
}

fn read(instance: pb::Instance, plan: &pb::Solution) -> Result<(Problem, Solution), ApiError> {
    let problem = proto::problem(instance).map_err(failure)?;
    let solution = proto::read_solution(&problem, plan).map_err(failure)?;
    Ok((problem, solution))
}

fn failure(error: impl std::fmt::Display) -> ApiError {
    StoreError::Refused(format!("the file cannot be made: {error}")).into()
}
