use crate::support::{assert_mentions, data_path, labels, options, read};
use swlda_io::{Dataset, ReadError, ReadOptions, read_from};

fn format(name: &str, change: impl FnOnce(&mut ReadOptions)) -> Result<Dataset, ReadError> {
    swlda_io::read(data_path("formats").join(name), &options(change))
}

fn npy(kind: &str, shape: &str, body: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), body]
        .concat()
}

#[test]
fn more_saved_forms_give_the_same_data() {
    let clean = read("inputs/clean.csv");
    for set in [
        format("compressed-struct-char.mat", |_| ()),
        format("v73-cell.mat", |_| ()),
        format("ambiguous.mat", |options| options.features = Some("test".into())),
        format("big-endian.npy", |options| {
            options.labels_file = Some(data_path("formats/labels.npy"))
        }),
        format("second-sheet.xlsx", |options| options.sheet = Some("Wine".into())),
        format("second-sheet.xlsx", |_| ()),
    ] {
        let set = set.unwrap();
        assert_eq!((&set.values, labels(&set)), (&clean.values, labels(&clean)));
    }
}

#[test]
fn stacks_of_images_are_read_row_by_row() {
    for set in [read("formats/stack.mat"), read("formats/stack.npz")] {
        assert_eq!(set.values, (0..24).map(f64::from).collect::<Vec<_>>());
        assert_eq!((set.image_size, labels(&set)), (Some((3, 2)), vec!["1", "1", "2", "2"]));
    }
}

#[test]
fn every_numeric_type_in_both_byte_orders() {
    let one_and_minus_two: [(&str, &[u8], &[u8], f64); 7] = [
        ("i1", &[1], &[0xfe], -2.0),
        ("u2", &[0, 1], &[0xff, 0xfe], 65_534.0),
        ("i4", &1i32.to_be_bytes(), &(-2i32).to_be_bytes(), -2.0),
        ("i8", &1i64.to_be_bytes(), &(-2i64).to_be_bytes(), -2.0),
        ("f2", &[0x3c, 0], &[0xc0, 0], -2.0),
        ("f4", &1f32.to_be_bytes(), &(-2f32).to_be_bytes(), -2.0),
        (
            "f16",
            &(0x3fff_8000_0000_0000_0000u128).to_be_bytes(),
            &(0xc000_8000_0000_0000_0000u128).to_be_bytes(),
            -2.0,
        ),
    ];
    for (kind, label, value, expected) in one_and_minus_two {
        let big = [value, label].concat();
        let little = [label, value].concat().into_iter().rev().collect();
        for (order, body) in [('>', big), ('<', little)] {
            let file = npy(&format!("{order}{kind}"), "(1, 2)", &body);
            let set =
                read_from(&file[..], "", &options(|options| options.label = Some("2".into())))
                    .unwrap();
            assert_eq!((&set.values, labels(&set)), (&vec![expected], vec!["1"]), "{order}{kind}");
        }
    }
}

#[test]
fn what_cannot_be_read_says_the_way_on() {
    let error = |name| format(name, |_| ()).unwrap_err();
    assert_mentions(
        error("ambiguous.mat"),
        &["`features` with `label`", "train (12×3", "test (12×3"],
    );
    assert_mentions(error("pickled.npz"), &["pickled", "np.savez"]);
    assert_mentions(error("big-endian.npy"), &["`labels_file`"]);
    let notes = format("second-sheet.xlsx", |options| options.sheet = Some("Notes".into()));
    assert_mentions(notes.unwrap_err(), &["\"Notes\"", "`sheet`"]);
}

#[test]
fn claims_beyond_the_file_or_the_limit_are_refused() {
    let error = |file: &[u8]| read_from(file, "", &ReadOptions::default()).unwrap_err();
    assert_mentions(
        error(&npy("<f8", "(1000000, 1000)", &[0; 16])),
        &["claims 1000000000 values", "holds 2"],
    );
    assert_mentions(error(&npy("<f8", "(1000000000, 1000000)", &[])), &["limit"]);
    assert_mentions(error(b"\x93NUMPY\x02\x00\xff\xff\xff\xff"), &["header claims"]);
    for name in ["orl.npz", "digits.csv"] {
        let error =
            swlda_io::read(data_path(name), &options(|options| options.size_limit = 450_000))
                .unwrap_err();
        assert_mentions(error, &["limit", "`size_limit`"]);
    }
}
