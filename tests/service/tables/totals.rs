//! Rows of totals and of groups are told from jobs.

use rust_xlsxwriter::Formula;

use crate::tables::support::*;

const HEADER: &str = "Job,Duration,Size,Family\n";

#[test]
fn totals_are_passed_over_in_any_place_and_language() {
    let [a, b, c] = ["W1,20,100,x\n", "W2,50,250,x\n", "W3,5,40,y\n"];
    for rows in [
        format!("{a}{b}{c}Yhteensä,75,390,"),
        format!("{a}{b}{c},75,390,"),
        format!("{a}{b}*,70,350,x\n{c}*,5,40,y\n**,75,390,"),
        format!("{a}{b}x Ergebnis,,350,\n{c}y Ergebnis,,40,"),
        format!("Line one (2),70,350,\n{a}{b}Line two (1),5,40,\n{c}"),
        format!("x,70,,\n{a}{b}y,5,,\n{c}"),
        format!("{a}{b}{c}Gesamtdauer,75,,\nAverage,25,130,\nMax,50,250,"),
    ] {
        let table = format!("{HEADER}{rows}");
        assert_eq!(ids(&read(&table, ONE_MACHINE)), ["W1", "W2", "W3"], "{rows}");
    }
    for rows in [
        format!("{a}{b}{c}Kokku,75,390,"),
        format!("Alles zusammen,75,390,\n{a}{b}{c}"),
        format!("North,70,350,\n{a}{b}South,5,40,\n{c}"),
    ] {
        let instance = answered(format!("{HEADER}{rows}"), ONE_MACHINE, &[0]);
        assert_eq!(ids(&instance), ["W1", "W2", "W3"], "{rows}");
    }
}

#[test]
fn a_job_that_only_resembles_a_total_stays() {
    for (table, choices) in [
        ("Job,Duration\nA,1\nB,2\nC,3", &[][..]),
        ("Job,Duration,Part\nW1,2,x\nW2,2,x\nW3,4,\nW4,1,x\nW5,7,", &[]),
        ("Job,Duration,Size\nW1,1,10\nW2,2,20\nW3,3,30", &[]),
        ("Job,Duration\nW1,60\nW2,90\nRush,150", &[1]),
        ("Job,Duration\nW1,5\nTotal Oil 7,5\nW3,2", &[1]),
    ] {
        assert_eq!(
            answered(table, ONE_MACHINE, choices).jobs.len(),
            table.lines().count() - 1,
            "{table}"
        );
    }
    // An answer is for that name alone.
    let given = [ONE_MACHINE, &[("answer", "Jobs:row Kokku=total")]].concat();
    assert_has(&questions("Job,Duration\nW1,60\nW2,90\nRush,150", &given), &["row Rush=total"]);
}

#[test]
fn a_formula_marks_a_total_and_machines_have_them_too() {
    let machines = "Machine|Capacity\nO1|300\nO2|450\nTotal capacity|750";
    let book =
        workbook(&[("Jobs", "Job|Duration\nW1|4\nW2|6\nW9"), ("Machines", machines)], |sheet| {
            sheet.write(3, 1, Formula::new("=SUBTOTAL(1,B2:B3)").set_result("5")).unwrap();
        });
    let instance = read(book, &[]);
    assert_eq!((ids(&instance), instance.machines.len()), (vec!["W1", "W2"], 2));
}

#[test]
fn a_printed_list_has_rules_and_a_column_of_units() {
    let list = "List 1\n-----------\n|Order|Duration|Un.|\n|---------|\n|07| 1,5 |STD|\n|08|30|MIN|\n-----\n";
    let instance = read(list, ONE_MACHINE);
    assert_eq!((ids(&instance), times(&instance)), (vec!["07", "08"], vec![90.0, 30.0]));
}
