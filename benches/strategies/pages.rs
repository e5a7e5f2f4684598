//! Replaces the plots on Criterion's pages for a group.
//!
//! Criterion's own plots leave too little room for long names, and cannot mark a strategy that is
//! fast only because it gave up.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::timing::Timing;
use crate::{lines, violin};

/// Redraws the plots that Criterion has just written into `folder` for one group's `timings`.
pub fn redraw(timings: &[Timing], folder: &Path) {
    for (page, timings) in pages(timings) {
        let title = page.to_string_lossy();
        let report = folder.join(&page).join("report");
        replace(&report.join("violin.svg"), &violin::draw(&title, &timings));
        let length = timings[0].name.length;
        if timings.iter().any(|it| it.name.length != length) {
            replace(&report.join("lines.svg"), &lines::draw(&title, &timings));
        }
    }
}

/// The folder of each page, with the benches on the page. Criterion writes a page for the group,
/// for each strategy and for each length, provided that the page has at least two benches.
fn pages(timings: &[Timing]) -> BTreeMap<PathBuf, Vec<&Timing>> {
    let mut pages: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for timing in timings {
        let group = PathBuf::from(&timing.name.group);
        let mut folders = vec![group.clone()];
        if let Some(length) = timing.name.length {
            folders.push(group.join(length.to_string()));
            folders.extend(timing.name.folder().parent().map(PathBuf::from));
        }
        for folder in folders {
            pages.entry(folder).or_default().push(timing);
        }
    }
    pages.retain(|_, timings| timings.len() > 1);
    pages
}

fn replace(file: &Path, svg: &str) {
    if file.exists() {
        fs::write(file, svg)
            .unwrap_or_else(|error| panic!("cannot write {}: {error}", file.display()));
    }
}
