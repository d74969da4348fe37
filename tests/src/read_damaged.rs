//! Truncated or altered files give an error or a consistent data set, and never a panic.

use crate::support::{data_path, options, seeded};
use proptest::prelude::*;
use proptest::sample::Index;
use std::sync::LazyLock;

static FILES: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let paths = ["inputs", "formats"]
        .into_iter()
        .flat_map(|folder| data_path(folder).read_dir().unwrap())
        .map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths
        .map(|path| (path.file_name().unwrap().display().to_string(), std::fs::read(path).unwrap()))
        .collect();
    for name in ["a.png", "a.bmp", "a.gif", "a.tiff", "a.jpg", "a.ppm"] {
        let mut bytes = std::io::Cursor::new(Vec::new());
        image::RgbImage::new(3, 1)
            .write_to(&mut bytes, image::ImageFormat::from_path(name).unwrap())
            .unwrap();
        files.push((name.into(), bytes.into_inner()));
    }
    files.sort();
    files
});

proptest! {
    #![proptest_config(seeded(6000))]

    #[test]
    fn readers_survive_damage(
        file: Index,
        cut in prop::option::weighted(0.3, any::<Index>()),
        changes in prop::collection::vec((any::<Index>(), prop_oneof![any::<u8>(), prop::sample::select(&b"\0\xff\x01\",;\n# "[..])]), 0..4),
        for_model: bool,
    ) {
        let (name, mut bytes) = file.get(&FILES).clone();
        changes.into_iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = byte);
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        let options = options(|options| {
            options.size_limit = 1 << 22;
            options.expected = for_model.then(Default::default);
            options.expected.iter_mut().for_each(|expected| expected.width = 3);
        });
        match swlda_io::read_from(&bytes[..], &name, &options) {
            Ok(set) => {
                prop_assert_eq!(set.values.len(), set.row_count() * set.width);
                prop_assert_eq!(set.classes.len(), if for_model { 0 } else { set.row_count() });
                prop_assert!(set.values.iter().all(|value| value.is_finite()));
            }
            Err(error) => prop_assert!(error.file == name && !error.cause.is_empty()),
        }
    }
}
