//! A plan's accounts and bottlenecks as the API's messages.

use super::pb;
use crate::model::Time;
use crate::model::analysis::{Analysis, Bottleneck, OrderEnd, Share, Spent, Subject, Use};

pub fn account(analysis: &Analysis, order: &OrderEnd) -> pb::Account {
    let problem = analysis.problem();
    let account = order.end.and_then(|_| analysis.account(order.job));
    let (start, end) = account.as_ref().map(|own| (own.start, own.end)).unzip();
    let due = Some(problem.jobs()[order.job].due).filter(|due| due.is_finite());
    let time = |point: Option<f64>| problem.clock_time(Time(point?)).map(Into::into);
    let shares = account.iter().flat_map(|own| &own.shares).map(|own| share(analysis, own));
    pb::Account {
        order_id: order.id.to_owned(),
        job_id: problem.job_id(order.job).to_owned(),
        slack: order.slack,
        start,
        end,
        due,
        start_time: time(start),
        end_time: time(end),
        due_time: time(due),
        shares: shares.collect(),
        reason: order.reason.to_owned(),
    }
}

fn share(analysis: &Analysis, share: &Share) -> pb::Share {
    let (problem, ahead) = (analysis.problem(), analysis.loads_ahead(share));
    let time = |point: f64| problem.clock_time(Time(point)).map(Into::into);
    pb::Share {
        kind: share_kind(share.spent).into(),
        time: share.time,
        job_id: problem.job_id(share.job).to_owned(),
        batch_index: share.batch as i32,
        machine_id: problem.machine_id(share.machine).to_owned(),
        start: share.span.0,
        end: share.span.1,
        start_time: time(share.span.0),
        end_time: time(share.span.1),
        first_ahead_index: ahead.first().map(|&own| own as i32),
        last_ahead_index: ahead.last().map(|&own| own as i32),
        ahead_count: ahead.len() as i32,
        resource_id: match share.spent {
            Spent::Equipment(resource) => problem.resources()[resource].id.to_string(),
            _ => String::new(),
        },
        message: analysis.words(share),
    }
}

pub fn share_kind(spent: Spent) -> pb::ShareKind {
    match spent {
        Spent::Running => pb::ShareKind::Running,
        Spent::Required => pb::ShareKind::RequiredWait,
        Spent::Setup => pb::ShareKind::Setup,
        Spent::Closed => pb::ShareKind::Closed,
        Spent::Queue => pb::ShareKind::Queue,
        Spent::Equipment(_) => pb::ShareKind::Equipment,
        Spent::Mate(_)
        | Spent::HeldBack(_)
        | Spent::LongerMate(_)
        | Spent::SlowerThan(_)
        | Spent::Price
        | Spent::Pinned => pb::ShareKind::Choice,
        Spent::Unexplained => pb::ShareKind::Unexplained,
    }
}

pub fn bottleneck(own: &Bottleneck) -> pb::Bottleneck {
    let kind = match own.subject {
        Subject::Machine => pb::BottleneckKind::Machine,
        Subject::Group => pb::BottleneckKind::Group,
        Subject::Equipment => pb::BottleneckKind::Equipment,
    };
    let periods = own.periods.iter().map(|(period, figures)| pb::Period {
        day: period.day.to_string(),
        shift: period.shift.clone(),
        figures: Some(utilisation(figures)),
    });
    pb::Bottleneck {
        kind: kind.into(),
        id: own.id.to_owned(),
        total: Some(utilisation(&own.total)),
        periods: periods.collect(),
    }
}

fn utilisation(own: &Use) -> pb::Utilisation {
    pb::Utilisation {
        open_time: own.open,
        running_time: own.running,
        setup_time: own.setup,
        batch_count: own.batch_count as i32,
        fill: own.fill(),
        waited_time: own.waited,
        lateness: own.lateness,
        closed_lateness: own.closed_lateness,
    }
}
