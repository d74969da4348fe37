//! `lda` through the Python package, beside scikit-learn's.

use super::shapes::{ORL, Shape};
use super::timer::Timer;
use super::{beside, seconds};
use crate::document::{Document, Table};
use crate::python;
use anyhow::{Context, Result};

const SHAPES: [Shape; 2] = [Shape::new(3000, 900, 50), ORL];

pub fn run(timer: &mut Timer, document: &mut Document) -> Result<()> {
    python::install_package(&python::peers()?)?;
    let mut table = Table::new("shape", ["scikit-learn", "`SwLDA(\"lda\")`"]);
    for shape in SHAPES {
        let theirs = timer.plain_lda(shape)?.seconds;
        let ours = timer.peer(shape, "swlda")?.context("the fit failed")?.seconds;
        table.push(shape.name(), [seconds(theirs), beside(ours, theirs)]);
    }
    document.table("python", "Seconds for `fit` in Python, with all its attributes.", table);
    Ok(())
}
