//! Prints the library's cautions, with remedies in terms of the command's flags.

use crate::console::{Console, warn};
use swlda::Caution;

/// A warning always shows. Any other caution is a note, which `--quiet` hides.
pub fn show_caution(caution: &Caution, console: Console) {
    let message = format!("{caution}{}", remedy(caution));
    if caution.is_warning() { warn(&message) } else { console.note(&format!("  {message}")) }
}

fn remedy(caution: &Caution) -> &'static str {
    match caution {
        Caution::LeftUnscaled => " (--standardize scales them)",
        Caution::ApproximateGraphs { .. } => " (--exact turns this off)",
        Caution::StraddlingCopies { .. } => {
            "; `swlda audit --list copies` names them, so that you can remove them or keep them \
             together with --group"
        }
        Caution::TestsIgnoreGroups => {
            "; use `swlda evaluate --group COL --permutations 999`, or --contiguous for stretches"
        }
        Caution::TestsCountFills => "; --missing drop does not",
        Caution::FeaturesRepeatLabel { .. } => " (--ignore leaves columns out)",
        Caution::NeighborsAlike => {
            "; hold out whole runs with --group COL, or unbroken stretches with --contiguous"
        }
        Caution::RarelyPredicted { .. } => "; --priors equal gives each class the same say",
        Caution::UnskewingGains => " (--unskew auto takes one where it helps)",
        Caution::Unskewed { .. } => " (--unskew no turns this off)",
        _ => "",
    }
}
