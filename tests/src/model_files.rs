//! Model files: those of earlier formats, damaged ones, and how they are written.

use crate::support::{Table, assert_close, data_path, options};
use serde_json::{Value, json};
use std::fs;
use std::io::{self, Write};
use std::path::Path;
use swlda::{FORMAT_VERSION, Method, Model, ModelFileError, Settings, matrix, write_atomically};

/// Asserts that `new` has each value of `old`. It may have more fields.
fn assert_kept(old: &Value, new: &Value, place: &str) {
    let Some(fields) = old.as_object() else {
        return assert_eq!(old, new, "{place}");
    };
    for (name, value) in fields {
        assert_kept(value, &new[name], &format!("{place}/{name}"));
    }
}

/// Asserts that all that a file holds is still there once it is loaded and saved again.
fn assert_opens_whole(path: &Path) {
    let old: Value = serde_json::from_str(&fs::read_to_string(path).unwrap()).unwrap();
    let saved_again = Model::load(path).unwrap().to_json();
    let new: Value = serde_json::from_str(&saved_again).unwrap();
    for (name, value) in old.as_object().unwrap() {
        if !["format_version", "metadata"].contains(&name.as_str()) {
            assert_kept(value, &new[name], &format!("{}: {name}", path.display()));
        }
    }
    // Some of the metadata has moved to `columns`, and is still read as it was.
    let model = Model::from_json(&saved_again).unwrap();
    for (key, text) in old["metadata"].as_object().unwrap() {
        assert_eq!(model.metadata(key), text.as_str(), "{}", path.display());
    }
}

fn check_saved_wine_model(version: u64, method: Method) {
    let name = format!("models/v{version}-{method}.json");
    let path = data_path(&name);
    let model = Model::load(&path).unwrap();
    assert_eq!(model.settings().method, method);
    assert_eq!(model.feature_name(0), "alcohol");

    let labelled = options(|options| options.label = Some("predicted".into()));
    let saved = swlda_io::read(path.with_extension("csv"), &labelled).unwrap();
    let wine = Table::bundled("wine.csv").select((0..178).step_by(20));
    let expected = matrix(&saved.values, 3).unwrap();
    assert_close(wine.probabilities(&model).as_ref(), expected, 1e-12, name);

    assert_opens_whole(&path);
    if version == FORMAT_VERSION {
        assert_eq!(model.to_json(), fs::read_to_string(path).unwrap());
    }
}

#[test]
fn every_released_format_opens_whole_and_predicts_as_it_did() {
    for version in 1..=FORMAT_VERSION {
        check_saved_wine_model(version, Method::Adaptive);
        check_saved_wine_model(version, Method::Swlda42);
        // The kernel method came with format 2.
        if version >= 2 {
            check_saved_wine_model(version, Method::AdaptiveKernel);
        }
    }
}

#[test]
fn models_with_selection_landmarks_categories_and_fills_open_whole() {
    for name in ["selected", "curved", "straight", "fills", "categories", "combined", "numbered"] {
        assert_opens_whole(&data_path(&format!("../releases/24093ea/{name}.json")));
    }
}

#[test]
fn models_with_text_and_unskewing_or_fitted_in_passes_open_whole() {
    for name in ["text", "unskewed", "combined", "passes"] {
        assert_opens_whole(&data_path(&format!("../releases/dc26532/{name}.json")));
    }
}

fn sound_file() -> String {
    Table::blobs(1, (30, 3), 3, 1.0).fit(&Settings::default()).to_json()
}

#[test]
fn a_file_that_is_cut_anywhere_is_called_truncated() {
    let text = sound_file();
    // The last byte is a line break, which the file can do without.
    for length in 0..text.len() - 1 {
        let outcome = Model::from_json(&text[..length]);
        assert!(matches!(outcome, Err(ModelFileError::Truncated)), "{length}");
    }
}

#[test]
fn edited_files_get_clear_errors() {
    let sound: Value = serde_json::from_str(&sound_file()).unwrap();
    let error_with = |pointer: &str, value: Value| {
        let mut file = sound.clone();
        *file.pointer_mut(pointer).unwrap() = value;
        Model::from_json(&file.to_string()).unwrap_err()
    };
    let newer = error_with("/format_version", json!(99));
    assert!(matches!(newer, ModelFileError::NewerVersion { found: 99 }), "{newer}");
    let foreign = error_with("/format", json!("other"));
    assert!(matches!(foreign, ModelFileError::NotAModel), "{foreign}");
    for (pointer, value) in [
        ("/classes", json!(["a", "b"])),
        ("/classes", json!(["a", "b", "a"])),
        ("/image_size", json!([2, 2])),
        ("/transform_components", json!(3)),
        ("/discriminant/projection/1", json!([1.0])),
        ("/discriminant/scale", json!([1.0])),
        ("/discriminant/offsets", json!([])),
        ("/discriminant/doubt", json!(2.0)),
        ("/discriminant/priors/0", json!(-1.0)),
        ("/discriminant/center/0", json!(null)),
    ] {
        assert!(matches!(error_with(pointer, value), ModelFileError::Inconsistent(_)), "{pointer}");
    }
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.json");
    fs::write(&path, "old").unwrap();
    let fail_halfway = |out: &mut dyn Write| {
        out.write_all(b"new")?;
        Err(io::Error::other("disk full"))
    };
    write_atomically(&path, fail_halfway).unwrap_err();
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through_and_never_replaced() {
    let folder = tempfile::tempdir().unwrap();
    for (name, target, can_write) in [
        ("dangling", "new.json", true),
        ("lost", "absent/new.json", false),
        ("circle", "circle", false),
    ] {
        let link = folder.path().join(name);
        std::os::unix::fs::symlink(target, &link).unwrap();
        let outcome = write_atomically(&link, |out| out.write_all(b"new"));
        assert_eq!(outcome.is_ok(), can_write, "{name}");
        assert!(link.is_symlink(), "{name}");
    }
    assert_eq!(fs::read(folder.path().join("new.json")).unwrap(), b"new");
}
