//! The binary, from end to end.

mod analyses;
mod audit;
mod cases;
mod commands;
mod folder;
mod nothing_lost;
mod passes;
mod relabel;
mod releases;
mod review;
mod server;
mod text;
