//! An exact search for small plants under every rule.
