//! Truncated or altered files give an error or a consistent data set: never a panic in our own
//! parsers, even one that is caught, and never a large allocation.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::path::Path;
use std::sync::Mutex;
use swlda_io::{Expected, ReadOptions};

const CHANGES_TO_EACH_FILE: u32 = 250;
const TELLING_BYTES: &[u8] = b"\0\xff\x7f\x01\",;\n# 09-:{'";
const MOST_GROWTH_KIB: u64 = 1 << 20;

static OWN_PANICS: Mutex<Vec<String>> = Mutex::new(Vec::new());

fn files() -> Vec<(String, Vec<u8>)> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("data");
    let paths = ["inputs", "formats", "cases/tables", "cases/files", "cases/found", "cases/typed"]
        .into_iter()
        .flat_map(|folder| data.join(folder).read_dir().unwrap())
        .map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths
        .filter_map(|path| {
            Some((path.file_name()?.display().to_string(), std::fs::read(&path).ok()?))
        })
        .collect();
    for name in ["a.png", "a.bmp", "a.gif", "a.tiff", "a.jpg", "a.ppm"] {
        let mut bytes = std::io::Cursor::new(Vec::new());
        image::RgbImage::new(3, 1)
            .write_to(&mut bytes, image::ImageFormat::from_path(name).unwrap())
            .unwrap();
        files.push((name.into(), bytes.into_inner()));
    }
    files.push((
        "sparse.arff".into(),
        b"@relation r\n@attribute a real\n@attribute class {n,'y'}\n@data\n{0 2}\n{0 4, 1 y}\n"
            .into(),
    ));
    files.retain(|file| file.1.len() < 20_000);
    files.sort();
    files
}

/// The most memory that the process has asked for, used or not, where Linux tells.
fn peak_kib() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.split_once("VmPeak:")?.1.split_whitespace().next()?.parse().ok()
}

fn check(name: &str, bytes: &[u8], for_model: bool) -> Result<(), TestCaseError> {
    let mut options = ReadOptions::default();
    let mut expected = Expected::default();
    expected.width = 3;
    options.size_limit = 1 << 22;
    options.expected = for_model.then_some(expected);
    let before = peak_kib();
    match swlda_io::read_from(bytes, name, &options) {
        Ok(set) => {
            prop_assert_eq!(set.values.len(), set.row_count() * set.width);
            prop_assert_eq!(set.classes.len(), if for_model { 0 } else { set.row_count() });
            prop_assert!(set.values.iter().all(|value| value.is_finite()));
        }
        Err(error) => prop_assert!(error.file == name && !error.cause.is_empty()),
    }
    prop_assert_eq!(std::mem::take(&mut *OWN_PANICS.lock().unwrap()), Vec::<String>::new());
    prop_assert!(peak_kib() <= before.map(|before| before + MOST_GROWTH_KIB), "a large allocation");
    Ok(())
}

/// Chance seldom hits the one byte that matters, so the text formats get every telling change.
fn change_each_byte((name, whole): &(String, Vec<u8>)) -> Option<String> {
    let is_text = [".arff", ".libsvm", ".mtx"].iter().any(|extension| name.ends_with(extension));
    let mut changes = (0..whole.len())
        .filter(|_| is_text)
        .flat_map(|at| TELLING_BYTES.iter().map(move |&byte| (at, byte)));
    changes.find_map(|(at, byte)| {
        let outcome = check(name, &[&whole[..at], &[byte], &whole[at + 1..]].concat(), false);
        outcome.err().map(|error| format!("{name}, byte {at}: {error}"))
    })
}

#[test]
fn readers_survive_damage() {
    // Each thread's first allocation reserves an arena, which must not count.
    rayon::broadcast(|_| std::hint::black_box(vec![0u8; 1024]));
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(|panic| {
        if panic.location().is_some_and(|place| place.file().contains("swlda-io")) {
            OWN_PANICS.lock().unwrap().push(panic.to_string());
        }
    }));
    let byte = prop_oneof![any::<u8>(), prop::sample::select(TELLING_BYTES)];
    let damage = (
        prop::option::weighted(0.3, any::<Index>()),
        prop::collection::vec((any::<Index>(), byte), 0..4),
        any::<bool>(),
    );
    let try_file = |(name, whole): (String, Vec<u8>)| {
        let config = Config {
            cases: CHANGES_TO_EACH_FILE,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        };
        let outcome = TestRunner::new(config).run(&damage, |(cut, changes, for_model)| {
            let mut bytes = whole.clone();
            for (place, byte) in changes {
                *place.get_mut(&mut bytes) = byte;
            }
            bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
            check(&name, &bytes, for_model)
        });
        outcome.err().map(|error| format!("{name}: {error}"))
    };
    let failures: Vec<String> = files()
        .iter()
        .filter_map(change_each_byte)
        .chain(files().into_iter().filter_map(try_file))
        .collect();
    std::panic::set_hook(report);
    assert!(failures.is_empty(), "{failures:#?}");
}
