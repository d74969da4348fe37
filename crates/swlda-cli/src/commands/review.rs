//! `swlda review` offers rows to be checked, on a page or as CSV, and says what remains.

use crate::console::{Console, tell};
use crate::flags::reading::image_size;
use crate::flags::usage::BadUsage;
use crate::steps::cautions::show_caution;
use crate::steps::decisions::{decisions_file, keep_identities, load};
use crate::steps::destinations::{check_destinations, check_is_text};
use crate::steps::evidence::Evidence;
use crate::steps::input::labelled;
use crate::steps::output::{write_csv, write_text};
use crate::steps::training::Labelled;
use anyhow::{Result, ensure};
use clap::ArgGroup;
use serde_json::json;
use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use swlda::{AuditOptions, Caution, Data, Decision, Monitor, Review, Status};
use swlda_decisions::{COLUMNS, DecisionsFile};
use swlda_io::Dataset;
use swlda_report::review_summary;
use swlda_serve::{Server, Subject};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("without_page").conflicts_with_all(["port", "image"]))]
#[command(after_help = "\
Examples:
  swlda review photos/ --decisions decisions.csv
  swlda review trials.csv --decisions decisions.csv --show notes,scan
  swlda review trials.csv --decisions decisions.csv --next 20 -o batch.csv
  swlda review trials.csv --decisions decisions.csv --status")]
pub struct Arguments {
    /// The CSV file that holds the answers. It need not exist yet
    #[arg(long, value_name = "FILE")]
    decisions: PathBuf,
    /// Also show these columns. A cell that names an image file is shown as that image
    #[arg(long, value_delimiter = ',', value_name = "COLS")]
    show: Vec<String>,
    /// Show the features as the pixels of an image of this size
    #[arg(long, value_name = "WxH", value_parser = image_size)]
    image: Option<(u32, u32)>,
    /// The port of the page [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Print the page's address, but do not open a browser
    #[arg(long)]
    no_open: bool,
    /// In place of the page, write the N rows to check next as CSV
    #[arg(long, value_name = "N", group = "without_page")]
    next: Option<NonZeroUsize>,
    /// In place of the page, write N rows that are drawn at random for the estimate
    #[arg(long, value_name = "N", group = "without_page")]
    spot_check: Option<NonZeroUsize>,
    /// In place of the page, say what was found and what remains
    #[arg(long, group = "without_page")]
    status: bool,
    /// Print the status as JSON
    #[arg(long, requires = "status", conflicts_with_all = ["next", "spot_check"])]
    json: bool,
    /// Where to write those rows, or the status [default: standard output]
    #[arg(long, short, value_name = "FILE", requires = "without_page")]
    output: Option<PathBuf>,
    /// Make the draw of the spot checks repeatable
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    #[command(flatten)]
    evidence: Evidence,
    #[command(flatten)]
    source: Labelled,
}

pub fn run(arguments: &Arguments, console: Console) -> Result<()> {
    let Arguments { decisions, source, output, .. } = arguments;
    // Rows may go to a decisions file that does not exist yet, but must never replace one.
    check_destinations(&[output.as_deref()], [decisions])?;
    check_is_text(output.as_deref())?;
    let is_own_file = same_file::is_same_file(decisions, &source.data).unwrap_or(false);
    ensure!(!is_own_file, BadUsage("the decisions need a file of their own".into()));
    let mut options = source.options(None);
    keep_identities(&mut options);
    options.show = arguments.show.clone();
    let set = source.read_with(&options, output.as_deref(), console)?;
    let data = labelled(&set)?;
    let file = decisions_file(decisions, &set, &source.data)?;
    let answers = load(&file)?;
    if !decisions.exists() {
        console
            .note(&format!("{} does not exist yet, so there are no answers", decisions.display()));
    }
    if let Some(output) = output.as_deref().filter(|output| output.is_file()) {
        check_is_taken_over(output, &file, &answers)?;
    }
    if arguments.status {
        return write_status(arguments, Status::of(&answers, &set.classes), set.row_count());
    }

    // A port that is taken should be reported before the audit, which may take long.
    let batch = arguments.next.or(arguments.spot_check);
    let server = batch.is_none().then(|| Server::bind(arguments.port.unwrap_or(0))).transpose()?;
    for caution in Caution::of_labels(&data) {
        show_caution(&caution, console);
    }
    let start = |options: &AuditOptions, monitor: Monitor| swlda::review(&data, options, monitor);
    let mut review = arguments.evidence.run(&set, source, output.as_deref(), console, start)?;
    if let Some(seed) = arguments.seed {
        review.seed(seed);
    }
    review.set_decisions(&answers)?;
    match server {
        Some(server) => {
            serve(arguments, server, &mut review, &file, &subject(arguments, &set, &data), console)
        }
        None => write_batch(arguments, &mut review, &file, &set, console),
    }
}

