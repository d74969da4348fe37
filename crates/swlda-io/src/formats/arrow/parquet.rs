//! A Parquet file, decoded a few rows at a time within the size limit.

use crate::error::{Result, damaged, unreadable};
use crate::formats::arrow::decoder::{Batches, Decoder};
use crate::formats::arrow::parquet_depth::check_depth;
use crate::formats::arrow::values::is_bytes;
use crate::options::ReadOptions;
use arrow_schema::{DataType, Field, FieldRef, Schema, SchemaRef};
use bytes::Bytes;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use parquet::column::page::PageReader;
use parquet::file::metadata::{ColumnChunkMetaData, RowGroupMetaData};
use parquet::file::reader::ChunkReader;
use parquet::file::serialized_reader::SerializedPageReader;
use std::fs::File;
use std::sync::Arc;

/// A batch takes about this many bytes.
const BATCH_BYTES: u64 = 4 << 20;
const MOST_BATCH_ROWS: u64 = 8192;
/// Bytes that are longer than this on average are images or their like, and name nothing.
const LONGEST_KEY: u64 = 1024;

/// Bytes that can be read in any order, by several readers in turn.
pub(crate) trait Storage: ChunkReader + Sized + 'static {
    fn again(&self) -> Result<Self>;
}

impl Storage for File {
    fn again(&self) -> Result<Self> {
        self.try_clone().map_err(unreadable)
    }
}

impl Storage for Bytes {
    fn again(&self) -> Result<Self> {
        Ok(self.clone())
    }
}

pub(crate) struct Parquet<S> {
    storage: S,
    metadata: ArrowReaderMetadata,
    /// For each root, the columns of the file that store it.
    leaves: Vec<Vec<usize>>,
    options: ReadOptions,
}

impl<S: Storage> Parquet<S> {
    pub fn new(storage: S, options: &ReadOptions) -> Result<Self> {
        check_depth(&storage)?;
        let stored =
            ArrowReaderMetadata::load(&storage, ArrowReaderOptions::new()).map_err(damaged)?;
        let fields: Vec<Field> = stored.schema().fields().iter().map(as_views).collect();
        let schema = Schema::new_with_metadata(fields, stored.schema().metadata().clone());
        let with_views = ArrowReaderOptions::new().with_schema(Arc::new(schema));
        let metadata =
            ArrowReaderMetadata::try_new(stored.metadata().clone(), with_views).unwrap_or(stored);
        let layout = metadata.parquet_schema();
        let mut leaves = vec![Vec::new(); layout.root_schema().get_fields().len()];
        for leaf in 0..layout.num_columns() {
            leaves[layout.get_column_root_idx(leaf)].push(leaf);
        }
        Ok(Self { storage, metadata, leaves, options: options.clone() })
    }

    fn row_groups(&self) -> &[RowGroupMetaData] {
        self.metadata.metadata().row_groups()
    }

    fn chunks<'a>(
        &'a self,
        group: &'a RowGroupMetaData,
        roots: &'a [usize],
    ) -> impl Iterator<Item = &'a ColumnChunkMetaData> {
        roots.iter().flat_map(|&root| &self.leaves[root]).map(|&leaf| group.column(leaf))
    }

    /// What a row of these roots takes when it is decoded, in the group where that is most.
    fn row_bytes(&self, roots: &[usize]) -> u64 {
        let decoded = |chunk: &ColumnChunkMetaData| {
            chunk.uncompressed_size().max(chunk.num_values().saturating_mul(8)) as u64
        };
        let in_group = |group: &RowGroupMetaData| {
            let bytes = self.chunks(group, roots).map(decoded).fold(0, u64::saturating_add);
            bytes / group.num_rows().max(1) as u64
        };
        self.row_groups().iter().map(in_group).max().unwrap_or(0)
    }

    /// Fails unless there is room for one row, and for one page of each column.
    fn check_room(&self, roots: &[usize]) -> Result<()> {
        self.options.check_working_size(self.row_bytes(roots))?;
        for group in self.row_groups() {
            let sizes = self.chunks(group, roots).map(|chunk| chunk.uncompressed_size() as u64);
            if self.options.check_working_size(sizes.fold(0, u64::saturating_add)).is_err() {
                let mut pages = 0u64;
                for chunk in self.chunks(group, roots) {
                    pages = pages.saturating_add(self.largest_page(chunk, group)?);
                }
                self.options.check_working_size(pages)?;
            }
        }
        Ok(())
    }

    /// The size of a chunk's largest page, judged by its share of the values.
    fn largest_page(&self, chunk: &ColumnChunkMetaData, group: &RowGroupMetaData) -> Result<u64> {
        let storage = Arc::new(self.storage.again()?);
        let mut pages = SerializedPageReader::new(storage, chunk, group.num_rows() as usize, None)
            .map_err(damaged)?;
        let mut most_values = 0;
        while let Some(page) = pages.peek_next_page().map_err(damaged)? {
            most_values = most_values.max(page.num_levels.unwrap_or(0));
            pages.skip_next_page().map_err(damaged)?;
        }
        let share = most_values as f64 / chunk.num_values().max(1) as f64;
        Ok((share * chunk.uncompressed_size() as f64) as u64)
    }
}

/// Text as views, which do not copy a value that the file stores once for many rows.
fn as_views(field: &FieldRef) -> Field {
    let viewed = match field.data_type() {
        DataType::Utf8 | DataType::LargeUtf8 => DataType::Utf8View,
        DataType::Binary | DataType::LargeBinary => DataType::BinaryView,
        other => other.clone(),
    };
    Field::clone(field).with_data_type(viewed)
}

fn has_bytes(stored: &DataType) -> bool {
    match stored {
        DataType::Struct(members) => members.iter().any(|member| has_bytes(member.data_type())),
        other => is_bytes(other),
    }
}

impl<S: Storage> Decoder for Parquet<S> {
    fn schema(&self) -> SchemaRef {
        self.metadata.schema().clone()
    }

    fn too_large(&self, root: usize) -> Option<String> {
        if has_bytes(self.schema().field(root).data_type()) && self.row_bytes(&[root]) > LONGEST_KEY
        {
            return Some("files or other long runs of bytes".into());
        }
        self.check_room(&[root]).err().map(|error| format!("too much text: {}", error.cause))
    }

    fn batches(&self, roots: &[usize]) -> Result<Batches> {
        self.check_room(roots)?;
        let rows = (BATCH_BYTES / self.row_bytes(roots).max(1)).clamp(1, MOST_BATCH_ROWS);
        let mask = ProjectionMask::roots(self.metadata.parquet_schema(), roots.iter().copied());
        let storage = self.storage.again()?;
        let reader =
            ParquetRecordBatchReaderBuilder::new_with_metadata(storage, self.metadata.clone())
                .with_projection(mask)
                .with_batch_size(rows as usize)
                .build()
                .map_err(damaged)?;
        Ok(Box::new(reader.map(|batch| batch.map_err(damaged))))
    }
}
