use crate::support::{Table, assert_close, data_path, options};
use serde_json::{Value, json};
use swlda::{FORMAT_VERSION, Model, ModelFileError, Settings, write_atomically};

#[test]
fn every_released_format_opens_whole_and_predicts_as_it_did() {
    let wine = Table::bundled("wine.csv").select((0..178).step_by(20));
    for version in 1..=FORMAT_VERSION {
        for method in ["adaptive", "swlda-42", "adaptive-kernel"]
            .into_iter()
            .take(if version == 1 { 2 } else { 3 })
        {
            let path = data_path(&format!("models/v{version}-{method}.json"));
            let model = Model::load(&path).unwrap();
            let saved = swlda_io::read(
                path.with_extension("csv"),
                &options(|options| options.label = Some("predicted".into())),
            )
            .unwrap();
            assert_close(
                wine.probabilities(&model).as_ref(),
                swlda::matrix(&saved.values, 3).unwrap(),
                1e-12,
                method,
            );
            assert_eq!(
                (model.settings().method.name(), model.feature_name(0).as_str()),
                (method, "alcohol")
            );
            // Each figure of the file is still there once it is saved again.
            let [old, new] = [std::fs::read_to_string(&path).unwrap(), model.to_json()]
                .map(|text| serde_json::from_str::<Value>(&text).unwrap());
            for (name, value) in old.as_object().unwrap() {
                if !["format_version", "metadata"].contains(&name.as_str()) {
                    assert_kept(value, &new[name]);
                }
            }
            // Some of the metadata has moved to `columns`, and is still read as it was.
            let saved_again = Model::from_json(&model.to_json()).unwrap();
            for (key, text) in old["metadata"].as_object().unwrap() {
                assert_eq!(saved_again.metadata(key), text.as_str());
            }
            if version == FORMAT_VERSION {
                assert_eq!(model.to_json(), std::fs::read_to_string(path).unwrap());
            }
        }
    }
}

#[test]
fn damaged_files_get_clear_errors() {
    let text = Table::blobs(1, (30, 3), 3, 1.0).fit(&Settings::default()).to_json();
    for length in 0..text.len() - 1 {
        assert!(
            matches!(Model::from_json(&text[..length]), Err(ModelFileError::Truncated)),
            "{length}"
        );
    }
    let edited = |pointer: &str, value: Value| {
        let mut file: Value = serde_json::from_str(&text).unwrap();
        *file.pointer_mut(pointer).unwrap() = value;
        Model::from_json(&file.to_string()).unwrap_err()
    };
    assert!(matches!(
        edited("/format_version", json!(99)),
        ModelFileError::NewerVersion { found: 99 }
    ));
    assert!(matches!(edited("/format", json!("other")), ModelFileError::NotAModel));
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
        assert!(matches!(edited(pointer, value), ModelFileError::Inconsistent(_)), "{pointer}");
    }
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.json");
    std::fs::write(&path, "old").unwrap();
    write_atomically(&path, |out| {
        out.write_all(b"new").and(Err(std::io::Error::other("disk full")))
    })
    .unwrap_err();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

fn assert_kept(old: &Value, new: &Value) {
    match old.as_object() {
        Some(fields) => fields.iter().for_each(|(name, value)| assert_kept(value, &new[name])),
        None => assert_eq!(old, new),
    }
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
        assert_eq!(
            write_atomically(&link, |out| out.write_all(b"new")).is_ok(),
            can_write,
            "{name}"
        );
        assert!(link.is_symlink(), "{name}");
    }
    assert_eq!(std::fs::read(folder.path().join("new.json")).unwrap(), b"new");
}
