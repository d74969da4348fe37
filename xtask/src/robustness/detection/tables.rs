//! The tables of the detection part.

use super::trials::Trial;
use super::{AUDIT, Marks, Score};
use crate::document::{Document, Table, decimal, percent, signed};
use crate::robustness::sets::Group;
use crate::statistics::{distinct, margin, mean, range};

/// One method's scores on the sets of one group, in one trial.
struct Series<'a> {
    method: &'a str,
    scores: Vec<&'a Score>,
}

impl<'a> Series<'a> {
    /// The series of every method that ran. That of `audit` is the first.
    fn each(scores: &'a [Score], group: Group, trial: Trial) -> Vec<Self> {
        let matching = scores.iter().filter(|score| score.group == group && score.trial == trial);
        let series = |method| Self {
            method,
            scores: matching.clone().filter(|score| score.method == method).collect(),
        };
        distinct(matching.clone().map(|score| score.method.as_str()))
            .into_iter()
            .map(series)
            .collect()
    }

    /// The average precision on each set. A method with several rankings is given the benefit of
    /// hindsight: all its figures are those of the ranking with the best mean.
    fn average_precisions(&self) -> Vec<f64> {
        let ranking_count = self.scores.first().map_or(0, |score| score.average_precisions.len());
        let of_ranking = |ranking: usize| -> Vec<f64> {
            self.scores.iter().map(|score| score.average_precisions[ranking]).collect()
        };
        let total = |precisions: &[f64]| precisions.iter().sum::<f64>();
        let rankings = (0..ranking_count).map(of_ranking);
        rankings.max_by(|a, b| total(a).total_cmp(&total(b))).unwrap_or_default()
    }

    fn mean_average_precision(&self) -> f64 {
        mean(self.average_precisions())
    }

    fn f1_scores(&self) -> Vec<f64> {
        self.scores.iter().map(|score| score.f1()).collect()
    }

    fn total(&self, count: impl Fn(&Score) -> usize) -> f64 {
        self.scores.iter().map(|score| count(score)).sum::<usize>() as f64
    }

    /// The percentage of the rows that have a mark, as a mean over the sets, with its range.
    fn marked_share(&self, marks: fn(&Score) -> Marks) -> String {
        let shares = self.scores.iter().map(|score| marks(score).count as f64 / score.rows as f64);
        let [least, most] = range(shares.clone()).map(|share| percent(share, 0));
        format!("{}% ({least}–{most}%)", percent(mean(shares), 1))
    }

    /// The percentage of all sets' bad rows that have a mark.
    fn found_share(&self, marks: fn(&Score) -> Marks) -> String {
        let found = self.total(|score| marks(score).right);
        percent(found / self.total(|score| score.bad_rows), 0) + "%"
    }

    /// How far it leads `other` in average precision, as a mean over the sets and an interval.
    fn lead_over(&self, other: &Self) -> String {
        let pairs = self.average_precisions().into_iter().zip(other.average_precisions());
        let leads: Vec<f64> = pairs.map(|(ours, theirs)| ours - theirs).collect();
        signed(mean(leads.iter().copied()), margin(&leads), 3)
    }

    /// How many of some marks are right, over all sets together and from set to set.
    fn right_share(&self, marks: fn(&Score) -> Marks) -> String {
        let each = self.scores.iter().map(|score| marks(score));
        let pooled = Marks::pooled(each.clone());
        if pooled.count == 0 {
            return String::new();
        }
        let [least, most] = range(each.map(Marks::precision)).map(|share| percent(share, 0));
        format!("{}% of {} ({least}–{most}%)", percent(pooled.precision(), 0), pooled.count)
    }
}

fn mean_and_range(values: Vec<f64>) -> String {
    let [least, greatest] = range(values.iter().copied());
    format!("{:.2} ({least:.2}–{greatest:.2})", mean(values))
}

pub(super) fn document(scores: &[Score]) -> Document {
    let mut document = crate::robustness::document("detection");
    for group in Group::ALL {
        let methods = Series::each(scores, group, Trial::RealErrors);
        let Some(audit) = methods.first() else { continue };
        let caption = format!(
            "The {} {group} sets with real errors, in which {}% of all labels are wrong. Average \
             precision and F1 are means over the sets, and the lead is a mean ± a 95% interval. \
             The last three columns pool the rows of all sets. Brackets give the range over sets.",
            audit.scores.len(),
            percent(audit.total(|score| score.bad_rows) / audit.total(|score| score.rows), 0),
        );
        document.table(&format!("detection-{group}"), &caption, real_errors(audit, &methods));
    }
    document.table(
        "detection-sets",
        "The same run by set. Each method's cell is its average precision / F1.",
        by_set(scores),
    );
    document.table(
        "detection-made-up",
        "Made-up faults: average precision, as a mean over the sets. cleanlab has the model and \
         the ranking that did best in each line, and the lead over it is a mean ± a 95% interval. \
         The last two columns pool the rows of all sets.",
        made_up_faults(scores),
    );
    document.table(
        "detection-clean",
        "Sets with no added fault: the share of rows marked, as a mean over the sets with its \
         range. In a set with a rare class, only that class's rows are counted. cleanlab has the \
         model that flagged fewest in each line.",
        false_alarms(scores),
    );
    document.readme_table(
        "detection",
        "Finding real label errors. Average precision scores the ranking of the rows, and is 1 if \
         all wrong labels come first; it is a mean over the sets. cleanlab has the best of four \
         tuned models. Flags are pooled over the sets. Brackets give the range over the sets.",
        headline(scores),
    );
    document
}

