//! Plans that are edited by hand, reused as a baseline, or written where there is no room.

use std::path::Path;

use serde_json::{Value, json};

use super::run;

/// One job at a time, so the best order is "short" and then "long".
fn instance(folder: &Path) -> String {
    let jobs = json!([{"id": "long", "processingTime": 5, "size": 1, "due": 5},
                      {"id": "short", "processingTime": 1, "size": 1}]);
    let path = folder.join("plant.json");
    let machines = json!([{"id": "m", "capacity": 1}]);
    std::fs::write(
        &path,
        json!({"machines": machines, "jobs": jobs, "objective": {"weightedCompletion": 1}})
            .to_string(),
    )
    .unwrap();
    path.to_str().unwrap().to_owned()
}

#[tokio::test]
async fn check_prints_the_new_figures_of_an_edited_plan_and_every_rule_that_it_breaks() {
    let folder = tempfile::tempdir().unwrap();
    let file = instance(folder.path());
    let mut plan: Value = run(&["solve", &file, "--format", "json"], "").await.out.parse().unwrap();
    (plan["batches"][0]["start"], plan["batches"][1]["start"]) = (json!(5), json!(0));
    let edited = run(&["check", &file, "-", "--edited"], &plan).await;
    assert!(edited.out.starts_with("valid: 2 of 2 jobs placed, objective 11\n"), "{}", edited.err);
    assert!(edited.status == 0 && edited.out.contains("weightedCompletion"));

    let renewed = run(&["check", &file, "-", "--edited", "--format", "json"], &plan).await.out;
    assert_eq!(run(&["check", &file, "-"], renewed).await.status, 0);

    (plan["batches"][0]["end"], plan["batches"][1]["end"]) = (json!(6), json!(5));
    let stale = run(&["check", &file, "-"], &plan).await;
    assert!(
        stale.status == 1 && stale.out.contains("objective 11") && stale.err.contains("--edited")
    );

    plan["batches"][1]["jobIds"] = json!(["long", "short"]);
    let broken = run(&["check", &file, "-", "--edited"], &plan).await;
    assert!(broken.status == 1 && broken.err.contains("appears twice"), "{}", broken.err);
    assert!(broken.err.contains("load 2 on \"m\" holds 2, over the capacity of 1"));
}

#[tokio::test]
async fn a_file_that_cannot_be_written_whole_stays_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let (file, output) = (instance(folder.path()), folder.path().join("plan.json"));
    std::fs::write(&output, "old").unwrap();
    // A limit on the size of files fails a write as a full disk does.
    let solve = |limit: &str| {
        let script = format!("trap '' XFSZ; ulimit -f {limit}; exec \"$0\" solve \"$1\" -o \"$2\"");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_kilnplan"), &file]).arg(&output);
        (shell.output().unwrap().status.code(), std::fs::read_to_string(&output).unwrap())
    };
    assert_eq!(solve("1"), (Some(1), "old".to_owned()));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
    assert_eq!(solve("unlimited").1.parse::<Value>().unwrap()["objectiveValue"], 7.0);
}

#[tokio::test]
async fn solve_keeps_the_ids_and_the_promises_of_a_baseline() {
    let folder = tempfile::tempdir().unwrap();
    let file = instance(folder.path());
    let earlier = json!({"batches": [
        {"id": "first", "machineId": "m", "start": 0, "end": 5, "jobIds": ["long"]},
        {"id": "second", "machineId": "m", "start": 5, "end": 6, "jobIds": ["short"]}]});
    for (flags, first, value) in [(&[][..], "second", 7.0), (&["--keep-promises"], "first", 11.0)] {
        let arguments = [&["solve", &file, "--baseline", "-", "--format", "json"], flags].concat();
        let plan: Value = run(&arguments, &earlier).await.out.parse().unwrap();
        assert_eq!(
            (&plan["batches"][0]["id"], &plan["objectiveValue"]),
            (&json!(first), &json!(value))
        );
    }
}
