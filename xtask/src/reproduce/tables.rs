use super::paper::{SETS, variants};
use super::{
    Accuracies, FOLDS, GRAPHS, SWEPT_METHODS, SWEPT_SHRINKAGES, SetResults, TABLE_2, tuned_lda,
    uniform,
};
use crate::chart::{Dot, Panel, dot_chart};
use crate::document::{Document, percent, row};
use crate::statistics::{corrected_margin, deviation, mean};
use anyhow::Result;
use swlda::{GraphKind, Method, Settings, Shrinkage};

fn label(settings: &Settings) -> String {
    let detail = match (settings.graph, settings.shrinkage) {
        (GraphKind::Knn, _) => ", k-NN",
        (_, Some(Shrinkage::Auto)) => ", tuned shrinkage",
        _ => "",
    };
    format!("{}{detail}", settings.method)
}

impl Accuracies {
    fn mean(&self) -> f64 {
        mean(self.by_split.iter().copied())
    }

    fn beside_paper(&self) -> String {
        let spread = deviation(&self.by_split)
            .map_or_else(String::new, |spread| format!(" ± {}", percent(spread)));
        let published = self
            .published
            .map_or_else(String::new, |published| format!(" ({})", percent(published)));
        format!("{}{spread}{published}", percent(self.mean()))
    }

    fn gain_over(&self, other: &Self) -> String {
        let gaps: Vec<f64> =
            self.by_fold.iter().zip(&other.by_fold).map(|(ours, theirs)| ours - theirs).collect();
        let (margin, gain) = (corrected_margin(&gaps, FOLDS), mean(gaps));
        let rounded = (1e4 * gain).round() / 100.0 + 0.0;
        format!(
            "{rounded:+.2} ± {}{}",
            percent(margin),
            if gain.abs() > margin { " *" } else { "" }
        )
    }
}

pub(super) fn document(sets: &[SetResults], seeds: &[Option<u64>]) -> Result<Document> {
    let mut document = Document::new("reproduce");
    document.table("data", "The paper does not give its subsets, crops or folds, so no column is known to be its exact input.", data_rows(sets));

    let mut table = |name,
                     caption: &str,
                     settings: &[Settings],
                     cell: &dyn Fn(&SetResults, &Settings) -> String| {
        let rows = settings
            .iter()
            .map(|settings| row(label(settings), sets.iter().map(|set| cell(set, settings))));
        document.table(
            name,
            caption,
            [row("method", sets.iter().map(|set| set.name))].into_iter().chain(rows),
        );
    };
    let with_graphs: Vec<Settings> = GRAPHS
        .iter()
        .flat_map(|&graph| variants().map(move |method| Settings::new(method).graph(graph)))
        .collect();
    let (full_graphs, beyond) =
        (&with_graphs[..variants().count()], [tuned_lda(), Settings::new(Method::Adaptive)]);
    let how = match seeds {
        [None] => "on one unshuffled five-fold split".into(),
        _ => format!("as mean ± standard deviation over {} five-fold splits", seeds.len()),
    };
    let accuracy = |set: &SetResults, settings: &Settings| set.of(settings).beside_paper();
    table(
        "table-1",
        &format!("Table 1. Accuracy in per cent, {how}, with the paper's figure in brackets."),
        &with_graphs,
        &accuracy,
    );
    let compared = [&TABLE_2.map(Settings::new)[..], &beyond].concat();
    table(
        "table-2",
        "Table 2, likewise. The last two rows are not in the paper.",
        &compared,
        &accuracy,
    );
    table(
        "gains",
        "Gain over `lda` in points, paired by fold, ± a 95% interval corrected for shared rows. A star marks an interval without 0.",
        &[&compared[1..3], &with_graphs, &beyond].concat(),
        &|set, settings| set.of(settings).gain_over(set.of(&Settings::new(Method::Lda))),
    );
    table(
        "uniform",
        "Accuracy with uniform weights, and in brackets what saliency adds to it, likewise.",
        full_graphs,
        &|set, settings| {
            let plain = set.of(&uniform(settings.method));
            format!("{} ({})", percent(plain.mean()), set.of(settings).gain_over(plain))
        },
    );

    let ranges = ["full", "k-NN"].into_iter().enumerate().map(|(graph, name)| {
        row(
            name,
            sets.iter().map(|set| {
                format!("{:.2} to {:.2}", set.weight_ranges[graph].0, set.weight_ranges[graph].1)
            }),
        )
    });
    let header = |first| [row(first, sets.iter().map(|set| set.name))].into_iter();
    document.table(
        "weights",
        "The range of the weights N_c·p_i, fitted on all rows. Uniform weights are 1.",
        header("graph").chain(ranges),
    );
    let sweep = SWEPT_SHRINKAGES.map(|gamma| {
        let at_gamma = |set: &SetResults| {
            SWEPT_METHODS.map(|method| {
                percent(set.of(&Settings::new(method).shrinkage(Shrinkage::Fixed(gamma))).mean())
            })
        };
        row(gamma, sets.iter().map(|set| at_gamma(set).join(" / ")))
    });
    document.table(
        "ridge",
        "Accuracy of `lda` / `swlda-41` / `swlda-42` with the same ridge γ·tr(S_w)/D.",
        header("γ").chain(sweep),
    );

    document.chart(chart(sets, &[&compared[..3], full_graphs, &beyond].concat())?);
    Ok(document)
}

fn data_rows(sets: &[SetResults]) -> impl Iterator<Item = Vec<String>> {
    let rows = SETS.iter().map(|paper| {
        let data = match sets.iter().find(|set| set.name == paper.name) {
            Some(set) => format!(
                "`{}`: {} rows, {} features, {} classes",
                set.file, set.rows, set.features, set.classes
            ),
            None => format!("not run; obtain {}", paper.source),
        };
        row(paper.name, [data])
    });
    [row("column", ["data"])].into_iter().chain(rows)
}

fn chart(sets: &[SetResults], settings: &[Settings]) -> Result<String> {
    let panel = |set: &SetResults| {
        let dot = |result: &Accuracies| Dot {
            value: 100.0 * result.mean(),
            margin: 100.0 * corrected_margin(&result.by_fold, FOLDS),
            reference: result.published.map(|published| 100.0 * published),
        };
        Panel {
            title: format!("{} ({})", set.name, set.file),
            dots: settings.iter().map(|settings| dot(set.of(settings))).collect(),
        }
    };
    let caption = "Accuracy (%). Dots: ours, with corrected 95% intervals. Crosses: the paper's, on its own version of the data.";
    dot_chart(
        caption,
        &settings.iter().map(label).collect::<Vec<_>>(),
        &sets.iter().map(panel).collect::<Vec<_>>(),
    )
}
