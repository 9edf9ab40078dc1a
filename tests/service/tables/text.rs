//! CSV and TSV files as people save them.

use kilnplan::formats::proto::pb;

use crate::tables::support::*;

const CLEAN: &str = "job,processing time,size,family\n007,1.5,1250,Härten\nB 2,90,3,Glühen\n";

#[test]
fn every_way_to_save_a_table_gives_the_same_jobs() {
    let job = |id: &str, time, size, family: &str| pb::Job {
        id: id.to_owned(),
        processing_time: Some(time),
        size: Some(size),
        family: family.to_owned(),
        ..Default::default()
    };
    let expected = [job("007", 1.5, 1250.0, "Härten"), job("B 2", 90.0, 3.0, "Glühen")];
    let german = CLEAN.replace(',', ";").replace('.', ",");
    let texts = [
        CLEAN.to_owned(),
        format!("\u{feff}{CLEAN}"),
        format!("sep=|\r\n{}", CLEAN.replace(',', "|")),
        format!("Week 12, line 3\n\n{CLEAN},,,\nTotal,91.5,1253,\n"),
        format!("```csv\n{CLEAN}```\n"),
        german.replace("1250", "1.250"),
        german.replace("1250", "1\u{a0}250"),
        CLEAN.replace("1250", "\"1,250\""),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , "),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",\r\n\r\n"),
        CLEAN.replace("007", "=\"007\"").replace(",Glühen", ", \"Glühen\""),
        CLEAN.replace('ä', "a\u{308}"),
        CLEAN.replace("family\n", "family\n,-,kg,\n"),
        "Recipe,SIZE,Duration,Lot No.\nHärten,1250,1.5,007\nGlühen,3,90,B 2".to_owned(),
    ];
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let encoded: [Vec<u8>; 3] = [
        utf16(&texts[1], u16::to_le_bytes),
        utf16(&texts[1], u16::to_be_bytes),
        german.chars().map(|c| c as u8).collect(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(read(&bytes, ONE_MACHINE).jobs, expected, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn a_doubtful_number_is_settled_by_the_file_or_by_the_user() {
    let doubtful = "job;duration\nA;1,250\n";
    assert_has(&questions(doubtful, ONE_MACHINE), &["row 2, column B", "--decimal-mark point"]);
    assert_eq!(times(&answered(doubtful, ONE_MACHINE, &[0])), [1.25]);
    assert_eq!(times(&answered(doubtful, ONE_MACHINE, &[1])), [1250.0]);
    assert_eq!(times(&read(format!("{doubtful}B;2,5"), ONE_MACHINE)), [1.25, 2.5]);
    assert_eq!(times(&read(format!("{doubtful}B;2.5"), ONE_MACHINE)), [1250.0, 2.5]);
    assert_has(&questions(format!("{doubtful}B;2.5\nC;2,5"), ONE_MACHINE), &["two ways"]);
    assert_has(&questions("job,duration\nA,\"1,250\"", ONE_MACHINE), &["two ways"]);
    assert_eq!(times(&read("job,duration\nA,1.250", ONE_MACHINE)), [1.25]);
}

#[test]
fn a_doubtful_date_is_settled_by_the_file_or_by_the_user() {
    let doubtful = "job,duration,due\nA,1,03/04/2027 06:00\n";
    let expected = ["row 2, column C", "--date-order month-first, --date-order day-first"];
    assert_has(&questions(doubtful, BERLIN), &expected);
    // The clocks go forward on 28 March, so that 33 days are an hour short.
    let (march, april) = (3.0 * 1440.0, 33.0 * 1440.0 - 60.0);
    assert_eq!(dues(&read(doubtful, &[BERLIN, &[("date-order", "day-first")]].concat())), [april]);
    assert_eq!(dues(&read(format!("{doubtful}B,1,3/13/2027"), BERLIN))[0], march);
    assert_eq!(dues(&read(doubtful.replace("due", "due (dd/mm/yyyy)"), BERLIN)), [april]);
}

#[test]
fn dates_need_a_zone_and_one_moment() {
    let due = |text: &str| format!("job,duration (min),due\nA,1,{text}");
    assert_has(&questions(due("2027-03-01 08:00"), ONE_MACHINE), &["--time-zone UTC"]);
    let utc = &[("speeds", "1"), ("start-time", "2027-03-01T06:00Z")];
    assert_eq!(dues(&read(due("2027-03-01T08:00+01:00"), utc)), [60.0]);
    for (text, why) in [
        ("2027-03-28 02:30", "does not exist in Europe/Berlin"),
        ("2027-10-31 02:30", "add +02:00 or +01:00"),
        ("14:30", "could be a time of day"),
        ("27.03.04", "four digits"),
    ] {
        assert_has(&refusal(due(text), BERLIN), &["row 2, column C", why]);
    }
    assert_eq!(dues(&read(due("2027-03-02"), BERLIN)), [42.0 * 60.0]);
    let at_five = [BERLIN, &[("due-time", "17:00")]].concat();
    assert_eq!(dues(&read(due("2027-03-02"), &at_five)), [35.0 * 60.0]);
}

#[test]
fn units_come_from_cells_headers_or_the_user() {
    let instance = read("job,duration\nA,1:30\nB,0:00:30\nC,2 h", ONE_MACHINE);
    assert_eq!(
        (instance.time_unit(), times(&instance)),
        (pb::TimeUnit::Minutes, vec![90.0, 0.5, 120.0])
    );
    for header in ["Duration (h)", "duration_hours", "Duration in hours", "durationHours"] {
        let instance = read(format!("job,{header}\nA,1:30\nB,0.1"), ONE_MACHINE);
        assert_eq!((instance.time_unit(), times(&instance)), (pb::TimeUnit::Hours, vec![1.5, 0.1]));
    }
    assert_eq!(times(&read("job,duration [h]\nA,2", BERLIN)), [120.0]);
    assert_eq!(read("job,duration\nA,2", ONE_MACHINE).time_unit(), pb::TimeUnit::Unspecified);
    for unclear in ["job,duration\nA,1:30\nB,45", "job,duration (h),due (d),release\nA,1,2,3"] {
        assert_has(&questions(unclear, ONE_MACHINE), &["has no unit", "--time-unit"]);
    }
    assert_has(&questions("job,duration (s)\nA,1:30", ONE_MACHINE), &["h:mm or m:ss"]);
}

#[test]
fn faults_of_reading_and_of_validation_come_together_with_their_cells() {
    let table = "Title\n\njob,duration,weight,notes\nA,soon,1,\"two\nlines\"\n \n\nB,2,-1\nA,3,1\n";
    let expected = [
        r#"in, row 4, column B "duration": "soon" is not a length of time such as 90, 1:30 or 1.5 h"#,
        r#"in, row 7, column C "weight": must not be negative, but is -1"#,
        r#"in, row 8, column A "job": "A" is already the id of row 4"#,
    ];
    assert_eq!(refusal(table, ONE_MACHINE), expected.join("\n"));
}

#[test]
fn what_would_shift_or_swallow_cells_is_refused() {
    for (table, why) in [
        ("job,duration\nA,1,5\n", "row 2: has 3 cells"),
        ("job,duration,size\nA,1,5,\nB,2,\n", "row 2: has 4 cells"),
        ("job,duration,note\nA,1,\"5 inch\nB,2,\n", "row 2: a quote"),
        ("job,duration,note\nA,1,\"5 inch\nB,2,\"6 inch\n", "row 2: a quote"),
        (
            "job,Farbe\nA,rot",
            r#"need a column "Processing time", but the headers are "job", "Farbe""#,
        ),
        ("job,duration\n", "has no jobs"),
        ("job,duration,size\nA,1,4S0", r#""4S0" is not a number"#),
        ("j\0o\0b\0,\0t\0", "save it as"),
        ("\n\n", "is empty"),
    ] {
        assert_has(&refusal(table, ONE_MACHINE), &[why]);
    }
    assert_has(&refusal(CLEAN, &[]), &["no machines", "--speeds"]);
}

#[test]
fn what_cannot_change_the_plan_is_only_named() {
    let table = "job,order,duration,weight (kg),address,\nA,7,1,50,Main St 4,x\nB,7,1,60,Dock 2,";
    assert_eq!(read(table, ONE_MACHINE).jobs[0].weight, None);
    assert_has(&warnings(table, ONE_MACHINE), &[r#"columns not used: E "address", F"#]);
    assert_eq!(warnings(CLEAN, ONE_MACHINE), "");
}

#[test]
fn families_that_differ_only_in_spelling_are_a_question() {
    let families = |instance: pb::Instance| {
        instance.jobs.into_iter().map(|job| job.family).collect::<Vec<_>>()
    };
    let table = |other| format!("job,duration,family\nA,1,T4\nB,1,{other}");
    for other in ["T4.", "Ｔ４", "T 4", "t4"] {
        assert_eq!(families(answered(table(other), ONE_MACHINE, &[0])), ["T4", "T4"]);
        assert_eq!(families(answered(table(other), ONE_MACHINE, &[1])), ["T4", other]);
    }
    assert_eq!(families(read(table("T4.1"), ONE_MACHINE)), ["T4", "T4.1"]);
}

#[test]
fn a_bad_setting_is_named() {
    for (name, value) in [
        ("speeds", "1,fast"),
        ("objective", "happiness"),
        ("objective", "makespan,makespan=2"),
        ("time-unit", "weeks"),
        ("time-zone", "Mars/Olympus"),
        ("start-time", "03/04/2027"),
        ("due-time", "25:00"),
    ] {
        let refused = refusal(CLEAN, &[BERLIN, &[(name, value)]].concat());
        assert!(refused.starts_with(&format!("--{name}: {value:?} ")), "{refused}");
    }
}

#[test]
fn no_damage_to_a_table_causes_a_panic() {
    let table = "sep=;\njob;duration (h);due;size;machines\n\"A\";1:30;4 Jan 2027 2:30 PM+01;1.250,5;*\n\
                 B;PT1H;03/14/27;１２;machine-1\n";
    let letters: Vec<char> = format!("{table}\r\0é−e9").chars().collect();
    let mut random = fastrand::Rng::with_seed(6);
    let accepted = (0..400).filter(|_| {
        let mut text: Vec<char> = table.chars().collect();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..text.len());
            text.splice(at..at + random.usize(..2), random.choice(letters.clone()));
        }
        reading(String::from_iter(text), BERLIN).instance.is_some()
    });
    assert!((30..370).contains(&accepted.count()));
}

#[test]
fn no_fault_hides_another_and_they_come_in_the_order_of_their_rows() {
    let table = "job,duration (min),due\nA,-1,\nB,1,5,\nC,2,2027-03-01 08:00\nD,soon,\nA,1,\n";
    let refused = refusal(table, &[("speeds", "1"), ("time-zone", "utc")]);
    let rows: Vec<&str> = refused.lines().map(|line| &line[4..9]).collect();
    assert_eq!(rows, ["row 2", "row 3", "row 5", "row 6"], "{refused}");
    assert_has(&refused, &["negative", "has 4 cells", "soon", "already the id"]);
}

#[test]
fn a_row_that_lacks_a_cell_is_a_question() {
    let table = "job,duration,weight,size\nA,1,2,300\nB,1,400\n";
    assert_has(&questions(table, ONE_MACHINE), &["row 3 has fewer cells than the header"]);
    assert_eq!(questions(table.replace("400", ",400"), ONE_MACHINE), "");
}

#[test]
fn a_name_that_a_spreadsheet_or_a_typist_has_shortened_is_a_question() {
    let table = "job;duration;family\n1,23457E+11;1;cure\nB;1;ditto";
    assert_has(
        &questions(table, ONE_MACHINE),
        &["may have lost digits", "may stand for the cell above"],
    );
}
