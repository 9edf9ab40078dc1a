//! The second day's file is read as the first day's was, with `--reuse` and for a stored plant.

use kilnplan::formats::proto::pb::{self, TableKind, TablePurpose};
use kilnplan::formats::table::{self, Earlier, Origin};
use kilnplan::plant::{definition, micros, route};
use serde_json::json;

use crate::tables::prices::in_hours;
use crate::tables::support::*;

const FIRST: Given =
    &[("start-time", "2027-03-01 06:00"), ("time-zone", "UTC"), ("time-unit", "hours")];
/// A Monday, two months later.
const SECOND: (&str, &str) = ("start-time", "2027-05-03 12:00");
const FURNACE: (&str, &str) = ("Machines", "Machine|Capacity (kg)\nF1|1000");

type Sheets<'a> = &'a [(&'a str, &'a str)];

/// The second day's instance by both ways, or its faults and questions. `machines` is a file that
/// the second day brings too.
fn second_day(
    first: Sheets,
    given: Given,
    jobs: &str,
    machines: Option<&str>,
) -> [Result<pb::Instance, String>; 2] {
    let read =
        |request: pb::ReadTablesRequest, purpose: TablePurpose, earlier: Option<&Earlier>| {
            let reply = table::read(
                &pb::ReadTablesRequest { purpose: purpose.into(), ..request },
                earlier,
                Origin::CommandLine,
            );
            let why = lines(&reply.faults) + &question_lines(&reply);
            if why.is_empty() { Ok(reply) } else { Err(why) }
        };
    let day_one = |given: Given| request(sheets(first), &[FIRST, given].concat());
    let reused = || {
        let earlier = read(day_one(given), TablePurpose::Instance, None).unwrap().instance.unwrap();
        let mut second = request(jobs, &[SECOND]);
        let file = |text: &str| pb::TableFile {
            name: "m".into(),
            kind: TableKind::Machines.into(),
            content: text.into(),
        };
        second.files.extend(machines.map(file));
        Ok(read(
            second,
            TablePurpose::Instance,
            Some(&Earlier::of_instance("day 1".into(), earlier)),
        )?
        .instance
        .unwrap())
    };
    let stored = || {
        let (of_plant, of_orders): (Vec<_>, Vec<_>) =
            given.iter().partition(|own| own.0 == "objective");
        let mut plant =
            read(day_one(&of_plant), TablePurpose::Definition, None).unwrap().definition.unwrap();
        let earlier = |plant: &pb::Definition| Earlier::of_plant(plant.clone());
        plant = read(day_one(&of_orders), TablePurpose::Orders, Some(&earlier(&plant)))
            .unwrap()
            .definition
            .unwrap_or(plant);
        if let Some(text) = machines {
            plant = read(request(text, &[]), TablePurpose::Definition, Some(&earlier(&plant)))?
                .definition
                .unwrap();
        }
        let reply = read(request(jobs, &[]), TablePurpose::Orders, Some(&earlier(&plant)))?;
        assert_eq!(reply.definition, None, "the plant has nothing new to keep");
        let mut instance =
            definition::instance(&plant, micros("2027-05-03T12:00:00Z".parse().unwrap()));
        for order in &reply.orders {
            let routing = plant
                .routings
                .iter()
                .find(|own| own.id == order.routing_id)
                .map_or(&[][..], |own| &own.steps);
            instance
                .jobs
                .extend(route::expand(&route::as_job(order), &route::steps(order, routing)));
        }
        Ok(instance)
    };
    [reused(), stored()]
}

/// The hours after the second day's start.
fn hours(number: Option<f64>, twin: Option<prost_types::Timestamp>) -> f64 {
    let start: prost_types::Timestamp = "2027-05-03T12:00:00Z".parse().unwrap();
    twin.map_or_else(|| number.unwrap(), |own| (own.seconds - start.seconds) as f64 / 3_600.0)
}

#[test]
fn units_quantities_and_the_due_time_are_kept() {
    let first = [("Jobs", "Job|Duration|Qty|Size (t)|Due\nA|2|10|0.9|2027-03-02"), FURNACE];
    let given = [("quantities", "total-size"), ("split-step", "2"), ("due-time", "17:00")];
    for instance in
        second_day(&first, &given, "Job,Duration,Qty,Size (t),Due\nB,3,10,2.45,2027-05-04", None)
    {
        let instance = instance.unwrap();
        assert_fields(
            &instance,
            json!({"/jobs/0/size": 245, "/jobs/0/quantity": 10, "/jobs/0/splitStep": 2, "/jobs/0/processingTime": 3}),
        );
        assert_eq!(hours(instance.jobs[0].due, instance.jobs[0].due_time), 29.0);
    }
}

