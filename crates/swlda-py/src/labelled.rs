//! Labelled rows, as Python hands them over.

use crate::arrays::Features;
use crate::frames::DesignMatrix;
use crate::library_error;
use numpy::{PyReadonlyArray1, PyUntypedArrayMethods};
use pyo3::prelude::*;
use swlda::{Data, Error, Rows};

/// The fields of `_data.Labelled`.
#[derive(FromPyObject)]
pub struct Labelled<'py> {
    features: Features<'py>,
    indices: PyReadonlyArray1<'py, usize>,
    class_names: Vec<String>,
    feature_names: Option<Vec<String>>,
    weights: Option<PyReadonlyArray1<'py, f64>>,
    groups: Option<PyReadonlyArray1<'py, usize>>,
    design: Option<Bound<'py, DesignMatrix>>,
    positions: Option<PyReadonlyArray1<'py, usize>>,
    texts: Vec<(String, Vec<String>)>,
    pub fills_missing: bool,
}

impl Labelled<'_> {
    pub fn data(&self) -> PyResult<Data<'_>> {
        self.data_of(self.features.rows()?).map_err(self.error_placer()).map_err(library_error)
    }

    /// Where each row stood in the user's table, of which some rows may have been dropped.
    pub fn positions(&self) -> Vec<usize> {
        match &self.positions {
            Some(positions) => positions.as_array().to_vec(),
            None => (0..self.indices.len()).collect(),
        }
    }

    /// Gives the function that renumbers an error's row as in the user's table.
    pub fn error_placer(&self) -> impl Fn(Error) -> Error + Send + Sync + use<> {
        let positions = self.positions.as_ref().map(|positions| positions.as_array().to_vec());
        move |error| match &positions {
            Some(positions) => error.relocated(|row| positions[row], |column| column),
            None => error,
        }
    }

    fn data_of<'a>(&self, rows: Rows<'a>) -> Result<Data<'a>, Error> {
        let classes = self.indices.as_array().to_vec();
        let mut data =
            Data::from_rows(rows, classes, self.class_names.clone())?.with_text(&self.texts)?;
        if let Some(weights) = &self.weights {
            data = data.with_weights(weights.as_array().to_vec())?;
        }
        if let Some(groups) = &self.groups {
            data = data.with_groups(&groups.as_array().to_vec())?;
        }
        if let Some(names) = &self.feature_names {
            data = data.with_feature_names(names.clone())?;
        }
        if let Some(design) = &self.design {
            let design = &design.get().0;
            data = data.with_categories(design.categories().to_vec())?;
            if let Some(is_feature) = design.feature_columns() {
                data = data.with_feature_columns(is_feature.to_vec())?;
            }
        }
        Ok(data)
    }
}
