//! The names of a report's files, and a function that removes a report once it is out of date.

use std::fs;
use std::path::{Path, PathBuf};

/// The whole report as a web page.
pub(crate) const PAGE: &str = "report.html";
/// The whole report as a LaTeX document.
pub(crate) const PAPER: &str = "report.tex";

/// A subfolder of a report, which has a file for each of the report's charts or tables.
#[derive(Clone, Copy)]
pub(crate) struct Subfolder {
    pub(crate) name: &'static str,
    extension: &'static str,
}

impl Subfolder {
    pub(crate) const FIGURES: Self = Self {
        name: "figures",
        extension: "svg",
    };
    pub(crate) const LATEX: Self = Self {
        name: "latex",
        extension: "tex",
    };
    pub(crate) const DATA: Self = Self {
        name: "data",
        extension: "csv",
    };
    pub(crate) const CAPTIONS: Self = Self {
        name: "captions",
        extension: "tex",
    };
    const ALL: [Self; 4] = [Self::FIGURES, Self::LATEX, Self::DATA, Self::CAPTIONS];

    /// The path of the file for the chart or table `id`, in the report in `folder`.
    pub(crate) fn file(self, folder: &Path, id: &str) -> PathBuf {
        folder
            .join(self.name)
            .join(format!("{id}.{}", self.extension))
    }
}

/// Converts `name` to lower-case ASCII words joined by hyphens. The result is safe to use in a file
/// name.
pub(crate) fn slug(name: &str) -> String {
    let words = name
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_lowercase()
}

/// Removes the report in `folder`, if there is one. In subfolders, only the files of the report's
/// own charts and tables are removed, so any files that the user added are kept.
pub(crate) fn remove_report(folder: &Path) {
    let Ok(page) = fs::read_to_string(folder.join(PAGE)) else {
        return;
    };
    let figures = page.split("<figure id=\"").skip(1);
    let ids = figures.filter_map(|rest| rest.split('"').next());
    for id in ids.filter(|&id| id == slug(id)) {
        for subfolder in Subfolder::ALL {
            let _ = fs::remove_file(subfolder.file(folder, id));
        }
    }
    for file in [PAGE, PAPER] {
        let _ = fs::remove_file(folder.join(file));
    }
}
