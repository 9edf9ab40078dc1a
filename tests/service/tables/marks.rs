//! What a workbook says besides its values: formats, formulas, and what is hidden or merged.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format, Formula};

use crate::tables::support::*;

#[test]
fn a_format_gives_an_id_its_look_and_a_number_its_unit() {
    let book = workbook(&[("Jobs", "Job|Duration")], |sheet| {
        let rows =
            [[(12.0, "\"PO-\"000"), (1.5, "0.0\\ \\h")], [(2.5, "0.00"), (20.0, "0\" min\"")]];
        for (cells, row) in rows.into_iter().zip(1..) {
            for ((number, code), column) in cells.into_iter().zip(0..) {
                sheet
                    .write_with_format(row, column, number, &Format::new().set_num_format(code))
                    .unwrap();
            }
        }
    });
    let instance = read(book, BERLIN);
    assert_eq!((ids(&instance), times(&instance)), (vec!["PO-012", "2.50"], vec![90.0, 20.0]));

    let old = include_bytes!("files/formats.xls");
    let instance = answered(old, BERLIN, &[1]);
    assert_eq!((ids(&instance), times(&instance)), (vec!["WO-0007", "0090887"], vec![120.0, 45.5]));
    assert_has(&questions(old, BERLIN), &["hides or filters out row 3"]);
}

#[test]
fn a_format_applies_as_in_a_spreadsheet() {
    let format = |code| Format::new().set_num_format(code);
    let machines = ("Machines", "Machine|Capacity (kg)\nO|2000");
    let book = workbook(&[("Jobs", "Job|Duration|Size (kg)\nA\nB"), machines], |sheet| {
        sheet.write_with_format(1, 1, 90, &format("[<10]0.0\" h\";0\" min\"")).unwrap();
        sheet.write_with_format(2, 1, 1.5, &format("# ?/?\" h\"")).unwrap();
        sheet.write_with_format(3, 1, 1.25, &format("[<10]0.0\" h\";0\" min\"")).unwrap();
        sheet.write_with_format(3, 0, "17", &format("0;0;0;\"WO-\"@")).unwrap();
        sheet.write_with_format(1, 2, 1_540, &format("0.0,\" t\"")).unwrap();
        sheet.write_with_format(2, 2, 1_540, &format("#,##0\" kg\"")).unwrap();
        sheet.write_with_format(3, 2, 1.54, &format("0.0\" t\"")).unwrap();
    });
    let instance = read(book, &[]);
    assert_eq!(
        (ids(&instance), times(&instance)),
        (vec!["A", "B", "WO-17"], vec![90.0, 90.0, 75.0])
    );
    assert!(instance.jobs.iter().all(|job| job.size == Some(1_540.0)), "{:?}", instance.jobs);
}

#[test]
fn a_formula_that_was_never_computed_is_not_read_as_zero() {
    let book = |second: &str| {
        workbook(&[("Jobs", "Job|Duration\nA\nB")], |sheet| {
            sheet.write(1, 1, Formula::new("=30+30")).unwrap();
            sheet.write(2, 1, Formula::new("=2*20").set_result(second)).unwrap();
        })
    };
    assert_has(&refusal(book("0"), ONE_MACHINE), &["row 2, column B", "never computed"]);
    assert_has(&questions(book("40"), ONE_MACHINE), &["row 2, column B", "may never have been"]);
}

#[test]
fn what_is_hidden_or_struck_through_is_a_question() {
    let book = workbook(&[("Jobs", "Job|Duration\nA|4\nB|7\nC|2")], |sheet| {
        sheet.set_row_hidden(2).unwrap().set_column_hidden(1).unwrap();
        sheet.write_with_format(3, 0, "C", &Format::new().set_font_strikethrough()).unwrap();
    });
    let expected = ["filters out row 3", "struck through, in row 4", r#"B "Duration": is hidden"#];
    assert_has(&questions(&book, ONE_MACHINE), &expected);
    assert_eq!(ids(&answered(&book, ONE_MACHINE, &[0, 0, 0])), ["A"]);
    assert_eq!(ids(&answered(&book, ONE_MACHINE, &[1, 1, 0])), ["A", "B", "C"]);

    let hiding = |other| {
        let mut book = rust_xlsxwriter::Workbook::new();
        book.add_worksheet().write_row_matrix(0, 0, [other, ["New", "1"]]).unwrap();
        let old = book.add_worksheet().set_name("Jobs").unwrap().set_hidden(true);
        old.write_row_matrix(0, 0, [["Job", "Duration"], ["Old", "1"]]).unwrap();
        book.save_to_buffer().unwrap()
    };
    assert_eq!(ids(&read(hiding(["Job", "Duration"]), ONE_MACHINE)), ["New"]);
    assert_has(&questions(hiding(["Some", "notes"]), ONE_MACHINE), &[r#""Jobs": is hidden"#]);
}

#[test]
fn an_ods_file_keeps_merged_cells_formats_and_hidden_rows() {
    let text = |more: &str, text: &str| {
        format!(
            r#"<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p></table:table-cell>"#
        )
    };
    let number = |value: u8, shown: &str| {
        format!(
            r#"<table:table-cell office:value-type="float" office:value="{value}"><text:p>{shown}</text:p></table:table-cell>"#
        )
    };
    let row = |more: &str, cells: [String; 3]| {
        format!("<table:table-row {more}>{}</table:table-row>", cells.concat())
    };
    let rows = [
        row("", ["Family", "Job", "Duration"].map(|header| text("", header))),
        row(
            "",
            [text(r#"table:number-rows-spanned="2""#, "cure"), number(7, "007"), number(2, "2 h")],
        ),
        row(
            r#"table:visibility="collapse""#,
            ["<table:covered-table-cell/>".into(), number(8, "8"), number(5, "5")],
        ),
    ];
    let content = format!(
        r#"<office:document-content><table:table table:name="Jobs">{}</table:table></office:document-content>"#,
        rows.concat()
    );
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    let book = archive.finish().unwrap().into_inner();
    let instance = answered(&book, BERLIN, &[1]);
    assert_eq!((ids(&instance), times(&instance)), (vec!["007", "8"], vec![120.0, 5.0]));
    assert_eq!(instance.jobs[1].family, "cure");
    assert_has(&questions(book, BERLIN), &["filters out row 3"]);
}
