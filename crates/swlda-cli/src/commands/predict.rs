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
    let outputs: Vec<Output> = [
        Some(Output::Class),
        proba.then_some(Output::Probabilities),
        typicality.then_some(Output::Typicality),
    ]
    .into_iter()
    .flatten()
    .collect();
    let names = model.class_names();
    let header = ["predicted".into()]
        .into_iter()
        .chain(names.iter().filter(|_| *proba).map(|name| format!("p_{name}")))
        .chain(typicality.then(|| "typicality".into()));
    let cells = |values: &[f64]| {
        [names[values[0] as usize].clone()]
            .into_iter()
            .chain(values[1..].iter().copied().map(exact_number))
            .collect()
    };
    applying.write_csv(&mut applying.apply(&model, &outputs, console)?, header, cells, console)
}
