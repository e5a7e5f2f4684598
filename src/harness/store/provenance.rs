//! Which builds and which study files the rows of a result folder come from.

use super::origin::StoredStudy;
use super::results::Results;
use super::stamp::BuildStamp;
use crate::harness::groups::distinct;
use crate::harness::plan::Study;
use crate::harness::plan::limits::stated_limits;
use crate::harness::plan::outline::Outline;
use crate::harness::row::Row;
use crate::support::error::Result;

impl Results {
    /// The commit of the build that last ran the study.
    #[cfg(feature = "cli")]
    pub(crate) fn commit(&self) -> &str {
        &self.origin.build.commit
    }

    /// The rows that were not made by the build that last ran the study.
    #[cfg(feature = "cli")]
    pub(crate) fn rows_of_other_builds(&self) -> impl Iterator<Item = &Row> {
        let latest = &self.origin.build.hash;
        self.rows.iter().filter(move |row| row.build != *latest)
    }

    /// The builds that did the runs. Results without rows name the build that began the study.
    fn builds(&self) -> Vec<&BuildStamp> {
        let mut builds = distinct(self.rows.iter().map(|row| self.origin.build_of(row)));
        if builds.is_empty() {
            builds.push(&self.origin.build);
        }
        builds
    }

    /// Names the builds for a report or a comparison.
    pub(crate) fn build_names(&self) -> String {
        let name = |build: &&BuildStamp| format!("{build} ({})", build.hash);
        match &self.builds()[..] {
            [only] => only.to_string(),
            several => Vec::from_iter(several.iter().map(name)).join("; "),
        }
    }

    /// Names the compilers of the builds.
    pub(crate) fn compilers(&self) -> String {
        distinct(self.builds().iter().map(|build| build.compiler.as_str())).join("; ")
    }

    /// The study files that the rows come from. Only a joined folder has several.
    pub(crate) fn studies(&self) -> Vec<StoredStudy> {
        if !self.origin.joined.is_empty() {
            return self.origin.joined.clone();
        }
        let labels = self.names(|row| &row.strategy).into_iter();
        vec![StoredStudy {
            name: self.origin.study.clone(),
            files_from: self.origin.files_from.clone(),
            labels: labels.map(|label| (label.into(), label.into())).collect(),
            text: self.study_text.clone(),
        }]
    }

    /// Describes the limits of the runs. If joined studies differ in their limits, each study's
    /// name comes before its limits.
    pub(crate) fn limits(&self) -> Result<Vec<String>> {
        let mut studies = Vec::new();
        for study in self.studies() {
            studies.push((study.name, stated_limits(&study.text)?));
        }
        studies.dedup_by(|(_, one), (_, other)| one == other);
        if let [(_, lines)] = &studies[..] {
            return Ok(lines.clone());
        }
        let named = |(name, lines): (String, Vec<_>)| format!("in {name}: {}", lines.join("; "));
        Ok(studies.into_iter().map(named).collect())
    }

    /// The stored outline. For a folder without one, the outline is worked out from the rows and
    /// from the study that `read` returns. `read` gets the rows' benchmark names and labels.
    pub(crate) fn outline(&self, read: impl FnOnce(&[&str], &[&str]) -> Result<Study>) -> Outline {
        self.origin.outline.clone().unwrap_or_else(|| {
            let names = self.names(|row| &row.benchmark);
            let study = read(&names, &self.names(|row| &row.strategy));
            Outline::of_rows(&self.rows, study.ok().as_ref())
        })
    }

    /// The distinct values of `name` among the rows, in order.
    fn names(&self, name: fn(&Row) -> &String) -> Vec<&str> {
        distinct(self.rows.iter().map(|row| name(row).as_str()))
    }
}