#[test]
fn routings_are_kept_and_an_unknown_one_is_refused() {
    let routings = ("Routings", "Routing|Step|Duration\nHT|harden|\nHT|temper|2");
    let first = [("Jobs", "Job|Routing|Duration|Size\nA|HT|4|5"), FURNACE, routings];
    for instance in second_day(&first, &[], "Job,Routing,Duration,Size\nB,HT,3,5", None) {
        let instance = instance.unwrap();
        assert_eq!(
            (ids(&instance), times(&instance)),
            (vec!["B/harden", "B/temper"], vec![3.0, 2.0])
        );
    }
    for refused in second_day(&first, &[], "Job,Routing,Duration,Size\nB,XT,3,5", None) {
        assert_has(&refused.unwrap_err(), &[r#"no routing has the name "XT""#]);
    }
}

#[test]
fn machines_of_the_same_name_keep_their_downtimes_and_shifts() {
    let downtimes = ("Downtimes", "Machine|Start|End\nF1|2027-05-04 12:00|2027-05-04 14:00");
    let first =
        [("Jobs", "Job|Duration|Size\nA|1|5"), FURNACE, downtimes, ("Shifts", "Start|End\n6|22")];
    for instance in second_day(
        &first,
        &[],
        "Job,Duration,Size\nB,1,5",
        Some("Machine,Capacity (t)\nF1,1.2\nF2,0.5"),
    ) {
        let instance = instance.unwrap();
        let expected = json!({"/machines/0/capacity": 1200, "/machines/0/calendarId": "shifts", "/machines/1/calendarId": "shifts", "/machines/1/downtimes": null});
        assert_fields(&instance, expected);
        let down = instance.machines[0].downtimes[0];
        assert_eq!(
            [hours(down.start, down.start_time), hours(down.end, down.end_time)],
            [24.0, 26.0]
        );
    }
}

#[test]
fn a_tariff_goes_on() {
    let tariff = ("Prices", "From|Price (per kWh)\n06:00|0.3\n22:00|0.1");
    let first = [("Jobs", "Job|Duration|Size\nA|1|5"), FURNACE, tariff];
    for instance in
        second_day(&first, &[("objective", "energyCost")], "Job,Duration,Size\nB,1,5", None)
    {
        assert_eq!(in_hours(&instance.unwrap())[..3], [(0.0, 0.3), (10.0, 0.1), (18.0, 0.3)]);
    }
}

#[test]
fn known_headers_keep_their_mapping_when_the_export_changes() {
    let first = [("Jobs", "Nr|Dauer|kg|LT\nA|1|5|2027-03-02"), FURNACE];
    let given = ["Nr=job", "Dauer=duration", "kg=size", "LT=due"].map(|own| ("column", own));
    let wider = "Zustand,Nr,Dauer,kg,LT\nReady,B,2,5,2027-05-04\nReady,C,3,6,2027-05-04\nNew,D,4,7,2027-05-04";
    for instance in second_day(&first, &given, wider, None) {
        assert_eq!(times(&instance.unwrap()), [2.0, 3.0, 4.0]);
    }
    for asked in second_day(&first, &given, "Nr,Dauer,kg,KT\nB,2,5,2020-05-04", None) {
        assert_has(
            &asked.unwrap_err(),
            &[r#"has no column "LT", which gave "Due" before"#, "Jobs:KT=Due"],
        );
    }
}

#[test]
fn a_column_that_loses_its_unit_is_a_question() {
    let first = [("Jobs", "Job|Duration|Size (t)\nA|2|0.9"), FURNACE];
    for reading in second_day(&first, &[], "Job,Duration,Size\nB,3,0.45", None) {
        assert_has(&reading.unwrap_err(), &[r#"names no unit, and was in "t" before"#]);
    }
}

#[test]
fn new_dates_do_not_undo_earlier_ones_in_silence() {
    let book = |tab, table| sheets(&[("Jobs", "Job|Duration\nA|2"), (tab, table)]);
    let first = "Start|End|Date\n6|22\n||2027-03-03\n6|12|2027-03-04";
    let earlier = read(book("Shifts", first), &[FIRST, &[("speeds", "1")]].concat());
    let earlier = Earlier::of_instance("day 1".into(), earlier);
    let next = |tab, table, choices| {
        instance_of(answer(request(book(tab, table), FIRST), Some(&earlier), choices))
    };
    assert_fields(
        &next("Shifts", "Start|End|Date\n6|22\n6|10|2027-03-04", &[0]),
        json!({"/calendars/0/closedDates": ["2027-03-03", "2027-03-04"], "/calendars/0/extraShifts/1": null}),
    );
    assert_fields(
        &next("Holidays", "Date\n2027-03-04", &[]),
        json!({"/calendars/0/extraShifts": null}),
    );
}
