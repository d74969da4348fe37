//! The fit of a file, as the command makes it.

use anyhow::Result;
use std::path::Path;
use swlda::{Data, Method, Model, Monitor, Pass, Settings, Tally, matrix};
use swlda_io::{Dataset, ReadOptions};

/// The limit on memory for a fit in passes.
pub const SIZE_LIMIT: u64 = 200 << 20;

/// Reads a file and fits it, in passes or whole.
pub fn fit_file(path: &Path, method: Method, in_passes: bool) -> Result<Model> {
    fn labelled(set: &Dataset) -> Result<Data<'_>, swlda::Error> {
        Data::from_classes(
            matrix(&set.values, set.width)?,
            set.classes.clone(),
            set.class_names.clone(),
        )
    }
    let settings = Settings::new(method);
    let mut options = ReadOptions::default();
    if !in_passes {
        return Ok(settings.fit(&labelled(&swlda_io::read(path, &options)?)?)?.model);
    }
    options.size_limit = SIZE_LIMIT;
    let read = |pass: &Pass| -> Result<Tally> {
        let mut total: Option<Tally> = None;
        let mut rows = 0;
        swlda_io::read_in_batches(path, &options, |set| -> Result<()> {
            let tally = pass.tally(&labelled(&set)?, rows, Monitor::default())?;
            rows += set.row_count();
            match &mut total {
                Some(total) => total.merge(tally)?,
                None => total = Some(tally),
            }
            Ok(())
        })?;
        Ok(total.ok_or(swlda::Error::NoRows)?)
    };
    Ok(settings.fit_in_passes(read, Monitor::default())?.model)
}
