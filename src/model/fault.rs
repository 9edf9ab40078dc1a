use std::fmt;

/// How many faults are reported together.
const MOST_FAULTS: usize = 100;
const QUOTED_CHARS: usize = 48;

/// Something wrong or doubtful in the input, and where it is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// A path such as `jobs[17].weight`.
    pub field: String,
    pub message: String,
}

impl Fault {
    #[doc(hidden)]
    pub fn new(field: impl Into<String>, message: impl Into<String>) -> Self {
        Self { field: field.into(), message: message.into() }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.field.as_str() {
            "" => f.write_str(&self.message),
            field => write!(f, "{field}: {}", self.message),
        }
    }
}

/// Why input was refused: its first 100 faults.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Faults(Vec<Fault>);

impl Faults {
    pub fn as_slice(&self) -> &[Fault] {
        &self.0
    }

    #[doc(hidden)]
    pub fn one(field: impl Into<String>, message: impl Into<String>) -> Self {
        Self(vec![Fault::new(field, message)])
    }

    #[doc(hidden)]
    pub fn add(&mut self, field: impl Into<String>, message: impl Into<String>) {
        self.extend([Fault::new(field, message)]);
    }

    #[doc(hidden)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[doc(hidden)]
    pub fn is_full(&self) -> bool {
        self.0.len() >= MOST_FAULTS
    }

    #[doc(hidden)]
    pub fn into_result(self) -> Result<(), Self> {
        if self.is_empty() { Ok(()) } else { Err(self) }
    }
}

impl Extend<Fault> for Faults {
    fn extend<I: IntoIterator<Item = Fault>>(&mut self, faults: I) {
        let room = MOST_FAULTS - self.0.len();
        self.0.extend(faults.into_iter().take(room));
    }
}

impl IntoIterator for Faults {
    type Item = Fault;
    type IntoIter = std::vec::IntoIter<Fault>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.0.iter().map(Fault::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Faults {}

/// Users' text for a message: in quotes, short, and with control characters escaped.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARS) {
        Some((cut, _)) => format!("{:?}…", &text[..cut]),
        None => format!("{text:?}"),
    }
}

/// A number for a message, without the noise that arithmetic leaves in its last digits.
pub fn rounded(value: f64) -> String {
    let short: f64 = format!("{value:.12e}").parse().unwrap_or(value);
    if short.abs() < 1e15 && short.abs() >= 1e-6 || short == 0.0 {
        (short + 0.0).to_string()
    } else {
        format!("{short:e}")
    }
}