fn real_errors(audit: &Series, methods: &[Series]) -> Table {
    let columns = [
        "average precision",
        "`audit`'s lead in it",
        "F1",
        "flags that are right",
        "errors flagged",
        "`wrong label` is right",
    ];
    let mut table = Table::new("method", columns);
    for series in methods {
        let cells = [
            mean_and_range(series.average_precisions()),
            if series.method == AUDIT { String::new() } else { audit.lead_over(series) },
            mean_and_range(series.f1_scores()),
            series.right_share(|score| score.flagged),
            series.found_share(|score| score.flagged),
            series.right_share(|score| score.called_wrong),
        ];
        table.push(series.method, cells);
    }
    table
}

fn by_set(scores: &[Score]) -> Table {
    let method_names = distinct(scores.iter().map(|score| score.method.as_str()));
    let columns = ["group", "labels wrong", "`audit`'s `wrong label` is right"];
    let mut table = Table::new("set", columns.into_iter().chain(method_names));
    for group in Group::ALL {
        let methods = Series::each(scores, group, Trial::RealErrors);
        let Some(audit) = methods.first() else { continue };
        for (set, score) in audit.scores.iter().enumerate() {
            let mut cells = vec![
                group.to_string(),
                percent(score.bad_rows as f64 / score.rows as f64, 0) + "%",
                format!("{} of {}", score.called_wrong.right, score.called_wrong.count),
            ];
            for series in &methods {
                cells.push(quality(series.average_precisions()[set], series.f1_scores()[set]));
            }
            table.push(&score.set, cells);
        }
    }
    table
}

fn quality(average_precision: f64, f1: f64) -> String {
    format!("{} / {}", decimal(average_precision, 2), decimal(f1, 2))
}

/// The series of cleanlab that has the most `merit`.
fn best_peer<'s>(methods: &'s [Series], merit: impl Fn(&Series) -> f64) -> Option<&'s Series<'s>> {
    let peers = methods.iter().filter(|series| series.method.starts_with("cleanlab"));
    peers.max_by(|a, b| merit(a).total_cmp(&merit(b)))
}

fn made_up_faults(scores: &[Score]) -> Table {
    let columns = [
        "sets",
        "`audit`",
        "saliency",
        "cleanlab",
        "`audit`'s lead",
        "`wrong label` is right",
        "errors called wrong",
    ];
    let mut table = Table::new("fault", columns);
    for trial in Trial::WRONG_LABELS.into_iter().chain([Trial::ManyClasses, Trial::Corruption]) {
        for group in Group::ALL {
            let methods = Series::each(scores, group, trial);
            let [audit, saliency, ..] = &methods[..] else { continue };
            let peer = best_peer(&methods, |series| series.mean_average_precision());
            let precision = |series: &Series| decimal(series.mean_average_precision(), 3);
            let kind = if trial == Trial::ManyClasses { ", many classes" } else { "" };
            let mut cells = vec![
                format!("{} {group}{kind}", audit.scores.len()),
                precision(audit),
                precision(saliency),
                peer.map_or(String::new(), precision),
                peer.map_or(String::new(), |peer| audit.lead_over(peer)),
            ];
            cells.extend(if trial == Trial::Corruption {
                [String::new(), String::new()]
            } else {
                [
                    audit.right_share(|score| score.called_wrong),
                    audit.found_share(|score| score.called_wrong),
                ]
            });
            table.push(trial.name(), cells);
        }
    }
    table
}

fn false_alarms(scores: &[Score]) -> Table {
    let columns = ["flagged by `audit`", "called wrong by it", "flagged by cleanlab"];
    let mut table = Table::new("sets", columns);
    for (trial, kind) in [(Trial::Clean, "tables"), (Trial::RareClass, "with a rare class")] {
        for group in Group::ALL {
            let methods = Series::each(scores, group, trial);
            let Some(audit) = methods.first() else { continue };
            let peer = best_peer(&methods, |series| -series.total(|score| score.flagged.count));
            let cells = [
                audit.marked_share(|score| score.flagged),
                audit.marked_share(|score| score.called_wrong),
                peer.map_or(String::new(), |peer| peer.marked_share(|score| score.flagged)),
            ];
            table.push(format!("{} {group} {kind}", audit.scores.len()), cells);
        }
    }
    table
}

fn headline(scores: &[Score]) -> Table {
    let columns = [
        "average precision: `audit`",
        "cleanlab",
        "flags that are right",
        "`wrong label` is right",
    ];
    let mut table = Table::new("sets", columns);
    for group in Group::ALL {
        let methods = Series::each(scores, group, Trial::RealErrors);
        let best_peer = best_peer(&methods, |series| series.mean_average_precision());
        if let (Some(audit), Some(best_peer)) = (methods.first(), best_peer) {
            let cells = [
                mean_and_range(audit.average_precisions()),
                mean_and_range(best_peer.average_precisions()),
                audit.right_share(|score| score.flagged),
                audit.right_share(|score| score.called_wrong),
            ];
            table.push(format!("{} {group}", audit.scores.len()), cells);
        }
    }
    table
}
