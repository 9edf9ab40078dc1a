//! Sheet names that Excel accepts, from any text.

use std::collections::HashSet;

/// Counted in UTF-16 units.
const LONGEST: usize = 31;

pub struct SheetNames {
    taken: HashSet<String>,
}

impl SheetNames {
    /// Excel keeps the name `History` for itself.
    pub fn new() -> Self {
        Self { taken: HashSet::from([folded("History")]) }
    }

    /// A legal name near `wish` that differs from all before it, in any letter case.
    pub fn take(&mut self, wish: &str) -> String {
        let illegal = |c: char| c.is_control() || "[]:*?/\\\u{fffe}\u{ffff}".contains(c);
        let legal = wish.replace(illegal, "_");
        let mut attempt = 1;
        loop {
            let suffix = if attempt == 1 { String::new() } else { format!(" ({attempt})") };
            let name = shortened(&legal, LONGEST - suffix.len()) + &suffix;
            if self.taken.insert(folded(&name)) {
                return name;
            }
            attempt += 1;
        }
    }
}

fn folded(name: &str) -> String {
    name.to_uppercase().to_lowercase()
}

fn shortened(text: &str, most: usize) -> String {
    let mut units = 0;
    let fits = |c: &char| {
        units += c.len_utf16();
        units <= most
    };
    let cut: String = text.chars().take_while(fits).collect();
    match cut.trim_matches(['\'', ' ']) {
        "" => "_".to_owned(),
        name => name.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::SheetNames;

    #[test]
    fn any_id_gives_a_legal_and_distinct_name() {
        let long = "x".repeat(40);
        let mut names = SheetNames::new();
        let taken = ["a/b", "A:B", "'", "history", &long, &long, &"🔥".repeat(20)]
            .map(|wish| names.take(wish));
        assert_eq!(taken[..4], ["a_b", "A_B (2)", "_", "history (2)"]);
        assert_eq!(taken[4..], ["x".repeat(31), "x".repeat(27) + " (2)", "🔥".repeat(15)]);
    }
}
