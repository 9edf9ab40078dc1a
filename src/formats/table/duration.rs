//! Lengths of time that carry their own unit: `1:30`, `1.5 h`, `1h30m`, `PT90M`.

use super::number::all_digits;

/// The seconds in a unit that is named in lower case.
pub fn unit(name: &str) -> Option<f64> {
    Some(match name.strip_prefix("in ").unwrap_or(name).trim_end_matches('.') {
        "ms" | "milliseconds" => 0.001,
        "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "m" | "min" | "mins" | "minute" | "minutes" => 60.0,
        "h" | "hr" | "hrs" | "hour" | "hours" => 3_600.0,
        "d" | "day" | "days" => 86_400.0,
        "w" | "wk" | "week" | "weeks" => 604_800.0,
        _ => return None,
    })
}

/// The seconds in `h:mm` or `h:mm:ss`.
pub fn clock(text: &str) -> Option<f64> {
    let (sign, text) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let (hours, rest) = text.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let (seconds, fraction) = seconds.split_once(['.', ',']).unwrap_or((seconds, "0"));
    let sixtieths = |part: &str| part.len() == 2 && all_digits(part) && part < "60";
    if !(all_digits(hours) && sixtieths(minutes) && sixtieths(seconds) && all_digits(fraction)) {
        return None;
    }
    let number = |part: &str| part.parse::<f64>().ok();
    let fraction = number(fraction)? / 10_f64.powi(fraction.len() as i32);
    Some(sign * (number(hours)? * 3_600.0 + number(minutes)? * 60.0 + number(seconds)? + fraction))
}

/// Each number of a text such as `1 h 30 min`, with the seconds in its unit, largest unit first.
pub fn parts(text: &str) -> Option<Vec<(String, f64)>> {
    let lower = text.to_ascii_lowercase();
    let mut rest = lower.as_str();
    let without_t;
    if let Some(iso) = lower.strip_prefix('p') {
        // Before the T, an M is months.
        let (days, time) = iso.split_once('t').unwrap_or((iso, ""));
        without_t = (!days.contains('m')).then(|| format!("{days}{time}"))?;
        rest = &without_t;
    }
    let mut parts: Vec<(String, f64)> = Vec::new();
    while !rest.is_empty() {
        let (number, tail) = rest.split_at(rest.find(char::is_alphabetic).unwrap_or(rest.len()));
        let (name, tail) = tail.split_at(tail.find(char::is_numeric).unwrap_or(tail.len()));
        let before = parts.last().map(|part| part.1);
        let seconds = match name.trim() {
            "" if before == Some(3_600.0) && number.len() == 2 => 60.0,
            name => unit(name)?,
        };
        // In `-1h30m`, the sign could belong to the hours alone.
        if before.is_some_and(|before| before <= seconds || lower.starts_with('-')) {
            return None;
        }
        parts.push((number.trim().to_owned(), seconds));
        rest = tail;
    }
    (!parts.is_empty()).then_some(parts)
}

#[cfg(test)]
mod tests {
    use super::{clock, parts};

    #[test]
    fn a_colon_follows_the_hours() {
        let texts = ["1:30", "26:00:30", "-0:45", "0:00:01.5", "1:5", "1:75", ":30"];
        let seconds = [Some(5_400.0), Some(93_630.0), Some(-2_700.0), Some(1.5), None, None, None];
        assert_eq!(texts.map(clock), seconds);
    }

    #[test]
    fn units_may_be_spelled_out() {
        let seconds = |text| -> Option<f64> {
            parts(text)?.iter().map(|(n, unit)| Some(n.parse::<f64>().ok()? * unit)).sum()
        };
        for text in ["90 min", "1.5h", "1h30", "1 Hour 30 mins", "PT1H30M", "P0DT90M"] {
            assert_eq!(seconds(text), Some(5_400.0), "{text}");
        }
        for text in ["P1M", "30m1h", "1h5", "-1h30m", "about 2 h", "2 kg", "h", "90"] {
            assert_eq!(seconds(text), None, "{text}");
        }
    }
}
