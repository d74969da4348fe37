use super::applying::{Applying, Batch};
use crate::console::Console;
use crate::report::plane::{self, Point};
use crate::{BadUsage, input, output};
use anyhow::{Result, ensure};
use npyz::WriterBuilder;
use std::path::{Path, PathBuf};
use swlda::Model;
use swlda::faer::Mat;
use swlda_io::Dataset;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  swlda transform model.json wine.csv
  swlda transform model.json wine.csv -o projected.npy
  swlda transform model.json wine.csv --plot plane.svg")]
pub struct Arguments {
    /// Draw the rows in the discriminant plane; the numbers are then written only with -o
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    applying: Applying,
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

pub fn run(Arguments { plot, applying }: &Arguments, console: Console) -> Result<()> {
    ensure!(
        plot.as_ref().is_none_or(|plot| has_extension(plot, "svg")),
        BadUsage("--plot draws SVG; give a name that ends in .svg".into())
    );
    output::check_destination(plot.as_deref(), applying.inputs())?;
    let (model, batches) = applying.apply(console, Model::transform)?;
    match applying.output.as_deref() {
        None if plot.is_some() => {}
        Some(path) if has_extension(path, "npy") => write_npy(path, &batches)?,
        _ => {
            let header =
                (1..=model.transform_components()).map(|component| format!("LD{component}"));
            applying.write_csv(&batches, header, |projected, row| {
                projected.row(row).iter().copied().map(output::number).collect()
            })?;
        }
    }
    let Some(plot) = plot else { return Ok(()) };
    let mut points = Vec::new();
    for (Batch { set, result }, path) in batches.iter().zip(&applying.data) {
        let labels = own_labels(applying, path, set, &model);
        console.note(&format!(
            "  {} is coloured by {}",
            path.display(),
            if labels.is_some() { "its labels" } else { "predicted class" }
        ));
        let classes = labels
            .map_or_else(|| model.predict_indices(swlda::matrix(&set.values, set.width)?), Ok)?;
        points.extend(
            classes
                .into_iter()
                .enumerate()
                .map(|(row, class)| Point::new(result.row(row), class, None)),
        );
    }
    output::write_text(Some(plot), &plane::draw(&points, &model)?)
}

/// The rows' labels, if the file has any and the model knows them all.
fn own_labels(
    applying: &Applying,
    path: &Path,
    set: &Dataset,
    model: &Model,
) -> Option<Vec<usize>> {
    let mut options = applying.read_flags.options();
    options.resize = set.image_size;
    let labelled =
        (path.is_file() || path.is_dir()).then(|| input::read_silently(path, &options).ok())??;
    let known: Option<Vec<usize>> = labelled
        .class_names
        .iter()
        .map(|name| model.class_names().iter().position(|known| known == name))
        .collect();
    let known =
        known.filter(|_| labelled.row_numbers == set.row_numbers && labelled.width >= set.width)?;
    Some(labelled.classes.iter().map(|&class| known[class]).collect())
}

/// An array has no row numbers, so a dropped row keeps its place as NaN.
fn write_npy(path: &Path, batches: &[Batch<Mat<f64>>]) -> Result<()> {
    let (width, mut values) = (batches[0].result.ncols(), Vec::new());
    for Batch { set, result } in batches {
        let start = values.len();
        values.resize(start + width * (set.row_count() + set.dropped_rows), f64::NAN);
        for (row, number) in result.row_iter().zip(&set.row_numbers) {
            values[start + width * (number - 1)..]
                .iter_mut()
                .zip(row.iter())
                .for_each(|(slot, value)| *slot = *value);
        }
    }
    output::write(Some(path), |out| {
        let shape = [(values.len() / width) as u64, width as u64];
        let mut writer =
            npyz::WriteOptions::new().default_dtype().shape(&shape).writer(out).begin_nd()?;
        writer.extend(values)?;
        writer.finish()
    })
}
