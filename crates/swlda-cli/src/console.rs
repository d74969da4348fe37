//! What people read: notes and progress on standard error, and aligned tables.

use comfy_table::{CellAlignment, Table, presets};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::Write;
use std::ops::ControlFlow;
use std::time::Duration;
use swlda::{Monitor, Progress};

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

#[derive(Clone, Copy)]
pub struct Console {
    quiet: bool,
}

/// Writes a line to standard error, which may be closed.
pub fn tell(message: &str) {
    let _ = writeln!(
        std::io::stderr(),
        "{}",
        message.lines().map(printable).collect::<Vec<_>>().join("\n")
    );
}

pub fn warn(message: &str) {
    tell(&format!("warning: {message}"));
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        Self { quiet }
    }

    pub fn note(self, message: &str) {
        if !self.quiet {
            tell(message);
        }
    }

    /// Runs `work` with a bar, on a terminal only, that follows `stage`.
    pub fn with_progress<T>(self, stage: &str, work: impl FnOnce(Monitor) -> T) -> T {
        let bar = ProgressBar::hidden();
        if let Ok(style) =
            ProgressStyle::with_template("{spinner} {wide_bar} {pos}/{len} {msg}, {eta} left")
        {
            bar.set_style(style);
        }
        bar.set_message(stage.to_string());
        let show = std::sync::Once::new();
        let follow = |progress: Progress| {
            if progress.stage == stage {
                bar.set_length(progress.total as u64);
                bar.set_position(progress.done as u64);
            }
            if !self.quiet && !show.is_completed() && bar.elapsed() > PATIENCE {
                show.call_once(|| {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(Duration::from_millis(120));
                });
            }
            ControlFlow::Continue(())
        };
        let result = work(Monitor::new(&follow));
        bar.finish_and_clear();
        result
    }
}

/// A user's text without the characters that would steer a terminal or break an SVG.
pub fn printable(text: &str) -> String {
    text.chars().map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
}

/// Columns of numbers are aligned right.
pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: Vec<Vec<String>> =
        rows.into_iter().map(|row| row.iter().map(|cell| printable(cell)).collect()).collect();
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_header(header.iter().map(|name| printable(name)))
        .add_rows(&rows);
    for (at, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 2));
        if rows
            .iter()
            .all(|row| row[at].is_empty() || row[at].trim_end_matches('%').parse::<f64>().is_ok())
        {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt() + "\n"
}

pub fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}

/// "1 row", "2 rows", "3 classes".
pub fn counted(count: usize, noun: &str) -> String {
    let plural = if noun.ends_with('s') { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { plural })
}

/// The first few names, and how many more there are.
pub fn some_of(names: impl IntoIterator<Item = String>) -> String {
    let names: Vec<String> = names.into_iter().collect();
    match names.split_at_checked(20) {
        Some((shown, rest)) if !rest.is_empty() => {
            format!("{} and {} more", shown.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}
