//! The `swlda` command, which both the binary and the Python package run.

mod commands;
mod console;
mod flags;
mod steps;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use commands::{
    audit, evaluate, fit, inspect, predict, relabel, report, review, saliency, stats, transform,
};
use console::Console;
use flags::usage::BadUsage;
use std::ffi::OsString;
use std::io::ErrorKind;

use steps::output;

/// Linear discriminant analysis for wide, imbalanced or partly mislabelled data.
#[derive(Parser)]
#[command(
    name = "swlda",
    bin_name = "swlda",
    version,
    after_help = "\
Examples:
  swlda evaluate faces.npz --method all     compare every method
  swlda fit wine.csv -o model.json          fit and save a model
  swlda predict model.json new.csv --proba  classify new rows
  swlda audit wine.csv                      find wrong labels and outliers
  swlda review wine.csv --decisions d.csv   check the doubtful labels in a browser
  swlda report photos/ -o report.html       see it all on one page"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "General")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print no notes or progress; warnings and errors still show
    #[arg(long, short, global = true, help_heading = "General")]
    quiet: bool,
    /// Write labels such as -ve to CSV as they are, without the apostrophe that guards a
    /// spreadsheet
    #[arg(long, global = true, help_heading = "General")]
    raw: bool,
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
    /// Find wrong labels and outliers
    Audit(audit::Arguments),
    /// Check labels one by one, in a loop that learns from each answer
    Review(review::Arguments),
    /// Write a copy of the data with the labels that a review corrected
    Relabel(relabel::Arguments),
    /// Print the classical test statistics and coefficients
    Stats(stats::Arguments),
    /// Show the weight that a method gives each row
    Saliency(saliency::Arguments),
    /// Describe a saved model
    Inspect(inspect::Arguments),
    /// Write a self-contained HTML page about a data set
    Report(report::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(swlda completions bash)")]
    Completions { shell: clap_complete::Shell },
}

/// Runs the command with these arguments, of which the first is its own name, and gives its exit
/// status. It takes over Ctrl-C, and so can run only once in a process.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    match run(Cli::parse_from(arguments)) {
        Ok(()) => 0,
        Err(error) if is_broken_pipe(&error) => 0,
        Err(error) => {
            console::tell(&format!("error: {error:#}"));
            if error.is::<BadUsage>() { 2 } else { 1 }
        }
    }
}

/// A reader such as `head` may stop early, which is no failure.
fn is_broken_pipe(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<std::io::Error>();
    cause.is_some_and(|cause| cause.kind() == ErrorKind::BrokenPipe)
}

fn run(cli: Cli) -> Result<()> {
    output::exit_cleanly_on_interrupt()?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cli.threads.map_or(0, usize::from));
    let console = Console { quiet: cli.quiet, raw: cli.raw };
    pool.build()?.install(|| match cli.command {
        Command::Fit(arguments) => fit::run(&arguments, console),
        Command::Predict(arguments) => predict::run(&arguments, console),
        Command::Transform(arguments) => transform::run(&arguments, console),
        Command::Evaluate(arguments) => evaluate::run(&arguments, console),
        Command::Saliency(arguments) => saliency::run(&arguments, console),
        Command::Audit(arguments) => audit::run(&arguments, console),
        Command::Review(arguments) => review::run(&arguments, console),
        Command::Relabel(arguments) => relabel::run(&arguments, console),
        Command::Stats(arguments) => stats::run(&arguments, console),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Report(arguments) => report::run(&arguments, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "swlda", &mut script);
            output::write_output(None, |out| out.write_all(&script))
        }
    })
}
