//! Workbooks.

use std::io::{Cursor, Write};

use kilnplan::formats::json;
use kilnplan::formats::proto::pb;
use rust_xlsxwriter::{ExcelDateTime, Format, Formula};
use serde_json::json;

use crate::tables::support::*;

#[test]
fn sheets_cover_every_field_of_a_plant() {
    let jobs = "Job|Duration|Weight|Size|Family|Release|Due|Deadline|Machines|Max duration
                007|1:30|0|2|a|2027-01-04 07:00|2027-01-04 12:00|2027-01-05 06:00|o1, o 2|2";
    let machines = "Oven|Speed|Capacity|Available from|Available until|Initial family
                    o1|2|10|1|2027-01-06 06:00|(none)\no 2";
    let settings = "Setting|Value\nName|Night\nTime unit|hours\nStart time|4.1.2027 06:00
                    Time zone|america/new york\nObjective|tardiness = 1,5; Makespan";
    let sheets = [
        ("Notes", "Made on Monday"),
        ("Week 1", jobs),
        ("Furnaces", machines),
        ("Downtimes", "Machine|Start|End|Duration\n*|3|3\no 2|2027-01-04 10:00||30 min"),
        ("Setups", "From|To|Time (min)|Cost\n*|a|15|€ 20"),
        ("Settings", settings),
    ];
    let expected = json!({
        "name": "Night", "timeZone": "America/New_York",
        "timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-01-04T11:00:00Z",
        "machines": [
            {"id": "o1", "speed": 2, "capacity": 10, "availableFrom": 1, "availableUntil": 48,
             "initialFamily": "", "downtimes": [{"start": 3, "end": 3}]},
            {"id": "o 2", "downtimes": [{"start": 3, "end": 3}, {"start": 4, "end": 4.5}]}],
        "jobs": [{"id": "007", "processingTime": 1.5, "weight": 0, "size": 2, "family": "a",
                  "release": 1, "due": 6, "deadline": 24, "eligibleMachineIds": ["o1", "o 2"],
                  "maxProcessingTime": 2}],
        "setups": [{"fromFamily": "*", "toFamily": "a", "time": 0.25, "cost": 20}],
        "objective": {"weightedTardiness": 1.5, "makespan": 1},
    });
    let book = workbook(&sheets, |_| ());
    assert_has(&questions(&book, &[]), &[r#""3" may be a date that lost its format"#]);
    let instance = pb::Instance { reusable: None, ..answered(&book, &[], &[0, 0]) };
    assert_eq!(instance, json::read(expected.to_string().as_bytes()).unwrap());
    assert_eq!(warnings(&book, &[]), r#"in: sheets not used: "Notes""#);
    assert_eq!(answered(&book, &[("name", "Day")], &[0, 0]).name, "Day");
}

#[test]
fn cells_mean_what_the_spreadsheet_shows() {
    let format = |code| Format::new().set_num_format(code);
    let book = workbook(&[("Jobs", "Job|Duration|Due|Family\n\nB\nC")], |sheet| {
        let due = ExcelDateTime::parse_from_str("2027-03-01 14:20").unwrap();
        sheet.write_with_format(1, 0, 7, &format("000")).unwrap();
        sheet.write_with_format(1, 1, 1.0625, &format("[h]:mm")).unwrap();
        sheet.write_with_format(2, 1, 0.0625, &format("[$-x-systime]h:mm")).unwrap();
        sheet.write(3, 1, 1.125).unwrap();
        sheet.write_with_format(1, 2, &due, &format("dd/mm/yy hh:mm")).unwrap();
        sheet.write_with_format(2, 2, 46_448, &format("dd/mm/yy")).unwrap();
        sheet.write(3, 2, Formula::new("=2*30").set_result("60")).unwrap();
        sheet.merge_range(1, 3, 2, 3, "anneal", &Format::new()).unwrap();
    });
    let instance = answered(book, &[BERLIN, &[("due-time", "12:00")]].concat(), &[0, 0]);
    let names: Vec<_> = instance.jobs.iter().map(|job| (&*job.id, &*job.family)).collect();
    assert_eq!(names, [("007", "anneal"), ("B", "anneal"), ("C", "")]);
    assert_eq!(times(&instance), [1_530.0, 90.0, 1.125]);
    assert_eq!(dues(&instance), [500.0, 1_800.0, 60.0]);
}

#[test]
fn faults_name_the_sheet() {
    let sheets = [
        ("Jobs", "Job|Duration|Size\nA|1\nB|1"),
        ("Machines", "Machine|Speed\no1|0"),
        ("Downtimes", "Machine|Start|End\no9|1|2\no1|5|4"),
        ("Setups", "From|To|Time\na|b|1\na|b|2\n|b|1"),
    ];
    let book = workbook(&sheets, |sheet| {
        sheet.write(1, 2, Formula::new("=1/0").set_result("#DIV/0!")).unwrap();
        sheet.write_with_format(2, 0, 46_448, &Format::new().set_num_format("d-mmm")).unwrap();
    });
    let expected = [
        r#"sheet "Jobs", row 2, column C "Size": holds the error #DIV/0!"#,
        r#"sheet "Jobs", row 3, column A "Job": was turned into the date"#,
        r#"sheet "Machines", row 2, column B "Speed": must be positive"#,
        r#"sheet "Downtimes", row 2, column A "Machine": no machine has the id "o9""#,
        r#"sheet "Downtimes", row 3, column C "End": the downtime ends before it starts"#,
        r#"sheet "Setups", row 3: the pair "a" to "b" is already in row 2"#,
        r#"sheet "Setups", row 4, column A "From": is empty"#,
    ];
    assert_has(&refusal(book, &[]), &expected);

    let twice = workbook(&[("Mon", "Job|Duration\nA|1"), ("Tue", "Job|Duration\nB|1")], |_| ());
    assert_eq!(ids(&answered(twice, ONE_MACHINE, &[1])), ["B"]);
    let units = [("Jobs", "Job|Duration|Size (kg)\nA|1|1"), ("Machines", "Id|Capacity (m3)\no|1")];
    assert_has(&refusal(workbook(&units, |_| ()), &[]), &["use one unit"]);
}

#[test]
fn a_workbook_that_is_damaged_or_swells_is_refused() {
    let book = workbook(&[("Jobs", "Job|Duration\nA|1")], |_| ());
    assert_has(&refusal(&book[..book.len() / 2], ONE_MACHINE), &["cannot be read as a workbook"]);

    // One megabyte of zeros, packed once and stored 600 times.
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("0", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(&vec![0; 1 << 20]).unwrap();
    (1..600).for_each(|copy| archive.deep_copy_file("0", &copy.to_string()).unwrap());
    assert_has(
        &refusal(archive.finish().unwrap().into_inner(), ONE_MACHINE),
        &["exceeds the limit"],
    );

    let far = workbook(&[("Jobs", "Job|Duration\nA|1")], |sheet| {
        sheet.write(1_048_575, 16_383, "stray").unwrap();
    });
    assert_eq!(times(&read(&far, ONE_MACHINE)), [1.0]);
    assert_has(&warnings(far, ONE_MACHINE), &["columns not used: XFD"]);
}
