//! Days of the week, from 1 for Monday to 7.

use super::{is_among, key};

const NAMES: [[&str; 2]; 7] = [
    ["Monday", "montag"],
    ["Tuesday", "dienstag"],
    ["Wednesday", "mittwoch"],
    ["Thursday", "donnerstag"],
    ["Friday", "freitag"],
    ["Saturday", "samstag"],
    ["Sunday", "sonntag"],
];

pub fn name(day: usize) -> &'static str {
    NAMES[(day + 6) % 7][0]
}

/// By its name, or the first two or more letters of it.
pub fn weekday(word: &str) -> Option<i32> {
    let starts = |name: &&str| name.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word));
    let at = NAMES.iter().position(|names| word.len() >= 2 && names.iter().any(starts))?;
    Some(at as i32 + 1)
}

/// The sorted days in a text such as `Mon-Fri`, `Sat, Sun`, `1-5` or `weekdays`.
pub fn list(text: &str) -> Option<Vec<i32>> {
    if text == "*" || is_among(&key(text), "all alldays daily everyday") {
        return Some((1..=7).collect());
    }
    let lower = super::number::plain(text).to_lowercase().replace('.', " ");
    let ranges = lower.replace(" to ", "-").replace(" and ", ",").replace('-', " - ");
    let day = |word: &str| match word {
        "m" => Some(1),
        "w" => Some(3),
        "f" => Some(5),
        _ => weekday(word).or(word.parse().ok().filter(|day| (1..=7).contains(day))),
    };
    let mut words = ranges.split([',', ';', '/', '&', '+', ' ', '\n']).filter(|w| !w.is_empty());
    let mut days: Vec<i32> = Vec::new();
    while let Some(word) = words.next() {
        match word {
            "weekday" | "weekdays" => days.extend(1..=5),
            "weekend" | "weekends" => days.extend(6..=7),
            "-" => {
                let (first, last) = (*days.last()?, day(words.next()?)?);
                days.extend((0..(last - first).rem_euclid(7)).map(|step| (first + step) % 7 + 1));
            }
            word => days.push(day(word)?),
        }
    }
    days.sort_unstable();
    days.dedup();
    (!days.is_empty()).then_some(days)
}

#[cfg(test)]
mod tests {
    #[test]
    fn days_are_names_numbers_or_ranges() {
        for text in
            ["Mon-Fri", "M-F", "Mo.–Fr.", "1-5", "monday to friday", "weekdays", "Mon-Wed, Thu Fri"]
        {
            assert_eq!(super::list(text), Some(vec![1, 2, 3, 4, 5]), "{text}");
        }
        assert_eq!(super::list("Sat-Mon"), Some(vec![1, 6, 7]));
        for text in ["0-4", "M-T", "Mon-", "-Fri", "8", "often", ","] {
            assert_eq!(super::list(text), None, "{text}");
        }
    }
}
