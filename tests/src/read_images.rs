use crate::support::{assert_mentions, labels, options};
use image::{GrayImage, Luma, Rgb, RgbImage};
use std::path::Path;
use swlda_io::{ReadOptions, read};

fn save(folder: &Path, name: &str, (width, height): (u32, u32)) {
    let path = folder.join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    let level = |x: u32, y: u32| (100 + x + 4 * y) as u8;
    if name.ends_with("gif") || name.ends_with("bmp") {
        RgbImage::from_fn(width, height, |x, y| Rgb([level(x, y); 3])).save(path).unwrap();
    } else {
        GrayImage::from_fn(width, height, |x, y| Luma([level(x, y)])).save(path).unwrap();
    }
}

#[test]
fn every_format_gives_the_same_grey_levels() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a/10.png", "a/2.pgm", "a/3.tiff", "b/1.bmp", "b/2.gif", "b/3.jpg"] {
        save(folder.path(), name, (4, 2));
    }
    std::fs::write(folder.path().join("a/README"), "BMI is not recorded").unwrap();
    let set = read(folder.path(), &ReadOptions::default()).unwrap();
    assert_eq!((set.image_size, labels(&set)), (Some((4, 2)), vec!["a", "a", "a", "b", "b", "b"]));
    assert!(set.files.as_ref().unwrap()[2].ends_with("10.png"));
    assert_mentions(&set.notes[0], &["README"]);
    for (at, value) in set.values.iter().enumerate() {
        let lossy = if at >= 40 { 3.0 } else { 0.0 };
        assert!((value - (100 + at % 8) as f64).abs() <= lossy, "{at}: {value}");
    }
}

#[test]
fn sizes_must_agree_unless_resized() {
    let folder = tempfile::tempdir().unwrap();
    save(folder.path(), "a/1.png", (8, 8));
    save(folder.path(), "b/1.png", (4, 4));
    assert_mentions(
        read(folder.path(), &ReadOptions::default()).unwrap_err(),
        &["1.png", "4×4", "8×8", "`resize`"],
    );
    let means =
        read(folder.path(), &options(|options| options.resize = Some((1, 1)))).unwrap().values;
    assert!((means[0] - 117.5).abs() < 1e-3 && (means[1] - 107.5).abs() < 1e-3, "{means:?}");
    std::fs::write(folder.path().join("a/0.png"), b"\x89PNG\r\n\x1a\n").unwrap();
    assert_mentions(
        read(folder.path(), &ReadOptions::default()).unwrap_err(),
        &["0.png", "damaged"],
    );
}

#[test]
fn a_pattern_labels_a_flat_folder() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["KA.AN1.39.tiff", "KA.HA1.29.tiff", "KL.AN2.168.tiff"] {
        save(folder.path(), name, (2, 2));
    }
    assert_mentions(
        read(folder.path(), &ReadOptions::default()).unwrap_err(),
        &["`label_pattern`"],
    );
    let by_pattern = options(|options| {
        options.label_pattern = Some(r"^(?<who>..)\.(?<label>..)".into());
        options.group = Some("who".into());
    });
    let set = read(folder.path(), &by_pattern).unwrap();
    assert_eq!((labels(&set), &set.groups), (vec!["AN", "HA", "AN"], &Some(vec![0, 0, 1])));
}
