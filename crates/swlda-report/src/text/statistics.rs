//! The classical statistics as tables.

use crate::text::wording::{percent, printable, table};
use swlda::{BoxTest, Classical, FeatureTest, PillaiTest};

/// Longer tables keep the features with the largest F, and wider ones the first functions.
const LISTED_FEATURES: usize = 30;
const LISTED_FUNCTIONS: usize = 6;

/// A titled table, or in place of its rows the reason why it has none.
pub(crate) struct Panel {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

pub(crate) const ASSUMPTIONS: &str = "These describe classical LDA, with no shrinkage or \
    reweighting. The tests assume independent rows, normal within each class, with one covariance.";

fn panel(
    title: impl Into<String>,
    header: &[&str],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Panel {
    Panel {
        title: title.into(),
        header: header.iter().map(|name| name.to_string()).collect(),
        rows: rows.into_iter().collect(),
    }
}

fn figure(value: f64) -> String {
    if value == 0.0 || (0.01..1e7).contains(&value.abs()) {
        format!("{value:.3}")
    } else if (1e-4..0.01).contains(&value.abs()) {
        format!("{value:.5}")
    } else {
        format!("{value:.2e}")
    }
}

fn probability(p: f64) -> String {
    if p >= 1e-4 { format!("{p:.4}") } else { format!("{:.1e}", p.max(1e-300)) }
}

/// The tests of the functions and of the covariances, and why any of them is absent.
pub(crate) fn test_panels(found: &Classical) -> Vec<Panel> {
    let mut panels = Vec::new();
    panels.extend(function_panel(found));
    panels.extend(wilks_panel(found));
    panels.extend(found.pillai.as_ref().map(pillai_panel));
    panels.extend(found.box_m.as_ref().map(box_panel));
    for (key, reason) in found.reasons.iter().rev() {
        let topic = match *key {
            "box_m" => "No Box's M",
            "functions" => "No functions, coefficients or Wilks' lambda",
            _ => "Note",
        };
        panels.push(panel(format!("{topic}: {reason}."), &[], []));
    }
    panels
}

fn function_panel(found: &Classical) -> Option<Panel> {
    let eigenvalues = found.eigenvalues.as_ref()?;
    let shares = found.variance_shares.as_ref()?;
    let correlations = found.canonical_correlations.as_ref()?;
    let mut title = "Discriminant functions".to_string();
    if eigenvalues.len() > LISTED_FEATURES {
        title += &format!(" (the first {LISTED_FEATURES} of {})", eigenvalues.len());
    }
    let rows = (0..eigenvalues.len().min(LISTED_FEATURES)).map(|at| {
        vec![
            format!("LD{}", at + 1),
            figure(eigenvalues[at]),
            percent(shares[at]),
            figure(correlations[at]),
        ]
    });
    Some(panel(title, &["function", "eigenvalue", "variance", "canonical correlation"], rows))
}

fn wilks_panel(found: &Classical) -> Option<Panel> {
    let lambdas = found.wilks_lambda.as_ref()?;
    let chi_square = found.chi_square.as_ref()?;
    let freedom = found.degrees_of_freedom.as_ref()?;
    let p_values = found.p_values.as_ref()?;
    let rows = (0..lambdas.len().min(LISTED_FEATURES)).map(|at| {
        vec![
            format!("LD{}", at + 1),
            probability(lambdas[at]),
            figure(chi_square[at]),
            freedom[at].to_string(),
            probability(p_values[at]),
        ]
    });
    Some(panel("Wilks' lambda", &["from", "lambda", "χ²", "df", "p"], rows))
}

fn pillai_panel(test: &PillaiTest) -> Panel {
    let row = vec![
        figure(test.trace),
        figure(test.f),
        test.degrees_of_freedom[0].to_string(),
        test.degrees_of_freedom[1].to_string(),
        probability(test.p),
    ];
    panel("Pillai's trace", &["trace", "F", "df1", "df2", "p"], [row])
}

fn box_panel(test: &BoxTest) -> Panel {
    let title = "Box's M (equal covariances; very sensitive to non-normal data)";
    let row = vec![
        figure(test.m),
        figure(test.chi_square),
        test.degrees_of_freedom.to_string(),
        probability(test.p),
    ];
    panel(title, &["M", "χ²", "df", "p"], [row])
}

/// The features that vary, by falling F.
pub(crate) fn ranked_tests(found: &Classical) -> Vec<FeatureTest> {
    let mut tests = found.feature_tests.clone();
    tests.sort_by(|a, b| a.wilks_lambda.total_cmp(&b.wilks_lambda));
    tests
}

/// The tests of the features, and their part in each function.
pub(crate) fn feature_panels(found: &Classical) -> Vec<Panel> {
    let mut tests = ranked_tests(found);
    let cut = if tests.len() > LISTED_FEATURES {
        format!(" (the {LISTED_FEATURES} of {} with the largest F)", tests.len())
    } else {
        String::new()
    };
    tests.truncate(LISTED_FEATURES);
    tests.sort_by_key(|test| test.feature);
    let classes = found.classes.len();
    let rows = tests.iter().map(|test| {
        vec![
            found.features[test.feature].clone(),
            figure(test.wilks_lambda),
            test.f.map_or("no spread".into(), figure),
            probability(test.p),
            probability(test.adjusted_p),
        ]
    });
    let title = format!(
        "Each feature alone{cut}: F on {} and {} df, with p adjusted by Benjamini–Hochberg",
        classes - 1,
        found.rows - classes
    );
    let mut panels = vec![panel(title, &["feature", "lambda", "F", "p", "adjusted p"], rows)];

    let tables = [
        ("Raw coefficients", &found.raw_coefficients, &found.constants),
        ("Standardised coefficients", &found.standardized_coefficients, &None),
        ("Structure matrix: pooled within-class correlations", &found.structure, &None),
    ];
    for (title, values, constants) in tables {
        let Some(values) = values else { continue };
        let rows = tests
            .iter()
            .map(|test| (found.features[test.feature].as_str(), &values[test.feature]))
            .chain(constants.iter().map(|constants| ("(constant)", constants)));
        panels.push(by_function(format!("{title}{cut}"), "feature", rows.collect()));
    }
    panels.extend(found.centroids.iter().map(|centroids| {
        by_function(
            "Centroids".into(),
            "class",
            found.classes.iter().map(String::as_str).zip(centroids).collect(),
        )
    }));
    panels
}

/// A table with a column for each of the first functions. `kind` says what its named rows are.
fn by_function(title: String, kind: &str, rows: Vec<(&str, &Vec<f64>)>) -> Panel {
    let count = rows[0].1.len().min(LISTED_FUNCTIONS);
    let mut header = vec![kind.to_string()];
    header.extend((1..=count).map(|number| format!("LD{number}")));
    let line = |(name, values): (&str, &Vec<f64>)| {
        let mut line = vec![name.to_string()];
        line.extend(values[..count].iter().copied().map(figure));
        line
    };
    Panel { title, header, rows: rows.into_iter().map(line).collect() }
}

/// Every statistic, as aligned tables.
pub fn statistics_text(found: &Classical) -> String {
    let mut text = ASSUMPTIONS.replace(". ", ".\n") + "\n";
    for Panel { title, header, rows } in test_panels(found).into_iter().chain(feature_panels(found))
    {
        text += &format!("\n{}\n", printable(&title));
        if !rows.is_empty() {
            let header: Vec<&str> = header.iter().map(String::as_str).collect();
            text += &table(&header, rows);
        }
    }
    text
}
