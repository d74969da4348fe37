//! What people read: notes and progress on standard error.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::Write;
use std::ops::ControlFlow;
use std::time::Duration;
use swlda::{Monitor, Progress};
use swlda_report::printable;

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);
const SPINNER_TICK: Duration = Duration::from_millis(120);

#[derive(Clone, Copy)]
pub struct Console {
    pub quiet: bool,
    /// Whether CSV cells are written without the apostrophe that guards a spreadsheet.
    pub raw: bool,
}

/// Writes a line to standard error, which may be closed.
pub fn tell(message: &str) {
    let lines: Vec<String> = message.lines().map(printable).collect();
    let _ = writeln!(std::io::stderr(), "{}", lines.join("\n"));
}

pub fn warn(message: &str) {
    tell(&format!("warning: {message}"));
}

/// Warns that these flags, if there are any, have no effect.
pub fn warn_unused(flags: &[&str], reason: &str) {
    if !flags.is_empty() {
        warn(&format!("ignored, as {reason}: {}", flags.join(", ")));
    }
}

impl Console {
    pub fn note(self, message: &str) {
        if !self.quiet {
            tell(message);
        }
    }

    /// Runs `work` with a bar, on a terminal only, that follows `stage`.
    pub fn with_progress<T>(self, stage: &str, work: impl FnOnce(Monitor) -> T) -> T {
        self.with_stages(&[stage], |monitor, _| work(monitor))
    }

    /// As [`with_progress`](Self::with_progress), for stages that follow one another. `work` also
    /// gets the bar, which it must suspend in order to print.
    pub fn with_stages<T>(
        self,
        stages: &[&str],
        work: impl FnOnce(Monitor, &ProgressBar) -> T,
    ) -> T {
        let bar = ProgressBar::hidden();
        if let Ok(style) =
            ProgressStyle::with_template("{spinner} {wide_bar} {pos}/{len} {msg}, {eta} left")
        {
            bar.set_style(style);
        }
        bar.set_message(stages[0].to_string());
        let show = std::sync::Once::new();
        let follow = |progress: Progress| {
            if stages.contains(&progress.stage) {
                if bar.message() != progress.stage {
                    bar.set_message(progress.stage.to_string());
                    bar.reset_eta();
                }
                bar.set_length(progress.total as u64);
                bar.set_position(progress.done as u64);
            }
            if !self.quiet && !show.is_completed() && bar.elapsed() > PATIENCE {
                show.call_once(|| {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(SPINNER_TICK);
                });
            }
            ControlFlow::Continue(())
        };
        let result = work(Monitor::new(&follow), &bar);
        bar.finish_and_clear();
        result
    }
}
