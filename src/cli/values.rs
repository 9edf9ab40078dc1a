//! Parsers for the values of flags.

use std::time::Duration;

use crate::formats::proto::parse_time;

/// `90`, `1.5s`, `250ms`, `2h` or `30days`. A bare number is seconds.
pub fn duration(text: &str) -> Result<Duration, String> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse::<f64>();
    let parsed = match seconds {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    };
    parsed.ok_or_else(|| "expected a duration such as 500ms, 10s, 5m or 30days".to_owned())
}

pub fn duration_message(duration: Duration) -> prost_types::Duration {
    duration.try_into().unwrap_or(prost_types::Duration { seconds: i64::MAX, nanos: 0 })
}

/// A duration within limits.
pub fn duration_within(
    least: Duration,
    most: Duration,
) -> impl Fn(&str) -> Result<Duration, String> + Clone {
    move |text| {
        let (low, high) = (humantime::format_duration(least), humantime::format_duration(most));
        let within = Some(duration(text)?).filter(|value| (least..=most).contains(value));
        within.ok_or_else(|| format!("must be from {low} to {high}"))
    }
}

/// Lets a switch's variable say 1 or yes as well as true.
pub fn switch() -> clap::builder::BoolishValueParser {
    clap::builder::BoolishValueParser::new()
}

/// `KEY=VALUE`.
pub fn label(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE")?;
    Ok((key.to_owned(), value.to_owned()))
}

/// `512MiB`, `2GB` or a number of bytes.
pub fn bytes(text: &str) -> Result<usize, String> {
    let expected = || "expected a size such as 512MiB or 2GiB".to_owned();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let factor = match unit.to_lowercase().as_str() {
        "" | "b" => 1,
        "kib" | "ki" => 1 << 10,
        "mib" | "mi" => 1 << 20,
        "gib" | "gi" => 1 << 30,
        "kb" | "k" => 1_000,
        "mb" | "m" => 1_000_000,
        "gb" | "g" => 1_000_000_000,
        _ => return Err(expected()),
    };
    let size = number.trim().parse::<f64>().map_err(|_| expected())? * f64::from(factor);
    if size >= 1.0 { Ok(size as usize) } else { Err(expected()) }
}

/// RFC 3339, or a date, which means its midnight in UTC.
pub fn time(text: &str) -> Result<prost_types::Timestamp, String> {
    let time = parse_time(text).or_else(|| parse_time(&format!("{text}T00:00:00Z")));
    time.ok_or_else(|| "expected a time such as 2027-01-04T22:00:00Z, or a date".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_durations_and_sizes() {
        for (text, millis) in [("90", 90_000), ("1.5s", 1_500), ("250ms", 250), ("2m", 120_000)] {
            assert_eq!(duration(text), Ok(Duration::from_millis(millis)));
        }
        for text in ["", "-1", "NaN", "inf", "1e300s", "soon"] {
            assert!(duration(text).is_err(), "{text}");
            assert!(bytes(text).is_err(), "{text}");
        }
        assert_eq!(bytes("1.5GiB"), Ok(3 << 29));
        assert_eq!(bytes("2 MB"), Ok(2_000_000));
    }
}
