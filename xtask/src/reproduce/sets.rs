//! Finds the paper's data sets in a folder.

use super::paper::PaperSet;
use crate::files::{entries_below, file_name, in_project};
use anyhow::{Context, Result};
use regex::Regex;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use swlda_io::{Dataset, ReadOptions};

/// The (width, height) that folders of images are scaled to.
const IMAGE_SIZE: (u32, u32) = (30, 40);
/// Files with these extensions may bear a set's name, but do not hold its rows.
const NOT_DATA: [&str; 8] = ["md", "pdf", "html", "json", "zip", "tar", "tgz", "m"];

/// One of the paper's sets, as it was found.
pub struct FoundSet {
    pub name: &'static str,
    /// The name of its file or folder.
    pub file: String,
    pub data: Dataset,
    /// Each row's person, if the classes are expressions and the names of the files tell it.
    pub people: Option<Vec<String>>,
}

/// Reads the set if it is in `folder` or is bundled.
pub fn load(set: &PaperSet, folder: Option<&Path>) -> Result<Option<FoundSet>> {
    let Some(path) = find(set, folder)? else { return Ok(None) };
    let data =
        read(set, &path).with_context(|| format!("reading {} as {}", path.display(), set.name))?;
    Ok(Some(FoundSet { name: set.name, file: file_name(&path), people: people(set, &data)?, data }))
}

fn people(set: &PaperSet, data: &Dataset) -> Result<Option<Vec<String>>> {
    let Some((pattern, files)) = set.person_pattern.zip(data.files.as_ref()) else {
        return Ok(None);
    };
    let pattern = Regex::new(pattern)?;
    let person = |file: &String| {
        let name = file_name(Path::new(file));
        Some(pattern.find(&name)?.as_str().trim_end_matches(['.', '-']).to_string())
    };
    Ok(files.iter().map(person).collect())
}

fn find(set: &PaperSet, folder: Option<&Path>) -> Result<Option<PathBuf>> {
    let bundled = (set.name == "ORL").then(|| in_project("tests/data/orl.npz"));
    let Some(folder) = folder else { return Ok(bundled) };
    let pattern = Regex::new(set.file_name)?;
    let could_be_the_set = |path: &PathBuf| {
        let name = file_name(path).to_lowercase();
        let is_data = !NOT_DATA.iter().any(|extension| name.ends_with(&format!(".{extension}")));
        pattern.is_match(&name) && is_data && !name.contains("readme")
    };
    Ok(entries_below(folder, 3)?.into_iter().find(could_be_the_set).or(bundled))
}

fn read(set: &PaperSet, path: &Path) -> Result<Dataset> {
    if path.is_dir() {
        return read_folder(set, path);
    }
    Ok(swlda_io::read(path, &ReadOptions::default())?)
}

/// Reads a folder's only array file, or else its images. Their labels come from the set's own
/// layout where that is recognised, and otherwise from a subfolder for each class.
fn read_folder(set: &PaperSet, folder: &Path) -> Result<Dataset> {
    let files: Vec<PathBuf> =
        entries_below(folder, 6)?.into_iter().filter(|path| path.is_file()).collect();
    let arrays: Vec<&PathBuf> = files
        .iter()
        .filter(|path| {
            [".mat", ".npz"].iter().any(|extension| file_name(path).ends_with(extension))
        })
        .collect();
    let mut options = ReadOptions::default();
    if let [only] = arrays[..] {
        return Ok(swlda_io::read(only, &options)?);
    }
    options.resize = Some(IMAGE_SIZE);
    let frames = labelled_frames(&files)?;
    if !frames.is_empty() {
        return Ok(swlda_io::read_labelled_images(&frames, &options)?);
    }
    if let Some(pattern) = set.label_pattern {
        let regex = Regex::new(pattern)?;
        let in_use = files.iter().any(|path| {
            regex.is_match(&file_name(path)) || regex.is_match(&path.to_string_lossy())
        });
        options.label_pattern = in_use.then(|| pattern.into());
    }
    Ok(swlda_io::read(folder, &options)?)
}

/// CK+ labels the last frame `NAME.png` of a sequence in `NAME_emotion.txt`, in a tree of its own.
fn labelled_frames(files: &[PathBuf]) -> Result<Vec<(PathBuf, String)>> {
    let by_name: HashMap<String, &PathBuf> =
        files.iter().map(|path| (file_name(path), path)).collect();
    let mut frames = Vec::new();
    for path in files {
        if let Some(frame) = file_name(path).strip_suffix("_emotion.txt") {
            let image = by_name
                .get(&format!("{frame}.png"))
                .with_context(|| format!("{} has no image", path.display()))?;
            frames.push((image.to_path_buf(), std::fs::read_to_string(path)?));
        }
    }
    Ok(frames)
}

#[cfg(test)]
mod tests {
    use super::super::paper::SETS;
    use super::*;

    #[test]
    fn each_sets_own_layout_gives_its_classes() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, content: &[u8]| {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        };
        let images = [
            "BU_3DFE/F0001/F0001_AN04WH_F2D.bmp",
            "BU_3DFE/F0001/F0001_NE00WH_F2D.bmp",
            "BU_3DFE/F0001/F0001_HA01WH_F2D.bmp",
            "CK+/cohn-kanade-images/S005/001/S005_001_00000001.png",
            "CK+/cohn-kanade-images/S005/001/S005_001_00000011.png",
            "jaffe/KA.AN1.39.tiff",
            "jaffe/KA.HA2.30.tiff",
            "att_faces/s1/1.pgm",
            "att_faces/s2/1.pgm",
            "CroppedYale/yaleB01/yaleB01_P00A+000E+00.pgm",
            "CroppedYale/yaleB02/yaleB02_P00_Ambient.pgm",
            "AR/M-001-01.bmp",
            "AR/W-001-01.bmp",
        ];
        images.iter().for_each(|name| write(name, b"P5 2 1 255 \x01\x02"));
        write("CK+/Emotion/S005/001/S005_001_00000011_emotion.txt", b"   3.0000000e+00\n");

        let classes = SETS
            .each_ref()
            .map(|set| load(set, Some(folder.path())).unwrap().unwrap().data.class_names.join(" "));
        assert_eq!(classes, ["AN NE", "3", "AN HA", "s1 s2", "yaleB01", "M-001 W-001"]);
        let people = SETS.each_ref().map(|set| {
            load(set, Some(folder.path())).unwrap().unwrap().people.unwrap_or_default().join(" ")
        });
        assert_eq!(people, ["F0001 F0001", "S005", "KA KA", "", "", ""]);
        assert!(load(&SETS[0], None).unwrap().is_none());
    }
}
