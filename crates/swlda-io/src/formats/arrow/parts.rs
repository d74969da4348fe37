//! A folder of Parquet files as one table. As in Hive, a folder named `key=value` gives its files a
//! column `key`.

use crate::error::{Result, damaged, fault, listed, quoted, unreadable};
use crate::formats::arrow::decoder::{Batches, Decoder, UNTYPED};
use crate::formats::arrow::parquet::Parquet;
use crate::options::ReadOptions;
use arrow_array::{ArrayRef, RecordBatch, RecordBatchOptions, StringViewArray};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use percent_encoding::percent_decode_str;
use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const MISSING_VALUE: &str = "__HIVE_DEFAULT_PARTITION__";

pub(crate) struct Parts {
    parts: Vec<Part>,
    /// The columns of the first file, and then the keys.
    schema: SchemaRef,
    first: Parquet<File>,
    options: ReadOptions,
}

#[derive(Clone)]
struct Part {
    path: PathBuf,
    keys: Vec<(String, String)>,
}

impl Parts {
    /// `names` are the files' paths from `folder`. There is at least one.
    pub fn new(folder: &Path, names: &[String], options: &ReadOptions) -> Result<Self> {
        let parts: Vec<Part> = names.iter().map(|name| Part::new(folder, name)).collect();
        let first = parts[0].open(options)?;
        let mut schema = parts[0].with_keys(&first.schema());
        for part in &parts[1..] {
            if !schema.fields().iter().any(|field| field.data_type().is_null()) {
                break;
            }
            schema = with_types_of(&schema, &part.open(options)?.schema());
        }
        let schema = Arc::new(with_text_keys(&schema, &parts));
        Ok(Self { parts, schema, first, options: options.clone() })
    }
}

impl Part {
    fn new(folder: &Path, name: &str) -> Self {
        let decoded = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let folders = name.rsplit_once('/').map_or("", |(folders, _)| folders).split('/');
        let keys = folders.filter_map(|folder| folder.split_once('=')).map(|(key, value)| {
            (decoded(key), decoded(if value == MISSING_VALUE { "" } else { value }))
        });
        Self { path: folder.join(name), keys: keys.collect() }
    }

    fn open(&self, options: &ReadOptions) -> Result<Parquet<File>> {
        let file = File::open(&self.path).map_err(unreadable);
        let opened = file.and_then(|file| Parquet::new(file, options));
        opened.map_err(|error| error.in_file(self.path.display()))
    }

    /// The file's columns, followed by those of its keys that it does not store itself.
    fn with_keys(&self, stored: &Schema) -> Schema {
        let mut fields = stored.fields().to_vec();
        for (key, _) in self.keys.iter().filter(|(key, _)| stored.index_of(key).is_err()) {
            let untyped = HashMap::from([(UNTYPED.to_string(), String::new())]);
            fields.push(Field::new(key, DataType::Utf8View, true).with_metadata(untyped).into());
        }
        Schema::new_with_metadata(fields, stored.metadata().clone())
    }

    /// The file's rows, with these `roots` of the `whole` table.
    fn batches(self, whole: &Schema, roots: &[usize], options: &ReadOptions) -> Result<Batches> {
        let file = self.open(options)?;
        let stored = file.schema();
        check_alike(&self.with_keys(&stored), whole)?;
        let names: Vec<String> = roots.iter().map(|&at| whole.field(at).name().clone()).collect();
        let mut own: Vec<usize> =
            names.iter().filter_map(|name| stored.index_of(name).ok()).collect();
        own.sort_unstable();
        let completed = move |batch: Result<RecordBatch>| {
            let batch = batch.map_err(|error| error.in_file(self.path.display()))?;
            self.completed(&batch, &names)
        };
        Ok(Box::new(file.batches(&own)?.map(completed)))
    }

