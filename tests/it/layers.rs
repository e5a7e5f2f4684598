//! The source keeps its order. Every folder says what it may use and uses just that, and neither
//! folders nor files import each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::support::in_repository;

/// A module's path from the crate root, such as `meander/prove/sat`.
type ModulePath = Vec<String>;
/// The modules that each module imports from.
type Imports = BTreeMap<ModulePath, BTreeSet<ModulePath>>;

/// The files that name every stage of `meander`, and that every stage uses in turn. They are left
/// out of the check for circles among files.
const HUBS: [&str; 2] = ["meander/context", "meander/schedule"];

/// The files of the published searches. They import only through `lib.rs`, which proves that they
/// need nothing but the public interface. Every other file imports from the folders.
const PUBLIC_ONLY: [&str; 4] = [
    "published/ds_lm",
    "published/greedy",
    "published/h_lm",
    "published/lemar",
];

struct Module {
    is_folder: bool,
    /// The `//!` comment, as one line.
    header: String,
    /// The source without its comments and unit tests.
    code: String,
}

/// Every module of the library.
struct Source(BTreeMap<ModulePath, Module>);

impl Source {
    fn read() -> Self {
        let mut source = Self(BTreeMap::new());
        source.add_folder(&in_repository("src"), &[]);
        source.add_folder(&in_repository("generators"), &["generators".into()]);
        source
    }

    fn add_folder(&mut self, folder: &Path, path: &[String]) {
        for entry in fs::read_dir(folder).unwrap() {
            let file = entry.unwrap().path();
            let name = file.file_stem().unwrap().to_str().unwrap();
            let inner = [path, &[name.into()]].concat();
            match name {
                _ if file.is_dir() => {
                    assert!(file.join("mod.rs").exists(), "{file:?} has no mod.rs");
                    self.add_folder(&file, &inner);
                }
                "lib" | "main" | "tests" => {}
                "mod" => _ = self.0.insert(path.into(), Module::read(&file, true)),
                _ => _ = self.0.insert(inner, Module::read(&file, false)),
            }
        }
    }

    fn is_folder(&self, path: &[String]) -> bool {
        self.0.get(path).is_some_and(|module| module.is_folder)
    }

    /// For each file, the files that define what it imports.
    fn imports(&self) -> Imports {
        let of_file = |path: &ModulePath| (path.clone(), self.imports_of(path));
        self.0.keys().map(of_file).collect()
    }

    fn imports_of(&self, file: &ModulePath) -> BTreeSet<ModulePath> {
        let code = &self.0[file].code;
        let parent = &file[..file.len() - 1];
        let mut found = BTreeSet::new();
        for (prefix, root) in [("crate::", &[][..]), ("super::", parent)] {
            for (at, _) in code.match_indices(prefix) {
                // `pub(in crate::x)` imports nothing.
                if !code[..at].ends_with("(in ") {
                    found.extend(self.resolve(file, root, &code[at + prefix.len()..]));
                }
            }
        }
        found.remove(file);
        found
    }

    /// The files that a path such as `a::b::{C, D}` leads to. `text` begins with that path.
    fn resolve(&self, file: &ModulePath, root: &[String], text: &str) -> Vec<ModulePath> {
        let is_past_path = |c: char| !c.is_alphanumeric() && !"_:".contains(c);
        let (path, rest) = text.split_at(text.find(is_past_path).unwrap());
        let list = rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
        let mut scope = root.to_vec();
        let mut names = Vec::from_iter(words(list.map_or("", |(list, _)| list)));
        for name in words(path) {
            let inner = [&scope[..], &[name.into()]].concat();
            if !self.0.contains_key(&inner) {
                names = vec![name];
                break;
            }
            scope = inner;
        }
        let is_public_only = PUBLIC_ONLY.contains(&file.join("/").as_str());
        assert_eq!(
            scope.is_empty(),
            is_public_only,
            "whether {file:?} imports through lib.rs"
        );
        if is_public_only {
            return Vec::new();
        }
        if names.is_empty() {
            return vec![scope];
        }
        // The public types form a circle: options hold a strategy, which is handed the options.
        names.retain(|&name| file[..] != ["problem", "options"] || name != "Strategy");
        names.iter().map(|name| self.owner(&scope, name)).collect()
    }

    /// The file in or below `scope` that defines `name`.
    fn owner(&self, scope: &[String], name: &str) -> ModulePath {
        let submodule = [scope, &[name.into()]].concat();
        let mut below = self.0.iter().filter(|(path, _)| path.starts_with(scope));
        match below.find(|(_, module)| module.defines(name)) {
            Some((path, _)) => path.clone(),
            None if self.0.contains_key(&submodule) => submodule,
            None => scope.into(),
        }
    }

    /// For each folder, the folders beside it that any of its files imports from.
    fn folder_imports(&self) -> Imports {
        let folders = self.0.keys().filter(|path| self.is_folder(path));
        let mut of_folders: Imports = folders.map(|it| (it.clone(), BTreeSet::new())).collect();
        for (file, imported) in self.imports() {
            for other in imported {
                let shared = file.iter().zip(&other).take_while(|(a, b)| a == b).count();
                if let (Some(user), Some(used)) = (file.get(..=shared), other.get(..=shared))
                    && self.is_folder(user)
                    && self.is_folder(used)
                {
                    of_folders.get_mut(user).unwrap().insert(used.into());
                }
            }
        }
        of_folders
    }
}

