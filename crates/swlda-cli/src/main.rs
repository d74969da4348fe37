//! The `swlda` command.

mod commands;
mod console;
mod input;
mod method_flags;
mod output;
mod report;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use commands::{evaluate, fit, inspect, predict, saliency, transform};
use console::Console;
use std::io::ErrorKind;
use std::process::ExitCode;

/// Linear discriminant analysis for wide, imbalanced or partly mislabelled data.
#[derive(Parser)]
#[command(
    name = "swlda",
    version,
    after_help = "\
Examples:
  swlda evaluate faces.npz --method all     compare every method
  swlda fit wine.csv -o model.json          fit and save a model
  swlda predict model.json new.csv --proba  classify new rows
  swlda saliency wine.csv --top 10          list the most suspicious rows
  swlda report photos/ -o report.html       see it all on one page"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "General")]
    threads: Option<u16>,
    /// Print no notes or progress; warnings and errors still show
    #[arg(long, short, global = true, help_heading = "General")]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Fit a model and save it
    Fit(fit::Arguments),
    /// Classify rows with a saved model
    Predict(predict::Arguments),
    /// Project rows onto a saved model's discriminant directions
    Transform(transform::Arguments),
    /// Compare methods by cross-validation
    Evaluate(evaluate::Arguments),
    /// Score each row, and point out wrong labels and outliers
    Saliency(saliency::Arguments),
    /// Describe a saved model
    Inspect(inspect::Arguments),
    /// Write a self-contained HTML page about a data set
    Report(commands::report::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(swlda completions bash)")]
    Completions { shell: clap_complete::Shell },
}

/// Flags that do not make sense together.
#[derive(Debug)]
struct BadUsage(String);

impl std::fmt::Display for BadUsage {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for BadUsage {}

fn main() -> ExitCode {
    match run(Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error)
            if error
                .downcast_ref::<std::io::Error>()
                .is_some_and(|error| error.kind() == ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            console::tell(&format!("error: {error:#}"));
            ExitCode::from(if error.is::<BadUsage>() { 2 } else { 1 })
        }
    }
}

fn run(cli: Cli) -> Result<()> {
    output::exit_cleanly_on_interrupt()?;
    let (pool, console) = (
        rayon::ThreadPoolBuilder::new().num_threads(cli.threads.map_or(0, usize::from)),
        Console::new(cli.quiet),
    );
    pool.build()?.install(|| match cli.command {
        Command::Fit(arguments) => fit::run(&arguments, console),
        Command::Predict(arguments) => predict::run(&arguments, console),
        Command::Transform(arguments) => transform::run(&arguments, console),
        Command::Evaluate(arguments) => evaluate::run(&arguments, console),
        Command::Saliency(arguments) => saliency::run(&arguments, console),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Report(arguments) => commands::report::run(&arguments, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "swlda", &mut script);
            output::write(None, |out| out.write_all(&script))
        }
    })
}
