//! Applying a study file's labels to a joined folder. `merge --as old,new` turns the label `h-lm`
//! into `old h-lm` and `new h-lm`, but the study's options and pieces still say `h-lm`.

use crate::harness::groups::distinct;
use crate::harness::plan::report_options::{ReportOptions, find_name, stem, with_stems};
use crate::harness::store::results::Results;

/// For each strategy of a joined folder, the prefix that `merge` gave it and its original label.
/// The prefix may be empty.
pub(super) struct Relabelling<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Relabelling<'a> {
    pub(super) fn of(results: &'a Results) -> Self {
        let mut parts = Vec::new();
        for (label, original) in results.origin.joined.iter().flat_map(|it| &it.labels) {
            let prefix = label.strip_suffix(original.as_str());
            parts.extend(prefix.map(|prefix| (prefix, original.as_str())));
        }
        Self(parts)
    }

    pub(super) fn originals(&self) -> Vec<&'a str> {
        distinct(self.0.iter().map(|&(_, original)| original))
    }

    /// The prefixes of the strategy or the sweep that a study file calls `written`. Any other name
    /// has just the empty prefix.
    fn prefixes(&self, written: &str) -> Vec<&'a str> {
        let Ok(name) = find_name("", written, &with_stems(&self.originals())) else {
            return vec![""];
        };
        let mut parts = self.0.clone();
        parts.retain(|&(_, original)| original == name || stem(original) == name);
        distinct(parts.into_iter().map(|(prefix, _)| prefix))
    }

    /// The labels in the results that the study file's labels `written` stand for.
    pub(super) fn labels_for(&self, written: &[String]) -> Vec<String> {
        let mut labels = Vec::new();
        for name in written {
            labels.extend(self.prefixes(name).iter().map(|it| format!("{it}{name}")));
        }
        labels
    }

    /// Rewrites the study file's labels in `options`. The baseline is the first folder's strategy.
    pub(super) fn apply_to(&self, options: &mut ReportOptions) {
        options.strategies = self.labels_for(&options.strategies);
        options.baseline = self
            .labels_for(options.baseline.as_slice())
            .first()
            .cloned();
        for (written, shown) in std::mem::take(&mut options.names) {
            for prefix in self.prefixes(&written) {
                let pair = (format!("{prefix}{written}"), format!("{prefix}{shown}"));
                options.names.push(pair);
            }
        }
    }
}
