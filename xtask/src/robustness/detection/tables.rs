//! The tables of the detection part.

use super::{AUDIT, MADE_UP_FAULTS, Marks, Score};
use crate::document::{Document, Table, decimal, percent, signed};
use crate::robustness::conditions::Condition;
use crate::robustness::sets::Group;
use crate::statistics::{distinct, margin, mean, range};

/// One method's scores on the sets of one group, under one condition.
struct Series<'a> {
    method: &'a str,
    scores: Vec<&'a Score>,
}

impl<'a> Series<'a> {
    /// The series of every method that ran. That of `audit` is the first.
    fn each(scores: &'a [Score], group: Group, condition: Condition) -> Vec<Self> {
        let matching =
            scores.iter().filter(|score| score.group == group && score.condition == condition);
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

    /// How many `wrong label` verdicts are right, over all sets together and from set to set.
    fn right_verdicts(&self) -> String {
        let each = self.scores.iter().map(|score| score.called_wrong);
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
        let methods = Series::each(scores, group, Condition::Real);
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
        "Made-up faults: average precision / F1, as means over the tables. The last column is the \
         mean share of rows flagged in the same tables before any fault is added.",
        made_up_faults(scores),
    );
    document.readme_table(
        "detection",
        "Finding real label errors. Average precision scores the ranking of the rows, and is 1 if \
         all wrong labels come first; it is a mean over the sets. cleanlab has the best of four \
         tuned models. Verdicts are pooled over the sets. Brackets give the range over the sets.",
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
        let pairs = audit.average_precisions().into_iter().zip(series.average_precisions());
        let leads: Vec<f64> = pairs.map(|(ours, theirs)| ours - theirs).collect();
        let lead = signed(mean(leads.iter().copied()), margin(&leads), 3);
        let flagged = Marks::pooled(series.scores.iter().map(|score| score.flagged));
        let recall = flagged.right as f64 / series.total(|score| score.bad_rows);
        let cells = [
            mean_and_range(series.average_precisions()),
            if series.method == AUDIT { String::new() } else { lead },
            mean_and_range(series.f1_scores()),
            percent(flagged.precision(), 0) + "%",
            percent(recall, 0) + "%",
            series.right_verdicts(),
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
        let methods = Series::each(scores, group, Condition::Real);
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

fn made_up_faults(scores: &[Score]) -> Table {
    let mut columns = vec!["method"];
    columns.extend(MADE_UP_FAULTS.map(Condition::name));
    columns.push("flagged without faults");
    let mut table = Table::new("tables", columns);
    for group in Group::ALL {
        let by_fault = MADE_UP_FAULTS.map(|fault| Series::each(scores, group, fault));
        for (method, clean) in Series::each(scores, group, Condition::Clean).iter().enumerate() {
            let mut cells = vec![clean.method.to_string()];
            for methods in &by_fault {
                let series = &methods[method];
                cells.push(quality(series.mean_average_precision(), mean(series.f1_scores())));
            }
            let flagged_share = |score: &&Score| score.flagged.count as f64 / score.rows as f64;
            cells.push(percent(mean(clean.scores.iter().map(flagged_share)), 1) + "%");
            table.push(format!("{} {group}", clean.scores.len()), cells);
        }
    }
    table
}

fn headline(scores: &[Score]) -> Table {
    let columns =
        ["average precision: `audit`", "cleanlab", "`wrong label` verdicts that are right"];
    let mut table = Table::new("sets", columns);
    for group in Group::ALL {
        let methods = Series::each(scores, group, Condition::Real);
        let best_peer = methods
            .iter()
            .filter(|series| series.method.starts_with("cleanlab"))
            .max_by(|a, b| a.mean_average_precision().total_cmp(&b.mean_average_precision()));
        if let (Some(audit), Some(best_peer)) = (methods.first(), best_peer) {
            let cells = [
                mean_and_range(audit.average_precisions()),
                mean_and_range(best_peer.average_precisions()),
                audit.right_verdicts(),
            ];
            table.push(format!("{} {group}", audit.scores.len()), cells);
        }
    }
    table
}
