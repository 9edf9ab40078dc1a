//! Plans for people.

mod formats;
