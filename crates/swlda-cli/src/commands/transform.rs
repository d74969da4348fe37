//! `swlda transform` projects rows onto the discriminant directions of a saved model.

use crate::console::{Console, warn};
use crate::flags::usage::BadUsage;
use crate::steps::applying::{Answer, Answers, Applying};
use crate::steps::input::expect_features_of;
use crate::steps::output::{exact_number, write_output, write_text};
use crate::steps::reading::quietly;
use anyhow::{Result, ensure};
use npyz::WriterBuilder;
use std::path::{Path, PathBuf};
use swlda::{Caution, Model, Output};
use swlda_report::{NO_SIGNAL, Point, plane_svg};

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
    let model = applying.load(plot.as_deref())?;
    let mut outputs = vec![Output::Projection];
    if plot.is_some() {
        outputs.push(Output::Class);
    }
    let mut answers = applying.apply(&model, &outputs, console)?;
    // The plot comes first, since a reader of the numbers may stop early.
    if let Some(plot) = plot {
        draw(plot, applying, &model, &mut answers, console)?;
    }
    let width = model.transform_components();
    match applying.output.as_deref() {
        None if plot.is_some() => Ok(()),
        Some(path) if has_extension(path, "npy") => write_npy(path, &mut answers, width),
        _ => applying.write_csv(
            &mut answers,
            (1..=width).map(|component| format!("LD{component}")),
            |values| values[..width].iter().copied().map(exact_number).collect(),
            console,
        ),
    }
}

fn draw(
    plot: &Path,
    applying: &Applying,
    model: &Model,
    answers: &mut Answers,
    console: Console,
) -> Result<()> {
    let width = model.transform_components();
    let labels: Vec<_> = applying
        .data
        .iter()
        .zip(&answers.inputs)
        .map(|(path, tally)| own_labels(applying, path, tally.rows, model))
        .collect();
    for (path, labels) in applying.data.iter().zip(&labels) {
        console.note(&format!(
            "  {} is coloured by {}",
            path.display(),
            if labels.is_some() { "its labels" } else { "predicted class" }
        ));
    }
    if Caution::of_model(model).contains(&Caution::NoSignal) {
        warn(&format!("{NO_SIGNAL}, so do not trust any gap between training rows in the plot"));
    } else if model.training().class_rows.iter().sum::<usize>() <= model.feature_count()
        && model.training().adaptation.is_none()
    {
        warn(
            "with more features than rows, even random labels can be parted, so do not trust a gap \
              between training rows in the plot",
        );
    }
    let point = |Answer { input, row, values, .. }| {
        Point::new(
            &values[..width],
            labels[input].as_ref().map_or(values[width] as usize, |labels| labels[row]),
        )
    };
    let points =
        answers.rows()?.map(|answer| answer.map(point)).collect::<std::io::Result<Vec<_>>>()?;
    write_text(Some(plot), &plane_svg(&points, &[], model)?)
}

/// The rows' labels, if the file has any and the model knows them all.
fn own_labels(applying: &Applying, path: &Path, rows: usize, model: &Model) -> Option<Vec<usize>> {
    let mut options = applying.read_flags.options();
    expect_features_of(model, &mut options).ok()?;
    options.expected.as_mut()?.labelled = true;
    if model.settings().fill_missing {
        options.missing = swlda_io::Missing::Keep;
    }
    // A pipe cannot be read a second time.
    if !path.is_file() && !path.is_dir() {
        return None;
    }
    let set = quietly(path, || Ok(swlda_io::read(path, &options)?)).ok()?;
    let known: Vec<usize> = set
        .class_names
        .iter()
        .map(|name| model.class_names().iter().position(|known| known == name))
        .collect::<Option<_>>()?;
    (set.classes.len() == rows).then(|| set.classes.iter().map(|&class| known[class]).collect())
}

/// An array has no row numbers, so a dropped row keeps its place as NaN.
fn write_npy(path: &Path, answers: &mut Answers, width: usize) -> Result<()> {
    let sizes: Vec<usize> =
        answers.inputs.iter().map(|tally| tally.rows + tally.dropped_rows).collect();
    write_output(Some(path), |out| {
        let total: usize = sizes.iter().sum();
        let mut written = 0;
        let mut writer = npyz::WriteOptions::new()
            .default_dtype()
            .shape(&[total as u64, width as u64])
            .writer(out)
            .begin_nd()?;
        let blank_rows = |rows: usize| std::iter::repeat_n(f64::NAN, rows * width);
        for answer in answers.rows()? {
            let Answer { input, number, values, .. } = answer?;
            let place = sizes[..input].iter().sum::<usize>() + number;
            writer
                .extend(blank_rows(place - 1 - written).chain(values[..width].iter().copied()))?;
            written = place;
        }
        writer.extend(blank_rows(total - written))?;
        writer.finish()
    })
}
