//! Where a review stands, in words.

use crate::text::wording::counted;
use swlda::Status;

/// Says what was found in a table of this many `rows`, and what remains.
pub fn review_summary(status: &Status, rows: usize) -> String {
    let Status { checked, found, dropped, unsure, spot_checks, .. } = *status;
    let mut text = format!(
        "Checked {checked} of {}, and found {}",
        counted(rows, "row"),
        counted(found, "error")
    );
    if dropped > 0 {
        text += &format!(" ({dropped} dropped)");
    }
    if unsure > 0 {
        text += &format!("; {unsure} left unsure");
    }
    text += ".\n";
    text + &match status.remaining {
        Some(left) => format!(
            "Wrong labels left: about {:.0}, with a 95% interval of {} to {}, from {}.\n",
            left.count,
            left.interval.0,
            left.interval.1,
            counted(spot_checks, "spot check")
        ),
        None => {
            "There is no estimate of the wrong labels left, as that needs spot checks.\n".into()
        }
    }
}
