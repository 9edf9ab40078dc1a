//! All SQL, and the private database.

pub mod private;
