//! Tests of the real binary on a real PostgreSQL, which they start themselves.

mod harness;
