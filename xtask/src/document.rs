//! A task's results: printed, saved under `target/`, and copied into the docs on request.

use crate::in_project;
use anyhow::{Context, Result};
use comfy_table::presets;
use serde::Serialize;
use std::fs;

/// A header and rows of cells, which print as Markdown.
pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// Starts a table whose first column names the rows.
    pub fn new(first: &str, others: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { header: cells(first, others), rows: Vec::new() }
    }

    /// Adds a row.
    pub fn push(&mut self, name: impl ToString, others: impl IntoIterator<Item = impl ToString>) {
        self.rows.push(cells(name, others));
    }
}

fn cells(first: impl ToString, others: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    let mut cells = vec![first.to_string()];
    cells.extend(others.into_iter().map(|cell| cell.to_string()));
    cells
}

/// A table with its caption. In its page it stands between `<!-- marker -->` and `<!-- end -->`.
struct Section {
    page: &'static str,
    marker: String,
    markdown: String,
}

/// The tables and the chart that one run of a task makes.
pub struct Document {
    /// The folder under `target/` that it is saved in.
    folder: String,
    /// The page of the docs that shows it, from the root of the repository.
    page: &'static str,
    sections: Vec<Section>,
    chart: Option<String>,
}

impl Document {
    pub fn new(folder: &str, page: &'static str) -> Self {
        Self { folder: folder.into(), page, sections: Vec::new(), chart: None }
    }

    /// Prints a table and adds it to the page. A table without rows is left out.
    pub fn table(&mut self, marker: &str, caption: &str, table: Table) {
        self.add(self.page, marker, caption, table);
    }

    /// Prints a table and adds it to the README, which thus shows the same run as the page.
    pub fn readme_table(&mut self, marker: &str, caption: &str, table: Table) {
        self.add("README.md", marker, caption, table);
    }

    fn add(&mut self, page: &'static str, marker: &str, caption: &str, table: Table) {
        if table.rows.is_empty() {
            return;
        }
        let mut printed = comfy_table::Table::new();
        printed.load_style(presets::ASCII_MARKDOWN).set_header(table.header).add_rows(table.rows);
        let markdown = format!("{}\n\n{printed}\n", wrap(caption));
        println!("{markdown}");
        self.sections.push(Section { page, marker: marker.into(), markdown });
    }

    /// Sets the chart. In the docs it has the name of the page, with the extension `svg`.
    pub fn chart(&mut self, svg: String) {
        self.chart = Some(svg);
    }

    /// Saves the tables, the chart and the `results` behind them, and if asked rewrites the docs.
    pub fn save(&self, results: &impl Serialize, update_docs: bool) -> Result<()> {
        let folder = in_project("target").join(&self.folder);
        fs::create_dir_all(&folder)?;
        let tables: Vec<&str> =
            self.sections.iter().map(|section| section.markdown.as_str()).collect();
        fs::write(folder.join("results.md"), tables.join("\n"))?;
        fs::write(folder.join("results.json"), serde_json::to_string_pretty(results)?)?;
        if let Some(svg) = &self.chart {
            fs::write(folder.join("chart.svg"), svg)?;
        }
        eprintln!("Saved in {}", folder.display());
        if update_docs { self.update_docs() } else { Ok(()) }
    }

    fn update_docs(&self) -> Result<()> {
        for Section { page, marker, markdown } in &self.sections {
            let path = in_project(page);
            let text = replace_section(&fs::read_to_string(&path)?, marker, markdown)
                .with_context(|| format!("{page} has no place marked {marker}"))?;
            fs::write(path, text)?;
        }
        if let Some(svg) = &self.chart {
            fs::write(in_project(self.page).with_extension("svg"), svg)?;
        }
        eprintln!("Refreshed {}; check that its text still fits the figures", self.page);
        Ok(())
    }
}

fn replace_section(text: &str, marker: &str, markdown: &str) -> Option<String> {
    let opening = format!("<!-- {marker} -->");
    let (before, rest) = text.split_once(&opening)?;
    let after = &rest[rest.find("<!-- end -->")?..];
    Some(format!("{before}{opening}\n{markdown}\n{after}"))
}

/// Breaks a paragraph into lines of at most 100 characters.
fn wrap(paragraph: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in paragraph.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < 100 => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}

/// A number to so many decimal places. A figure that does not exist, which is NaN, is left blank.
pub fn decimal(value: f64, places: usize) -> String {
    if value.is_nan() { String::new() } else { format!("{value:.places$}") }
}

/// A share in per cent, without the sign.
pub fn percent(share: f64, places: usize) -> String {
    decimal(100.0 * share, places)
}

/// A difference with its sign, and the margin of its interval where there is one.
pub fn signed(difference: f64, margin: f64, places: usize) -> String {
    let unit = 10f64.powi(places as i32);
    // Adding zero turns −0 into 0, so that no difference prints as "-0.00".
    let rounded = (difference * unit).round() / unit + 0.0;
    if margin.is_finite() {
        format!("{rounded:+.places$} ± {margin:.places$}")
    } else {
        format!("{rounded:+.places$}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_marked_section_is_replaced() {
        let text = "a\n<!-- one -->\nold\n<!-- end -->\nb\n<!-- two -->\nkept\n<!-- end -->\n";
        let replaced = replace_section(text, "one", "new\n").unwrap();
        assert_eq!(replaced, text.replace("old\n", "new\n\n"));
        assert_eq!(replace_section(text, "three", "new\n"), None);
    }

    #[test]
    fn a_difference_that_rounds_to_zero_has_no_minus() {
        assert_eq!(signed(-0.004, 0.25, 2), "+0.00 ± 0.25");
        assert_eq!(signed(-0.006, f64::NAN, 2), "-0.01");
    }
}
