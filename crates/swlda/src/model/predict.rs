//! Passes rows through a model's stages.

use crate::frame::error::FrameError;
use crate::frame::matching::Schema;
use crate::frame::table::Frame;
use crate::input::data::Data;
use crate::input::encoded::Encoded;
use crate::input::texts::Texts;
use crate::model::fitted::Model;
use crate::model::stages::Stage;
use faer::{Mat, MatRef};
use swlda_core::{Error, Output, Rows};
use swlda_text::TextMap;

impl Model {
    /// Makes the features that the model uses from the columns of a table, as rows × features.
    ///
    /// Columns are found by name, and others are ignored. If this table or the training table has
    /// no names, it must have the columns of the training table, or just those that were features.
    ///
    /// # Errors
    /// If a column is absent, a level is new, or a value is missing and the model has no
    /// [fills](Self::fills).
    pub fn encode(&self, frame: &Frame) -> Result<Mat<f64>, FrameError> {
        let width = self.offered_count() - self.columns.text_width();
        let names = self.offered_names().map(|names| &names[..width]);
        let texts = self.text().map_or(&[][..], TextMap::columns);
        let schema = Schema { columns: &self.columns, names, width, texts };
        let selected = self.selection().filter(|_| texts.is_empty());
        let design =
            schema.encode(frame, selected.map(|selection| selection.features.as_slice()))?;
        if self.fills.is_none() {
            design.check_complete()?;
        }
        if texts.is_empty() {
            return Ok(design.into_matrix());
        }
        let all = self.append_text(design.matrix().into(), design.texts())?;
        let kept = self.selection().and_then(|selection| selection.apply(all.as_ref().into()));
        Ok(kept.map_or(all, |kept| kept.transpose().to_owned()))
    }

    /// All the features that the model was offered, as rows × features. They are the `others`,
    /// followed by those of the text. `texts` has the name and the cells of each of its columns.
    ///
    /// # Errors
    /// If the model takes other columns of text, or the rows do not match the cells.
    pub fn append_text(
        &self,
        others: Rows,
        texts: &[(String, Vec<String>)],
    ) -> Result<Mat<f64>, Error> {
        let Some((map, joined)) = self.text().zip(Texts::new(texts, others.count())?) else {
            return Err(Error::Invalid("both the model and the rows must have text".into()));
        };
        Error::check_length("columns of text", texts.len(), map.columns().len())?;
        Ok(joined.features(others, map)?.transpose().to_owned())
    }

    /// The data with the features that this model makes of its text.
    #[doc(hidden)]
    pub fn encode_data<'a>(&self, data: &'a Data<'a>) -> Result<Encoded<'a>, Error> {
        Encoded::by_map(data, self.columns.text.as_ref())
    }

    /// Each row's likeliest class, by name.
    pub fn predict(&self, rows: MatRef<'_, f64>) -> Result<Vec<&str>, Error> {
        let classes = self.predict_indices(rows)?;
        Ok(classes.into_iter().map(|class| self.classes[class].as_str()).collect())
    }

    /// Each row's likeliest class, as an index into [`class_names`](Self::class_names).
    pub fn predict_indices(&self, rows: MatRef<'_, f64>) -> Result<Vec<usize>, Error> {
        let classes = self.apply(rows.into(), Output::Class)?;
        Ok(classes.into_iter().map(|class| class as usize).collect())
    }

    /// The probability of each class, as rows × classes.
    pub fn predict_proba(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.output_matrix(rows, Output::Probabilities)
    }

    /// The logarithms of the class probabilities, which stay accurate where those underflow.
    pub fn predict_log_proba(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.output_matrix(rows, Output::LogProbabilities)
    }

    /// The score of each class, as rows × classes. Scores are log-probabilities up to a constant
    /// in each row. For a linear method they are linear in the features.
    pub fn decision_function(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.output_matrix(rows, Output::Scores)
    }

    /// The projected rows, as rows × [`transform_components`](Self::transform_components).
    pub fn transform(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.output_matrix(rows, Output::Projection)
    }

    /// For each row, the probability that a member of its predicted class lies at least this far
    /// out. About 5% of ordinary rows fall under 0.05. It fails unless the discriminant
    /// [has typicality](crate::Discriminant::has_typicality).
    pub fn typicality(&self, rows: MatRef<'_, f64>) -> Result<Vec<f64>, Error> {
        self.apply(rows.into(), Output::Typicality)
    }

    /// Computes any output, for rows that are stored in any way. The result has
    /// [`output_width`](Self::output_width) numbers for each row in turn.
    ///
    /// A model with a [`selection`](Self::selection) takes all the features, or just the kept ones.
    pub fn apply(&self, rows: Rows, output: Output) -> Result<Vec<f64>, Error> {
        let values = self.apply_stages(&self.stages(), rows, output)?;
        let computed = self.discriminant.output_width(output);
        let wanted = self.output_width(output);
        if computed == wanted {
            return Ok(values);
        }
        Ok(values.chunks_exact(computed).flat_map(|row| &row[..wanted]).copied().collect())
    }

    /// How many numbers an output has for each row.
    pub fn output_width(&self, output: Output) -> usize {
        if output == Output::Projection {
            self.transform_components
        } else {
            self.discriminant.output_width(output)
        }
    }

    /// Applies `stages` in order, then any feature map, and then the discriminant.
    fn apply_stages(
        &self,
        stages: &[&dyn Stage],
        rows: Rows,
        output: Output,
    ) -> Result<Vec<f64>, Error> {
        let Some((stage, later)) = stages.split_first() else {
            return match &self.landmarks {
                Some(landmarks) => landmarks.apply(&self.discriminant, rows, output),
                None => self.discriminant.apply(rows, output),
            };
        };
        match stage.apply(rows) {
            None => self.apply_stages(later, rows, output),
            Some(changed) => self
                .apply_stages(later, changed.transpose().into(), output)
                .map_err(|error| error.relocated(|row| row, |column| stage.source_column(column))),
        }
    }

    fn output_matrix(&self, rows: MatRef<'_, f64>, output: Output) -> Result<Mat<f64>, Error> {
        let values = self.apply(rows.into(), output)?;
        let width = self.output_width(output);
        Ok(MatRef::from_row_major_slice(&values, rows.nrows(), width).to_owned())
    }
}
