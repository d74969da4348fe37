//! `swlda relabel`: the corrected copy, and the file of labels.

use crate::folder::Folder;
use crate::text::assert_contains;

/// The first row becomes the second class, and the third row is dropped.
fn relabelled(table: &[u8], flags: &str) -> Vec<u8> {
    let folder = Folder::new();
    folder.write("in.csv", table);
    folder.write("d.csv", "row,decision\n1,\"élm, red\"\n3,drop\n");
    folder.output(&format!("relabel in.csv --decisions d.csv -o out.csv{flags}"));
    std::fs::read(folder.0.path().join("out.csv")).unwrap()
}

#[test]
fn only_the_labels_and_the_dropped_rows_change() {
    let cases = [
        (
            "\u{feff}# trees\r\nnote,girth,kind\r\n\"a\r\n\"\"b\",1.50, ash \r\n\r\n\
             5\" x,2e0,\"élm, red\"\r\n\"c\nd\",3,ash\r\ne,4,ash",
            "\u{feff}# trees\r\nnote,girth,kind\r\n\"a\r\n\"\"b\",1.50,\"élm, red\"\r\n\r\n\
             5\" x,2e0,\"élm, red\"\r\ne,4,ash",
            "",
        ),
        (
            "note\tgirth\tkind\n\"a\t1\tash\nb\t2\télm, red\n\"c\t3\tash\nd\t4\tash\n",
            "note\tgirth\tkind\n\"a\t1\télm, red\nb\t2\télm, red\nd\t4\tash\n",
            "",
        ),
        (
            "kind;girth\rash;1,5\rélm, red;2,5\rash;3,5\rash;4,5\r",
            "kind;girth\rélm, red;1,5\rélm, red;2,5\rash;4,5\r",
            " --label kind",
        ),
        (
            " 1.5   ash\n 2.5\t\"élm, red\"\n 3.5 ash\n 4.5 ash\n",
            " 1.5   \"élm, red\"\n 2.5\t\"élm, red\"\n 4.5 ash\n",
            "",
        ),
        (
            "x,ash,\"élm, red\"\n1.5,1,0\n2.5,0,1\n3.5,1,0\n,1,0\n5.5,1,0\n",
            "x,ash,\"élm, red\"\n1.5,0,1\n2.5,0,1\n,1,0\n5.5,1,0\n",
            " --label 2,3 --missing drop",
        ),
    ];
    for (table, expected, flags) in cases {
        assert_eq!(String::from_utf8(relabelled(table.as_bytes(), flags)).unwrap(), expected);
    }

    let (table, expected, flags) = cases[1];
    let latin = |text: &str| text.chars().map(|letter| letter as u8).collect::<Vec<u8>>();
    assert_eq!(relabelled(&latin(table), flags), latin(expected));
    let wide = |text: &str| {
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>()
    };
    assert_eq!(relabelled(&wide(table), flags), wide(expected));
}

#[test]
fn other_formats_get_labels_that_are_read_back_as_advised() {
    for data in
        ["orl.npz", "cases/tables/trees.parquet", "cases/tables/trees.ods", "cases/files/gz_images"]
    {
        let folder = Folder::new();
        let before = folder.output(&format!("saliency {data} --method swlda-11"));
        let labels = crate::text::column(&before, 1);
        let other = labels[labels.len() - 1];
        folder.write("d.csv", format!("row,decision\n1,{other}\n2,drop\n"));
        folder.refuses(&format!("relabel {data} --decisions d.csv -o out.xlsx"), 2, ".csv");

        let notes = folder.notes(&format!("relabel {data} --decisions d.csv -o labels.csv"));
        let flags = notes.rsplit_once("passing ").unwrap().1.trim();
        let after = folder.output(&format!("saliency {data} --method swlda-11 {flags}"));
        assert_eq!(
            crate::text::column(&after, 1),
            [&["label", other], &labels[3..]].concat(),
            "{data}"
        );
        assert_contains(flags, "--missing drop");
    }
}
