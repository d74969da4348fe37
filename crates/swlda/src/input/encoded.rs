//! Data whose text has become features.

use crate::input::data::Data;
use faer::Mat;
use std::borrow::Cow;
use std::sync::Arc;
use swlda_core::{Error, Monitor};
use swlda_text::TextMap;

/// Data whose text, if it has any, has become features.
pub struct Encoded<'a> {
    given: &'a Data<'a>,
    text: Option<(Arc<TextMap>, Mat<f64>)>,
}

impl<'a> Encoded<'a> {
    /// Learns the features from the `chosen` rows that count, and makes them for all.
    pub(crate) fn learn(
        given: &'a Data<'a>,
        chosen: impl Fn(usize) -> bool,
        monitor: Monitor,
    ) -> Result<Self, Error> {
        let Some(texts) = &given.texts else { return Ok(Self { given, text: None }) };
        let training = given.counted_rows().filter(|&row| chosen(row));
        let training = training.map(|row| texts.rows[row].as_str()).collect();
        let map = TextMap::learn(texts.columns.clone(), training, monitor)?;
        Self::by_map(given, Some(&Arc::new(map)))
    }

    pub(crate) fn by_map(given: &'a Data<'a>, map: Option<&Arc<TextMap>>) -> Result<Self, Error> {
        let Some((texts, map)) = given.texts.as_ref().zip(map) else {
            return Ok(Self { given, text: None });
        };
        if given.rows().width() + map.width() == 0 {
            return Err(Error::Invalid(
                "no two texts have a word or a run of letters in common".into(),
            ));
        }
        Ok(Self { given, text: Some((map.clone(), texts.features(given.rows(), map)?)) })
    }

    /// The data, which has only features.
    pub fn data(&self) -> Cow<'_, Data<'_>> {
        let Some((map, values)) = &self.text else { return Cow::Borrowed(self.given) };
        let mut data = self.given.clone();
        data.features = values.transpose().into();
        data.texts = None;
        data.columns.text = Some(map.clone());
        if let Some(names) = &mut data.feature_names {
            names.extend(map.feature_names());
        }
        Cow::Owned(data)
    }
}

/// For each class, up to `count` words that mark its texts.
pub fn telling_words(data: &Data, count: usize) -> Option<Vec<Vec<String>>> {
    let texts = data.texts()?;
    let rows = data.counted_rows().map(|row| (texts[row].as_str(), data.classes()[row]));
    Some(swlda_text::telling_words(rows, data.class_names().len(), count))
}