impl Module {
    fn read(file: &Path, is_folder: bool) -> Self {
        let text = fs::read_to_string(file).unwrap();
        let lines = || text.lines().take_while(|&line| line != "mod tests {");
        let header = lines().filter_map(|line| line.strip_prefix("//! "));
        let code = lines().filter(|line| !line.trim_start().starts_with("//"));
        Self {
            is_folder,
            header: Vec::from_iter(header).join(" "),
            code: Vec::from_iter(code).join("\n") + "\n",
        }
    }

    fn defines(&self, name: &str) -> bool {
        let kinds = [
            "struct",
            "enum",
            "trait",
            "type",
            "fn",
            "const",
            "macro_rules",
        ];
        let mut items = self.code.lines().filter(|line| !line.starts_with(' '));
        items.any(|line| {
            let mut pairs = words(line).zip(words(line).skip(1));
            pairs.any(|(kind, next)| kinds.contains(&kind) && next == name)
        })
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
}

/// A chain of imports that returns to its start, if there is one.
fn circle(mut imports: Imports) -> Option<Vec<String>> {
    loop {
        let leaves = imports.iter().filter(|(_, used)| used.is_empty());
        let leaves: BTreeSet<_> = leaves.map(|(path, _)| path.clone()).collect();
        if leaves.is_empty() {
            break;
        }
        imports.retain(|path, _| !leaves.contains(path));
        for used in imports.values_mut() {
            used.retain(|path| !leaves.contains(path));
        }
    }
    // Every module that is left imports another such module, so a walk must come round.
    let mut walk = Vec::new();
    let mut at = imports.keys().next()?;
    while !walk.contains(&at) {
        walk.push(at);
        at = imports[at].first()?;
    }
    let round = walk.iter().skip_while(|&&path| path != at);
    Some(round.map(|path| path.join("/")).collect())
}

#[test]
fn every_folder_says_what_it_may_use() {
    let source = Source::read();
    let mut wrong = Vec::new();
    for (folder, used) in source.folder_imports() {
        let name = |path: &ModulePath| format!("`{}`", path[path.len() - 1]);
        let beside = Vec::from_iter(used.iter().map(name)).join(", ");
        let inherited = |parent| format!("the folders that `{parent}` imports from");
        let expected = match (&folder[..], &beside[..]) {
            ([_], "") => "imports from no other folder".into(),
            ([.., parent, _], "") => format!("may import from {}", inherited(parent)),
            ([.., parent, _], _) => format!("may import from {beside}, and {}", inherited(parent)),
            _ => format!("may import from {beside}"),
        };
        let expected = format!(" This folder {expected}.");
        if !source.0[&folder].header.ends_with(&expected) {
            wrong.push(format!("{}:{expected}", folder.join("/")));
        }
    }
    assert!(
        wrong.is_empty(),
        "these folders do not end their headers with what they import: {wrong:#?}"
    );
}

#[test]
fn no_folders_import_each_other_in_a_circle() {
    let imports = Source::read().folder_imports();
    assert!(imports.values().flatten().count() > 60);
    assert_eq!(circle(imports), None);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut imports = Source::read().imports();
    for hub in HUBS {
        let hub = Vec::from_iter(hub.split('/').map(String::from));
        imports.get_mut(&hub).unwrap().clear();
    }
    assert!(imports.values().flatten().count() > 1000);
    assert_eq!(circle(imports), None);
}

#[test]
fn a_circle_is_found_behind_other_imports() {
    let path = |name: &str| vec![name.to_owned()];
    let edges = [("a", "b"), ("b", "c"), ("c", "b")];
    let imports = edges.map(|(user, used)| (path(user), BTreeSet::from([path(used)])));
    assert_eq!(circle(imports.into()).unwrap(), ["b", "c"]);
}

#[test]
fn the_schedule_runs_every_stage_and_nothing_else_does() {
    let Source(modules) = Source::read();
    let schedule = &modules[&["meander", "schedule"].map(String::from)[..]];
    let named = BTreeSet::from_iter(words(&schedule.code).map(str::to_lowercase));
    for stage in lmroute::Tuning::stages() {
        let is_named = named.contains(&stage.name.replace('-', ""));
        assert!(is_named || stage.name == "schedule", "{}", stage.name);
    }
    let starts = [".stage(", ".attempt(Stage", ".count_as("];
    let starters = modules
        .iter()
        .filter(|(_, module)| starts.iter().any(|start| module.code.contains(start)));
    assert_eq!(
        Vec::from_iter(starters.map(|(path, _)| path.join("/"))),
        ["meander/schedule", "meander/turns", "search/budget"]
    );
}

#[test]
fn only_a_request_of_the_user_starts_a_deadline() {
    let Source(mut modules) = Source::read();
    // A generator has no time limit, so that a seed always yields the same problem.
    modules.retain(|path, _| path[0] != "generators");
    let starts = ["Deadline::after", "Deadline::default"];
    modules.retain(|_, module| starts.iter().any(|start| module.code.contains(start)));
    assert_eq!(Vec::from_iter(modules.into_keys()), [["router"]]);
}
