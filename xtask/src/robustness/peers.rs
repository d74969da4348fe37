//! Asks the Python peers. They are slow, so their answers are kept under `target/`.

use super::splits::{Condition, Rows};
use crate::{in_project, python};
use anyhow::Result;
use serde::de::DeserializeOwned;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};

/// What `script` makes of the training rows, and of the test rows if it is given them.
pub fn ask<T: DeserializeOwned>(
    script: &str,
    condition: Condition,
    tables: &[&Rows],
) -> Result<Vec<T>> {
    let mut key = DefaultHasher::new();
    for source in [script, "exchange.py"] {
        fs::read(in_project("xtask/peers").join(source))?.hash(&mut key);
    }
    condition.name().hash(&mut key);
    for rows in tables {
        rows.classes.hash(&mut key);
        rows.values.iter().for_each(|value| value.to_bits().hash(&mut key));
    }
    let folder = in_project("target/peers/answers");
    let answer = folder.join(format!("{:016x}.json", key.finish()));
    if !answer.exists() {
        fs::create_dir_all(&folder)?;
        let scratch = tempfile::tempdir_in(&folder)?;
        for (name, rows) in ["train", "test"].into_iter().zip(tables) {
            let labels = rows.classes.iter().map(|&class| class as f64);
            python::write_numbers(&scratch.path().join(name), rows.values.iter().copied())?;
            python::write_numbers(&scratch.path().join(format!("{name}-labels")), labels)?;
        }
        python::run(python::peer(script, 1)?.arg(scratch.path()).arg(condition.name()))?;
        fs::rename(scratch.path().join("answer.json"), &answer)?;
    }
    Ok(serde_json::from_str(&fs::read_to_string(answer)?)?)
}
