//! All SQL, and the private database.