    /// A batch with the columns of these `names`, each from the file or else from its keys.
    fn completed(&self, batch: &RecordBatch, names: &[String]) -> Result<RecordBatch> {
        let from_key = |name: &String| -> ArrayRef {
            let value = self.keys.iter().find(|(key, _)| key == name).map(|(_, value)| value);
            Arc::new(std::iter::repeat_n(value, batch.num_rows()).collect::<StringViewArray>())
        };
        let array = |name: &String| batch.column_by_name(name).cloned();
        let arrays: Vec<ArrayRef> =
            names.iter().map(|name| array(name).unwrap_or_else(|| from_key(name))).collect();
        let fields = std::iter::zip(names, &arrays)
            .map(|(name, array)| Field::new(name, array.data_type().clone(), true));
        let schema = Arc::new(Schema::new(fields.collect::<Vec<_>>()));
        let rows = RecordBatchOptions::new().with_row_count(Some(batch.num_rows()));
        RecordBatch::try_new_with_options(schema, arrays, &rows).map_err(damaged)
    }
}

/// A column that is empty in one file has no type there, so it takes that of a `later` file.
fn with_types_of(schema: &Schema, later: &Schema) -> Schema {
    let typed = |field: &Arc<Field>| match later.field_with_name(field.name()) {
        Ok(other) if field.data_type().is_null() => other.clone(),
        _ => Field::clone(field),
    };
    let fields: Vec<Field> = schema.fields().iter().map(typed).collect();
    Schema::new_with_metadata(fields, schema.metadata().clone())
}

/// Declares a key to be text if it has a value, such as `01` or `1.10`, that no number prints as.
fn with_text_keys(schema: &Schema, parts: &[Part]) -> Schema {
    let is_respelt = |value: &str| {
        let is_other = |number: f64| number.to_string() != value && format!("{number:?}") != value;
        value.parse().is_ok_and(is_other)
    };
    let marked = |field: &Arc<Field>| {
        let keys = parts.iter().flat_map(|part| &part.keys);
        let mut values = keys.filter(|(key, _)| key == field.name()).map(|(_, value)| value);
        let mut field = Field::clone(field);
        if values.any(|value| is_respelt(value)) {
            field.metadata_mut().remove(UNTYPED);
        }
        field
    };
    let fields: Vec<Field> = schema.fields().iter().map(marked).collect();
    Schema::new_with_metadata(fields, schema.metadata().clone())
}

/// Fails unless two files have the same columns, in any order, with types that can be pooled.
fn check_alike(own: &Schema, first: &Schema) -> Result<()> {
    fn are_alike(ours: &DataType, theirs: &DataType) -> bool {
        let is_plain = |stored: &DataType| !stored.is_nested() && !stored.is_numeric();
        ours.equals_datatype(theirs)
            || ours.is_numeric() && theirs.is_numeric()
            || is_plain(ours) && is_plain(theirs) && !theirs.is_null()
            || ours.is_null() && !theirs.is_nested()
            || theirs.is_null() && ours.is_numeric()
    }
    let differs = |name: &&String| match (own.field_with_name(name), first.field_with_name(name)) {
        (Ok(ours), Ok(theirs)) => !are_alike(ours.data_type(), theirs.data_type()),
        _ => true,
    };
    let names = own.fields().iter().chain(first.fields()).map(|field| field.name());
    let differing: BTreeSet<&String> = names.filter(differs).collect();
    if differing.is_empty() {
        return Ok(());
    }
    Err(fault(format!(
        "these columns are absent from this file or the folder's first, or differ in type: {}",
        listed(differing.into_iter().map(|name| quoted(name)))
    )))
}

impl Decoder for Parts {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn too_large(&self, root: usize) -> Option<String> {
        (root < self.first.schema().fields().len()).then(|| self.first.too_large(root))?
    }

    fn batches(&self, roots: &[usize]) -> Result<Batches> {
        let schema = self.schema();
        let roots = roots.to_vec();
        let options = self.options.clone();
        Ok(Box::new(self.parts.clone().into_iter().flat_map(move |part| {
            let path = part.path.clone();
            part.batches(&schema, &roots, &options).unwrap_or_else(|error| {
                Box::new(std::iter::once(Err(error.in_file(path.display()))))
            })
        })))
    }

    fn notes(&self) -> Vec<String> {
        let name =
            |part: &Part| quoted(&part.path.file_name().unwrap_or_default().to_string_lossy());
        let mut note = format!("Parquet files read as one table: {}", self.parts.len());
        if self.parts[0].keys.is_empty() {
            note += &format!(" ({})", listed(self.parts.iter().map(name)));
        }
        vec![note]
    }
}
