//! Our JSON reader against prost-reflect's, and against what people save.

use kilnplan::formats::json;
use kilnplan::formats::proto::{self, pb};
use prost_reflect::DynamicMessage;

const EVERY_FORM: &str = r#"{
    "request_id": "\u00e9\ud83d\udd25",
    "options": {"timeLimit": "1.5s", "seed": "18446744073709551615", "workLimit": 7, "priority": -3,
                "algorithm": 2, "gapLimit": null},
    "instance": {"labels": {"a": "", "b": "c"}, "timeUnit": "TIME_UNIT_DAYS", "objective": {},
        "startTime": "2027-01-04T23:00:00.25+01:00", "setups": null,
        "machines": [{"id": "m", "speed": "2.5", "initialFamily": ""}],
        "jobs": [{"id": "a", "processing_time": 0.30000000000000004, "weight": 0, "due": "-Infinity",
                  "size": 1e-320, "release": 123456789012345678901234567890,
                  "eligibleMachineIds": ["m", "m"]}]}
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

#[test]
fn it_reads_the_encodings_of_windows_tools() {
    let marked = format!("\u{feff}{}", EVERY_FORM.replace('\n', "\r\n"));
    let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [marked.as_bytes(), &little, &big, &little[2..], &big[2..]] {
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
