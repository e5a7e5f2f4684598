//! The source keeps its order: a folder imports only from those before it, and no files import each
//! other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::support::in_repository;

/// As in docs/development.md.
const LAYERS: [&str; 32] = [
    "error",
    "hash",
    "text",
    "random",
    "interrupt",
    "memory",
    "output",
    "input",
    "mesh",
    "problem",
    "options",
    "engine",
    "schedule",
    "published",
    "connect",
    "route",
    "prove",
    "place",
    "meander",
    "subproblem",
    "optimise",
    "explain",
    "solve",
    "keep",
    "advise",
    "router",
    "chip",
    "generators",
    "study",
    "profile",
    "history",
    "cli",
];

/// The code of each module under `folder`, by its path, without comments and unit tests.
fn modules(folder: &Path, path: &[String], found: &mut BTreeMap<Vec<String>, String>) {
    for file in fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let name = file.file_stem().unwrap().to_str().unwrap().to_owned();
        let own = [
            path,
            if name == "mod" {
                &[]
            } else {
                std::slice::from_ref(&name)
            },
        ]
        .concat();
        if file.is_dir() {
            modules(&file, &own, found);
        } else if !["lib", "main", "tests"].contains(&name.as_str()) {
            let text = fs::read_to_string(&file).unwrap();
            let lines = text
                .split("#[cfg(test)]\nmod tests {")
                .next()
                .unwrap()
                .lines();
            found.insert(
                own,
                lines
                    .filter(|line| !line.trim_start().starts_with("//"))
                    .collect::<Vec<_>>()
                    .join("\n"),
            );
        }
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
}

fn defines(code: &str, name: &str) -> bool {
    let items = code
        .lines()
        .filter(|line| !line.starts_with(' '))
        .map(|line| words(line).collect::<Vec<_>>());
    let kinds = [
        "struct",
        "enum",
        "trait",
        "type",
        "fn",
        "const",
        "macro_rules",
    ];
    items.into_iter().any(|line| {
        line.windows(2)
            .any(|pair| kinds.contains(&pair[0]) && pair[1] == name)
    })
}

#[test]
fn imports_run_one_way() {
    let mut code = BTreeMap::new();
    modules(&in_repository("src"), &[], &mut code);
    modules(
        &in_repository("generators"),
        &["generators".into()],
        &mut code,
    );
    let mut imports: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for (module, text) in &code {
        let layer = |name: &str| LAYERS.iter().position(|&layer| layer == name);
        let used = imports.entry(module).or_default();
        for (at, start) in text
            .match_indices("crate::")
            .chain(text.match_indices("super::"))
        {
            let rest = &text[at + start.len()..];
            let path_end = rest
                .find(|c: char| !c.is_alphanumeric() && !"_:".contains(c))
                .unwrap();
            let end = if rest[path_end..].starts_with('{') {
                rest.find('}').unwrap()
            } else {
                path_end
            };
            let mut scope = if start == "super::" {
                module[..module.len() - 1].to_vec()
            } else {
                Vec::new()
            };
            for name in words(&rest[..end]) {
                let inner = [&scope[..], &[name.into()]].concat();
                if code.contains_key(&inner) {
                    scope = inner;
                    continue;
                }
                // The public types are in a circle: options hold a strategy, and a strategy is
                // handed the options.
                if module[..] == ["options"] && name == "Strategy" {
                    continue;
                }
                assert!(
                    !scope.is_empty(),
                    "{module:?} imports {name} through lib.rs"
                );
                assert!(
                    layer(&scope[0]).unwrap() <= layer(&module[0]).unwrap(),
                    "{module:?} imports from {scope:?}"
                );
                let owners = code
                    .iter()
                    .filter(|(path, code)| path.starts_with(&scope) && defines(code, name));
                used.extend(
                    owners
                        .map(|(path, _)| path)
                        .filter(|&path| path != module)
                        .take(1),
                );
            }
        }
    }
    assert!(imports.values().map(BTreeSet::len).sum::<usize>() > 400);
    while let Some(leaf) = imports
        .iter()
        .find(|(_, used)| used.is_empty())
        .map(|(&module, _)| module)
    {
        imports.remove(leaf);
        imports.values_mut().for_each(|used| _ = used.remove(leaf));
    }
    assert!(
        imports.is_empty(),
        "these import each other, or modules that do: {imports:#?}"
    );
}

#[test]
fn only_a_request_of_the_user_starts_a_deadline() {
    let mut code = BTreeMap::new();
    modules(&in_repository("src"), &[], &mut code);
    code.retain(|_, text| text.contains("Deadline::after") || text.contains("Deadline::default"));
    assert_eq!(Vec::from_iter(code.into_keys()), [["router"]]);
}
