use super::applying::Applying;
use crate::console::Console;
use crate::output::number;
use anyhow::Result;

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
    #[command(flatten)]
    applying: Applying,
}

pub fn run(Arguments { proba, applying }: &Arguments, console: Console) -> Result<()> {
    let (model, batches) = applying.apply(console, |model, rows| {
        Ok((model.predict_indices(rows)?, proba.then(|| model.predict_proba(rows)).transpose()?))
    })?;
    let names = model.class_names();
    let header = ["predicted".into()]
        .into_iter()
        .chain(names.iter().filter(|_| *proba).map(|name| format!("p_{name}")));
    applying.write_csv(&batches, header, |(classes, probabilities), row| {
        let probabilities =
            probabilities.iter().flat_map(|all| all.row(row).iter().copied().map(number));
        [names[classes[row]].clone()].into_iter().chain(probabilities).collect()
    })
}
