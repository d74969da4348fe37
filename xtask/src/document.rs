//! A task's results: printed, saved under `target/`, and copied into the docs on request.

use crate::in_project;
use anyhow::{Context, Result};
use comfy_table::{Table, presets};
use std::fs;

pub struct Document {
    task: &'static str,
    /// Markdown, by the name that marks its place in the docs.
    sections: Vec<(&'static str, String)>,
    chart: Option<String>,
}

impl Document {
    pub fn new(task: &'static str) -> Self {
        Self { task, sections: Vec::new(), chart: None }
    }

    /// Adds and prints a table. The first row is its header.
    pub fn table(
        &mut self,
        name: &'static str,
        caption: &str,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) {
        let (mut table, mut rows) = (Table::new(), rows.into_iter());
        table
            .load_style(presets::ASCII_MARKDOWN)
            .set_header(rows.next().unwrap_or_default())
            .add_rows(rows);
        let section = format!("{caption}\n\n{table}\n");
        println!("{section}");
        self.sections.push((name, section));
    }

    pub fn chart(&mut self, svg: String) {
        self.chart = Some(svg);
    }

    /// With `page`, also rewrites what lies between `<!-- name -->` and `<!-- end -->` in it.
    pub fn save(&self, results: &impl serde::Serialize, page: Option<&str>) -> Result<()> {
        let folder = in_project("target").join(self.task);
        fs::create_dir_all(&folder)?;
        let sections: Vec<&str> = self.sections.iter().map(|section| section.1.as_str()).collect();
        fs::write(folder.join("results.md"), sections.join("\n"))?;
        fs::write(folder.join("results.json"), serde_json::to_string_pretty(results)?)?;
        self.chart.iter().try_for_each(|svg| fs::write(folder.join("chart.svg"), svg))?;
        eprintln!("Saved in {}", folder.display());

        let Some(page) = page else { return Ok(()) };
        let path = in_project("docs").join(page);
        let mut text = fs::read_to_string(&path)?;
        for (name, section) in &self.sections {
            text = replace_section(&text, name, section)
                .with_context(|| format!("docs/{page} has no place marked {name}"))?;
        }
        fs::write(&path, text)?;
        self.chart.iter().try_for_each(|svg| fs::write(path.with_extension("svg"), svg))?;
        eprintln!("Refreshed docs/{page}; check that its text still fits the figures");
        Ok(())
    }
}

fn replace_section(text: &str, name: &str, section: &str) -> Option<String> {
    let marker = format!("<!-- {name} -->");
    let (before, rest) = text.split_once(&marker)?;
    Some(format!("{before}{marker}\n{section}\n{}", &rest[rest.find("<!-- end -->")?..]))
}

/// A row of a table.
pub fn row(first: impl ToString, rest: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    std::iter::once(first.to_string())
        .chain(rest.into_iter().map(|cell| cell.to_string()))
        .collect()
}

pub fn percent(share: f64) -> String {
    format!("{:.2}", 100.0 * share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_marked_section_is_replaced() {
        let text = "a\n<!-- one -->\nold\n<!-- end -->\nb\n<!-- two -->\nkept\n<!-- end -->\n";
        assert_eq!(
            replace_section(text, "one", "new\n").unwrap(),
            text.replace("old\n", "new\n\n")
        );
        assert_eq!(replace_section(text, "three", "new\n"), None);
    }
}
