//! Our JSON reader against prost-reflect's, and against what people save.

use kilnplan::formats::json;
use kilnplan::formats::proto::{self, pb};
use prost::Message;
use prost_reflect::{DynamicMessage, SerializeOptions};

const EVERY_FORM: &str = r#"{
    "request_id": "\u00e9\ud83d\udd25",
    "options": {"timeLimit": "1.5s", "seed": "18446744073709551615", "workLimit": 7, "priority": -3,
                "algorithm": 2, "gapLimit": null},
    "instance": {"labels": {"a": "", "b": "c"}, "timeUnit": "TIME_UNIT_DAYS", "objective": {},
        "startTime": "2027-01-04T23:00:00.25+01:00", "setups": null,
        "machines": [{"id": "m", "speed": "2.5", "initialFamily": ""}],
        "jobs": [{"id": "a", "processing_time": 0.30000000000000004, "weight": 0, "due": "-Infinity",
                  "size": 1e-320, "release": 123456789012345678901234567890,
                  "eligibleMachineIds": ["m", "m"], "sizes": {"baskets": "0.5", "": 0},
                  "labels": {"part": "gear"}, "dueTime": "2027-01-05T00:00:00.000001Z"}],
        "calendars": [{"shifts": [{"days": [1, -7, 300]}]}], "baseline": [{"quantities": [0, 2.5]}]}
}"#;

fn read(bytes: &[u8]) -> Result<pb::SubmitInstanceRequest, String> {
    json::read(bytes).map_err(|faults| faults.to_string())
}

#[test]
fn it_reads_what_prost_reflect_reads_and_what_we_write() {
    let mut parser = serde_json::Deserializer::from_str(EVERY_FORM);
    let descriptor = proto::descriptor::<pb::SubmitInstanceRequest>();
    let expected: pb::SubmitInstanceRequest =
        DynamicMessage::deserialize(descriptor, &mut parser).unwrap().transcode_to().unwrap();
    assert_eq!(read(EVERY_FORM.as_bytes()).as_ref(), Ok(&expected));

    let mut written = Vec::new();
    json::write(&expected, &mut written).unwrap();
    assert_eq!(read(&written), Ok(expected));
}

fn written_by_prost_reflect<M: prost::Name>(
    wire: &[u8],
    skips_defaults: bool,
) -> serde_json::Value {
    let message = DynamicMessage::decode(proto::descriptor::<M>(), wire).unwrap();
    let options = SerializeOptions::new().skip_default_fields(skips_defaults);
    message.serialize_with_options(serde_json::value::Serializer, &options).unwrap()
}

fn written<M: prost::Name>(wire: &[u8]) -> serde_json::Value {
    serde_json::from_slice(&json::from_wire(proto::descriptor::<M>(), wire).unwrap()).unwrap()
}

#[test]
fn it_writes_what_prost_reflect_writes() {
    type Request = pb::SubmitInstanceRequest;
    let request = read(EVERY_FORM.as_bytes()).unwrap();
    let once = request.encode_to_vec();
    // Two messages in a row are one, with their fields merged.
    for wire in [Vec::new(), once.repeat(2), once] {
        assert_eq!(written::<Request>(&wire), written_by_prost_reflect::<Request>(&wire, false));
    }
    let wire = request.instance.unwrap().encode_to_vec();
    assert_eq!(
        written::<pb::Instance>(&wire),
        written_by_prost_reflect::<pb::Instance>(&wire, true)
    );
    assert!(json::from_wire(proto::descriptor::<pb::Instance>(), &wire[..wire.len() - 1]).is_err());
}

#[test]
fn a_plan_is_read_from_any_wrapping_and_from_a_newer_server() {
    let plan =
        r#"{"stopReason": "STOP_REASON_NEW", "news": [1], "batches": [{"end": 2, "x": {}}]}"#;
    let schedule = format!(r#"{{"state": "SCHEDULE_STATE_SUCCEEDED", "solution": {plan}}}"#);
    let batches = vec![pb::Batch { end: 2.0, ..Default::default() }];
    for text in [plan.to_owned(), format!(r#"{{"schedule": {schedule}}}"#), schedule] {
        assert_eq!(json::read_solution(text.as_bytes()).unwrap().batches, batches);
    }
    let pending = json::read_solution(br#"{"schedule": {"state": "SCHEDULE_STATE_PENDING"}}"#);
    assert!(pending.unwrap_err().to_string().contains("has no plan"));
}

#[test]
fn it_reads_the_encodings_of_windows_tools() {
    let marked = format!("\u{feff}{}", EVERY_FORM.replace('\n', "\r\n"));
    let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [marked.as_bytes(), &little, &big] {
        assert_eq!(read(bytes).unwrap(), read(EVERY_FORM.as_bytes()).unwrap());
    }
}

#[test]
fn faults_are_listed_together_with_their_paths() {
    let text = r#"{"instance": {"name": 7, "name": "x", "timeUnit": "minutes", "labels": {"k": 1},
        "jobs": [{}, null, {"weight": "heavy", "colour": [1]}], "machines": {}}}"#;
    let message = read(text.as_bytes()).unwrap_err();
    let paths: Vec<_> = message.lines().map(|line| line.split(": ").next().unwrap()).collect();
    let expected =
        "name name timeUnit labels[\"k\"] jobs[1] jobs[2].weight jobs[2].colour machines";
    assert_eq!(paths.join(" "), expected);
}

#[test]
fn a_key_that_a_map_repeats_is_a_fault() {
    let text = br#"{"instance": {"jobs": [{"machineTimes": {"m": 10, "n": 5, "m": 99}}]}}"#;
    assert_eq!(read(text).unwrap_err(), r#"jobs[0].machineTimes["m"]: is given twice"#);
}

#[test]
fn no_damage_causes_a_panic_and_deep_nesting_is_refused() {
    assert!(read(format!("{{\"x\": {}", "[".repeat(100_000)).as_bytes()).is_err());
    assert!(read("[".repeat(100_000).as_bytes()).is_err());
    let mut random = fastrand::Rng::with_seed(1);
    let mut refused = 0;
    for _ in 0..2_000 {
        let mut bytes = EVERY_FORM.as_bytes().to_vec();
        let (to, from) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
        bytes[to] = if random.bool() { random.u8(..) } else { bytes[from] };
        refused += usize::from(read(&bytes).is_err());
    }
    assert!(refused > 1_000, "{refused}");
}