/// Refuses to replace a batch that was filled in, but not yet added to the decisions `file`.
fn check_is_taken_over(output: &Path, file: &DecisionsFile, answers: &[Decision]) -> Result<()> {
    let batch = DecisionsFile::new(output, file.roster().clone());
    let known: HashSet<usize> = answers.iter().map(|decision| decision.row).collect();
    let is_safe = match batch.load() {
        Ok(loaded) => loaded.decisions.iter().all(|decision| known.contains(&decision.row)),
        Err(error) => !error.cause.starts_with("line "),
    };
    let (output, file) = (output.display(), file.path().display());
    ensure!(is_safe, "{output} has answers that {file} lacks; add them to it, or delete {output}");
    Ok(())
}

/// The headings and cells of the columns to show, for the rows that were read.
fn shown_columns(set: &Dataset) -> Vec<(String, Vec<String>)> {
    let kept = |(heading, cells): &(String, Vec<String>)| {
        (heading.clone(), set.row_numbers.iter().map(|number| cells[number - 1].clone()).collect())
    };
    set.trace.iter().flat_map(|trace| &trace.shown).map(kept).collect()
}

fn subject<'a>(arguments: &Arguments, set: &'a Dataset, data: &'a Data<'a>) -> Subject<'a> {
    let path = &arguments.source.data;
    let title = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
    let mut subject = Subject::new(&title, data);
    subject.image_size = arguments.image.or(set.image_size);
    subject.files = set.files.as_deref();
    subject.columns = shown_columns(set);
    subject.folder = path.parent().unwrap_or(Path::new("")).into();
    subject
}

fn serve(
    arguments: &Arguments,
    server: Server,
    review: &mut Review,
    file: &DecisionsFile,
    subject: &Subject,
    console: Console,
) -> Result<()> {
    server.run(review, file, subject, Monitor::default(), |server| {
        // Without the address the page cannot be reached, so a failure to print it is passed on.
        if write_text(None, &format!("{}\n", server.address())).is_err() {
            tell(&server.address());
        }
        console.note("  each answer is saved at once; press Finish on the page, or Ctrl-C here");
        if !arguments.no_open {
            server.open_browser();
        }
    })?;
    console.note(&review_summary(&review.status(), review.given().len()));
    console.note("`swlda relabel` writes a corrected copy, and `swlda fit` takes --decisions");
    Ok(())
}

fn write_batch(
    arguments: &Arguments,
    review: &mut Review,
    file: &DecisionsFile,
    set: &Dataset,
    console: Console,
) -> Result<()> {
    let rows = match arguments.spot_check {
        Some(count) => review.spot_check(count.get()),
        None => review.next(arguments.next.map_or(0, NonZeroUsize::get)),
    };
    let mut shown = shown_columns(set);
    shown.retain(|(heading, _)| set.id_column.as_ref() != Some(heading));
    let heading = |(heading, _): &(String, _)| {
        let is_taken = COLUMNS.iter().any(|own| own.eq_ignore_ascii_case(heading));
        if is_taken { format!("{heading} in the data") } else { heading.clone() }
    };
    let header = COLUMNS.map(String::from).into_iter().chain(shown.iter().map(heading)).collect();
    let line = |row: usize| {
        let own = file.roster().line(row, review.rival(row), None, review.draw_of(row));
        Ok(own.into_iter().chain(shown.iter().map(|(_, cells)| cells[row].clone())).collect())
    };
    write_csv(arguments.output.as_deref(), header, rows.into_iter().map(line), console)?;
    let [right, drop, unsure] = ["right", "drop", "unsure"].map(|word| file.roster().word(word));
    console.note(&format!(
        "  fill in each decision with a class, or with {right}, {drop} or {unsure}; then add \
         the lines to {}",
        file.path().display()
    ));
    Ok(())
}

fn write_status(arguments: &Arguments, status: Status, rows: usize) -> Result<()> {
    let described = json!({
        "rows": rows,
        "checked": status.checked,
        "found": status.found,
        "dropped": status.dropped,
        "unsure": status.unsure,
        "spot_checks": status.spot_checks,
        "remaining": status.remaining.map(|left| left.count),
        "interval": status.remaining.map(|left| left.interval),
    });
    let text =
        if arguments.json { format!("{described:#}\n") } else { review_summary(&status, rows) };
    write_text(arguments.output.as_deref(), &text)
}
