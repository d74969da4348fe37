//! Asks the Python peers, whose end of the exchange is `peers/exchange.py`.
//!
//! They keep their answers in `target/peers/answers`, so a second run measures only our side.

use super::conditions::{Condition, Rows};
use crate::{in_project, python};
use anyhow::{Context, Result, ensure};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::Mutex;

/// A script of `xtask/peers`. It runs in one process for each question that is open at a time.
pub struct Peer {
    /// `None` if the peers were not asked for.
    script: Option<&'static str>,
    idle: Mutex<Vec<Child>>,
}

impl Peer {
    /// A peer that is not `wanted` starts nothing, and answers with no outcomes.
    pub fn new(script: &'static str, wanted: bool) -> Result<Self> {
        // The first process starts here, so that the libraries are not installed twice at once.
        let idle = if wanted { vec![start(script)?] } else { Vec::new() };
        Ok(Self { script: wanted.then_some(script), idle: Mutex::new(idle) })
    }

    /// What each of the script's methods makes of the training rows and of any test rows.
    pub fn ask<T: DeserializeOwned>(
        &self,
        condition: Condition,
        train: &Rows,
        test: Option<&Rows>,
    ) -> Result<Vec<T>> {
        self.ask_with(condition, train, test, &[])
    }

    /// What the script finds in a review of the rows, whose answers are the `reference` labels.
    pub fn ask_as_reviewer<T: DeserializeOwned>(
        &self,
        rows: &Rows,
        reference: &[usize],
    ) -> Result<Vec<T>> {
        self.ask_with(Condition::Clean, rows, None, reference)
    }

    fn ask_with<T: DeserializeOwned>(
        &self,
        condition: Condition,
        train: &Rows,
        test: Option<&Rows>,
        reference: &[usize],
    ) -> Result<Vec<T>> {
        if self.script.is_none() {
            return Ok(Vec::new());
        }
        let scratch = tempfile::tempdir()?;
        let folder = scratch.path();
        let labels = train.classes.iter().map(|&class| class as f64);
        let test_values = test.into_iter().flat_map(|test| &test.values).copied();
        python::write_numbers(&folder.join("rows"), train.values.iter().copied())?;
        python::write_numbers(&folder.join("labels"), labels)?;
        python::write_numbers(&folder.join("test-rows"), test_values)?;
        let reference = reference.iter().map(|&class| class as f64);
        python::write_numbers(&folder.join("reference"), reference)?;
        let question = json!({
            "folder": folder,
            "width": train.set.width,
            "equal_priors": condition.is_balanced(),
            "with_cleaning": condition == Condition::Flipped,
        });

        self.ask_in_json(&question)
    }

    /// The script's answer to any question.
    pub fn ask_in_json<T: DeserializeOwned>(&self, question: &Value) -> Result<Vec<T>> {
        let Some(script) = self.script else { return Ok(Vec::new()) };
        let idle = self.idle.lock().expect("no holder of the lock panics").pop();
        let mut process = idle.map_or_else(|| start(script), Ok)?;
        let answer = exchange(&mut process, &question.to_string());
        self.idle.lock().expect("no holder of the lock panics").push(process);
        Ok(serde_json::from_str(&answer.with_context(|| format!("asking {script}"))?)?)
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        for process in self.idle.get_mut().into_iter().flatten() {
            // Waiting closes its input, which ends it. A failure has been reported by `ask`.
            let _ = process.wait();
        }
    }
}

fn start(script: &str) -> Result<Child> {
    let mut command = python::peer(script, 1)?;
    command.arg(in_project("target/peers/answers")).stdin(Stdio::piped()).stdout(Stdio::piped());
    command.spawn().with_context(|| format!("could not start {script}"))
}

/// Writes one line to the process, and reads one line back.
fn exchange(process: &mut Child, question: &str) -> Result<String> {
    writeln!(process.stdin.as_mut().context("it has no input")?, "{question}")?;
    let mut answer = String::new();
    BufReader::new(process.stdout.as_mut().context("it has no output")?).read_line(&mut answer)?;
    ensure!(!answer.is_empty(), "it stopped without an answer");
    Ok(answer)
}
