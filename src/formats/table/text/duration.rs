//! Lengths of time that carry their own unit: `1:30`, `1.5 h`, `1h30m`, `PT90M`.

use super::number::all_digits;

/// The seconds in a unit that is named in lower case.
pub fn unit(name: &str) -> Option<f64> {
    Some(match name.strip_prefix("in ").unwrap_or(name).trim_end_matches('.') {
        "ms" | "milliseconds" => 0.001,
        "s" | "sec" | "secs" | "second" | "seconds" | "sek" | "sekunden" | "secondes" => 1.0,
        "m" | "min" | "mins" | "minute" | "minutes" | "minuten" | "minutos" | "minuti" => 60.0,
        "h" | "hr" | "hrs" | "hour" | "hours" | "stunde" | "stunden" | "heure" | "heures"
        | "horas" | "ore" | "uur" => 3_600.0,
        "d" | "day" | "days" | "tag" | "tage" | "jours" | "días" | "giorni" => 86_400.0,
        "w" | "wk" | "wks" | "week" | "weeks" => 604_800.0,
        _ => return None,
    })
}

/// The units that a question offers, each as a header would name it.
pub const USUAL: [(&str, &str); 4] =
    [("min", "minutes"), ("h", "hours"), ("s", "seconds"), ("d", "days")];

/// The same beside a number, where `Std` is the German hour. In a header it may be "standard".
pub fn unit_of_cell(name: &str) -> Option<f64> {
    unit(name).or(["std", "std.", "hur"].contains(&name).then_some(3_600.0))
}

/// A unit's name for a message.
pub fn unit_name(seconds: f64) -> &'static str {
    let names = ["milliseconds", "seconds", "minutes", "hours", "days", "weeks"];
    names.into_iter().find(|name| unit(name) == Some(seconds)).unwrap_or("units")
}

/// The seconds in each part of a form such as `mm:ss` or `dd:hh:mm`.
pub fn form(text: &str) -> Option<Vec<f64>> {
    let part = |name: &str| {
        let name = name.trim_matches(['[', ']']);
        let first = name.get(..1)?;
        unit(if name.trim_start_matches(first).is_empty() { first } else { name })
    };
    let units: Vec<f64> =
        text.trim_end_matches(['0', '.']).split(':').map(part).collect::<Option<_>>()?;
    let descends = units.windows(2).all(|pair| [24.0, 60.0].contains(&(pair[0] / pair[1])));
    (units.len() > 1 && descends).then_some(units)
}

/// The seconds in a text that has as many parts as the form.
pub fn in_form(text: &str, form: &[f64]) -> Option<f64> {
    let parts: Vec<&str> = text.split(':').collect();
    if parts.len() != form.len() {
        return None;
    }
    let mut seconds = 0.0;
    for (at, (part, unit)) in parts.iter().zip(form).enumerate() {
        let (whole, fraction) = part.split_once(['.', ',']).unwrap_or((part, ""));
        let number: f64 = format!("{whole}.{fraction}").parse().ok()?;
        let fits = at == 0 || number * unit < form[at - 1];
        if !(all_digits(whole) && fits && (fraction.is_empty() || at + 1 == form.len())) {
            return None;
        }
        seconds += number * unit;
    }
    Some(seconds)
}

/// The seconds in days before a clock: `1 02:30`, `1.02:30:00`, `1 day, 2:30:00`, `1:02:30:00`.
pub fn days_and_clock(text: &str) -> Option<f64> {
    let text = text.trim_start_matches('+');
    let (days, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
    let (between, time) = rest.split_at(rest.find(|c: char| c.is_ascii_digit())?);
    let is_days = match between.trim_matches([' ', ',']) {
        "." | "-" | ":" => time.matches(':').count() == 2,
        word => {
            word.is_empty() && between.contains(' ') || unit(&word.to_lowercase()) == Some(86_400.0)
        }
    };
    let time = clock(time).filter(|&seconds| is_days && seconds < 86_400.0)?;
    Some(days.parse::<f64>().ok()? * 86_400.0 + time)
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
            name => unit_of_cell(name)?,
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
