//! The Rust programs that were written against earlier releases. They share one test binary.

// The programs are never edited, so they cannot follow a newer lint or a deprecation.
#![allow(clippy::all, deprecated)]

#[path = "releases/0.1.0/program.rs"]
mod release_0_1_0;
#[path = "releases/24093ea/program.rs"]
mod release_24093ea;
#[path = "releases/dc26532/program.rs"]
mod release_dc26532;
