//! Reads tables, arrays and image folders into labelled data sets.
//!
//! The format is found from the content. The formats are delimited text, workbooks, ARFF, LIBSVM,
//! Matrix Market, NumPy, SciPy and MATLAB files, and images. The Cargo features `parquet` and
//! `feather` add those two. Any file may be gzipped, and the path `-` is standard input.
//!
//! ```
//! use swlda_io::{ReadOptions, read_from};
//!
//! let text = "height;class\n1,5;b\n2,25;a\n";
//! let data = read_from(text.as_bytes(), "example", &ReadOptions::default())?;
//! assert_eq!(data.values, [1.5, 2.25]);
//! assert_eq!(data.class_names, ["a", "b"]);
//! assert_eq!(data.classes, [1, 0]);
//! # Ok::<(), swlda_io::ReadError>(())
//! ```

mod bytes;
mod content;
mod dataset;
mod error;
mod formats;
mod options;
mod read;
mod remedy;
mod roles;
mod trace;
mod write;

pub use dataset::Dataset;
pub use error::ReadError;
pub use options::{Axis, Category, Decimal, Expected, Missing, ReadOptions};
pub use read::images::read_labelled_images;
pub use read::probabilities::{Probabilities, read_probabilities};
pub use read::source::{read, read_from, read_in_batches};
pub use remedy::{Remedy, Wording};
pub use roles::labels::sorted_class_names;
pub use trace::Trace;
pub use write::relabel::relabelled;
