//! `swlda predict` classifies rows with a saved model.

use crate::console::Console;
use crate::steps::applying::Applying;
use crate::steps::output::exact_number;
use anyhow::{Result, ensure};
use swlda::Output;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  swlda predict model.json new.csv
  swlda predict model.json new.csv --proba -o predictions.csv
  swlda predict faces.json one.png two.png")]
pub struct Arguments {
    /// Add each class's probability, as p_<class>
    #[arg(long)]
    proba: bool,
    /// Add the probability that a member of the predicted class lies at least this far out
    #[arg(long)]
    typicality: bool,
    #[command(flatten)]
    applying: Applying,
}

pub fn run(Arguments { proba, typicality, applying }: &Arguments, console: Console) -> Result<()> {
    let model = applying.load(None)?;
    ensure!(!typicality || model.discriminant().has_typicality(), swlda::Error::NoTypicality);
    let names = model.class_names();
    let mut outputs = vec![Output::Class];
    let mut header = vec!["predicted".to_string()];
    if *proba {
        outputs.push(Output::Probabilities);
        header.extend(names.iter().map(|name| format!("p_{name}")));
    }
    if *typicality {
        outputs.push(Output::Typicality);
        header.push("typicality".into());
    }
    let cells = |values: &[f64]| {
        [names[values[0] as usize].clone()]
            .into_iter()
            .chain(values[1..].iter().copied().map(exact_number))
            .collect()
    };
    let mut answers = applying.apply(&model, &outputs, console)?;
    applying.write_csv(&mut answers, header.into_iter(), cells, console)
}
