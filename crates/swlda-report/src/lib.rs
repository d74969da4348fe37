//! What people read and look at: the HTML report, the picture of the discriminant plane, and
//! results in words and tables. The command line and Python share it.
//!
//! ```
//! use swlda::{Data, Folds, Monitor, Settings, matrix};
//! use swlda_report::{Subject, page};
//!
//! let value = |row: i32| f64::from(row / 20 * 9) + f64::from(row).sin();
//! let values: Vec<f64> = (0..40).map(value).collect();
//! let labels: Vec<i32> = (0..40).map(|row| row / 20).collect();
//! let data = Data::new(matrix(&values, 1)?, &labels)?;
//! let model = Settings::default().fit(&data)?.model;
//! let subject = Subject::new("example", &data, &model);
//! let folds = Folds::stratified(&data, 5, Some(0));
//! let html = page(&subject, &Settings::default(), folds, Monitor::default())?;
//! assert!(html.contains("can be told apart"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod page;
mod pictures;
mod text;

pub use error::ReportError;
pub use page::findings::Subject;
pub use page::render::page;
pub use pictures::geometry::{Arrow, Point, class_ellipses, feature_arrows};
pub use pictures::plane::plane_svg;
pub use text::audit::audit_summary;
pub use text::evaluation::{evaluation_json, evaluation_text};
pub use text::facts::{NO_SIGNAL, model_facts};
pub use text::review::review_summary;
pub use text::statistics::statistics_text;
pub use text::wording::{counted, interval, percent, printable, some_of, table};
