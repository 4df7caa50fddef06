//! Where a map may be saved.

use crate::Error;
use std::path::{Path, PathBuf};

/// Anyone on the network can ask to save, so a name can only be that of a map in the folder.
pub fn save_path(folder: Option<&Path>, name: &str) -> Result<PathBuf, Error> {
    let Some(folder) = folder else {
        return Err(Error::new("saving is off; start the node with the parameter save_folder"));
    };
    let stem = name.strip_suffix(".fiesta").unwrap_or(name);
    let is_plain = |letter: char| letter.is_alphanumeric() || " -_.".contains(letter);
    if !stem.chars().all(is_plain) || stem.starts_with('.') || !(1..=200).contains(&stem.len()) {
        return Err(Error::new(
            "a map's name must be up to 200 bytes of letters, digits, spaces, '-', '_' and '.', \
             with no '.' first",
        ));
    }
    let path = folder.join(format!("{stem}.fiesta"));
    if path.is_symlink() {
        return Err(Error::new(format!(
            "{stem}.fiesta is a link, which may lead out of the folder"
        )));
    }
    Ok(path)
}

#[test]
fn a_name_cannot_leave_the_folder() {
    let folder = Some(Path::new("maps"));
    assert_eq!(save_path(folder, "Halle 2.fiesta").unwrap(), Path::new("maps/Halle 2.fiesta"));
    assert_eq!(save_path(folder, "notes.txt").unwrap(), Path::new("maps/notes.txt.fiesta"));
    for name in ["", "..", "../up", "/tmp/map", "a/b", "a\\b", "a\0", ".hidden"] {
        assert!(save_path(folder, name).is_err(), "{name:?}");
    }
}
