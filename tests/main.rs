//! End-to-end tests: each runs the `unknot` command on files, as a user would. One module for each topic.

#![allow(clippy::unwrap_used, reason = "a test's helpers may fail as the test does")]

mod commands;
mod disk;
mod editor;
mod examples;
mod extents;
mod fairness;
mod fits;
mod forms;
mod fuzz;
mod industrial;
mod limits;
mod rigidity;
mod scoring;
mod shapes;
mod support;
mod tutorial;
mod workbench;
