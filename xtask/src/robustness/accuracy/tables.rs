//! The tables and the chart of the accuracy part.

use super::{ADAPTIVE, CONDITIONS, ORACLE, SHRUNK_PEER};
use crate::chart::{Dot, Panel, dot_chart};
use crate::document::{Document, Table, decimal, percent, signed};
use crate::robustness::conditions::Condition;
use crate::robustness::scores::{Score, Scores};
use crate::robustness::sets::Group;
use crate::statistics::{margin, mean};
use anyhow::Result;

pub fn document(scores: &[Score], seeds: u64) -> Result<Document> {
    let all = Scores::all(scores);

    let seeds = if seeds == 1 { "one seed".into() } else { format!("{seeds} seeds") };

    let mut document = crate::robustness::document("accuracy");
    for group in Group::ALL {
        let scores = all.in_group(group);
        let caption = format!(
            "Means over the {} {group} sets, with {seeds}. The first four columns are accuracy in \
             per cent.",
            scores.sets().len()
        );
        document.table(&format!("accuracy-{group}"), &caption, summary(&scores));
    }
    document.table(
        "accuracy-sets",
        "The same run by set: the accuracy of `adaptive` / that of scikit-learn's shrunk LDA.",
        by_set(&all),
    );

    if all.methods().contains(&SHRUNK_PEER) {
        document.readme_table(
            "accuracy",
            "Points of test accuracy that the default method, `adaptive`, gains over \
             scikit-learn's LDA with `shrinkage=\"auto\"` when the training rows have made-up \
             faults. Each cell is the mean over the sets ± a 95% interval.",
            headline(&all),
        );
        let unseen = all.in_group(Group::Unseen);
        if !unseen.sets().is_empty() {
            document.chart(chart(&unseen)?);
        }
    }
    Ok(document)
}

fn summary(scores: &Scores) -> Table {
    let further_columns = ["log-loss, clean", "AUROC, flipped", "AUROC, corrupted"];
    let columns = CONDITIONS.map(Condition::name).into_iter().chain(further_columns);
    let mut table = Table::new("method", columns);
    for method in scores.methods() {
        let under = |condition| scores.of(method).under(condition);
        let mut cells =
            CONDITIONS.map(|condition| percent(under(condition).accuracy(), 1)).to_vec();
        cells.push(decimal(under(Condition::Clean).mean(|score| score.log_loss), 2));
        for condition in [Condition::Flipped, Condition::Corrupted] {
            cells.push(decimal(under(condition).mean(|score| score.auroc), 2));
        }
        table.push(method, cells);
    }
    table
}

fn by_set(scores: &Scores) -> Table {
    let mut table = Table::new("set", ["group"].into_iter().chain(CONDITIONS.map(Condition::name)));
    for group in Group::ALL {
        for set in scores.in_group(group).sets() {
            let cell = |condition| {
                let scores = scores.on_set(set).under(condition);
                let mut pair = [ADAPTIVE, SHRUNK_PEER]
                    .map(|method| percent(scores.of(method).accuracy(), 1))
                    .to_vec();
                pair.retain(|figure| !figure.is_empty());
                pair.join(" / ")
            };
            table.push(set, [group.to_string()].into_iter().chain(CONDITIONS.map(cell)));
        }
    }
    table
}

fn headline(scores: &Scores) -> Table {
    let mut table = Table::new("sets", CONDITIONS.map(Condition::name));
    for group in Group::ALL {
        let scores = scores.in_group(group);
        let cell = |condition| {
            let gains = scores.under(condition).gains(ADAPTIVE, SHRUNK_PEER);
            signed(mean(gains.iter().copied()), margin(&gains), 1)
        };
        if !scores.sets().is_empty() {
            table.push(format!("{} {group}", scores.sets().len()), CONDITIONS.map(cell));
        }
    }
    table
}

fn chart(unseen: &Scores) -> Result<String> {
    let mut methods: Vec<String> = unseen.methods().into_iter().map(String::from).collect();
    methods.retain(|method| method != SHRUNK_PEER);
    methods.sort_by_key(|method| method == ORACLE);
    let panel = |condition: Condition| {
        let dot = |method: &String| {
            let gains = unseen.under(condition).gains(method, SHRUNK_PEER);
            let value = mean(gains.iter().copied());
            (!gains.is_empty()).then(|| Dot { value, margin: margin(&gains), reference: None })
        };
        let dots = methods.iter().map(dot).collect();
        Panel { title: condition.name().into(), dots, marks_zero: true }
    };
    let caption = format!(
        "Points of accuracy gained over scikit-learn's shrunk LDA: means over {} unseen sets, with \
         95% intervals",
        unseen.sets().len()
    );
    dot_chart(&caption, &methods, &CONDITIONS.map(panel))
}
