//! The commands that solve, check, and call a server.

mod basics;
