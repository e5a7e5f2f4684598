//! Records what every result folder says about its build, and prepares for pprof.
//!
//! Cargo compiles the library again whenever this script runs. So the script watches only the
//! library's sources, and none of git's files.

#[path = "src/harness/store/sources.rs"]
mod sources;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use sources::{SOURCES, fingerprint, git, head_with_sources};

/// The most paths that git is given at once. Windows limits the length of a command.
const PATHS_PER_COMMAND: usize = 200;

fn main() {
    // Cargo would take a missing file for a changed one, and run this script on every build.
    for path in SOURCES.iter().filter(|path| Path::new(path).exists()) {
        println!("cargo::rerun-if-changed={path}");
    }
    let commit = packaged_commit().or_else(record_checkout);
    record("COMMIT", commit.as_deref().unwrap_or("unknown"));
    record_compiler();
    record_build_kind();
    prepare_sampling();
}

/// Hands `value` to the library, which reads it with `env!` as `LMROUTE_` and then `name`.
fn record(name: &str, value: &str) {
    println!("cargo::rustc-env=LMROUTE_{name}={value}");
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

/// The commit that `cargo package` noted, if these sources come from a package.
fn packaged_commit() -> Option<String> {
    let note = fs::read_to_string(".cargo_vcs_info.json").ok()?;
    let after = |key| note.split('"').skip_while(move |&word| word != key);
    let is_dirty = after("dirty")
        .nth(1)
        .is_some_and(|value| value.contains("true"));
    Some(after("sha1").nth(2)?.to_owned() + if is_dirty { "-modified" } else { "" })
}

/// Records where the git checkout is, and the fingerprint of its sources. Returns the commit at
/// `HEAD`, with "-modified" after it if the sources differ from that commit's.
fn record_checkout() -> Option<String> {
    let checkout = env::current_dir().ok()?;
    // A copy inside someone else's repository must not claim that repository's commit.
    if !checkout.join(".git").exists() {
        return None;
    }
    let sources = fingerprint_on_disk(&checkout)?;
    record("CHECKOUT", checkout.to_str().unwrap_or_default());
    record("SOURCES", &sources);
    head_with_sources(&checkout, &sources)
        .or_else(|| Some(git(&checkout, &["rev-parse", "HEAD"], &[])? + "-modified"))
}

/// The fingerprint of the sources as they are on disk, whether git tracks them yet or not.
fn fingerprint_on_disk(checkout: &Path) -> Option<String> {
    let list = [
        "ls-files",
        "-z",
        "--cached",
        "--others",
        "--exclude-standard",
        "--",
    ];
    let listing = git(checkout, &list, SOURCES)?;
    let paths: Vec<_> = listing
        .split_terminator('\0')
        .filter(|path| checkout.join(path).is_file())
        .collect();
    let mut ids = Vec::new();
    for paths in paths.chunks(PATHS_PER_COMMAND) {
        ids.push(git(checkout, &["hash-object", "--"], paths)?);
    }
    let ids = ids.iter().flat_map(|ids| ids.lines());
    Some(fingerprint(&BTreeMap::from_iter(
        paths.into_iter().zip(ids),
    )))
}

fn record_compiler() {
    let output = Command::new(variable("RUSTC")).arg("--version").output();
    let version = match output {
        Ok(output) if output.status.success() => String::from_utf8_lossy(&output.stdout).into(),
        _ => String::from("unknown"),
    };
    let [target, level] = ["TARGET", "OPT_LEVEL"].map(variable);
    let mut compiler = format!("{}, {target}, opt-level {level}", version.trim());
    let flags = extra_flags().join(" ");
    if !flags.is_empty() {
        compiler += &format!(", flags {flags}");
    }
    record("COMPILER", &compiler);
}

/// The flags for rustc from the environment and from Cargo's configuration, followed by the
/// variables that change the code of a release build.
fn extra_flags() -> Vec<String> {
    let encoded = variable("CARGO_ENCODED_RUSTFLAGS");
    let mut flags = Vec::from_iter(encoded.split_terminator('\x1f').map(String::from));
    for key in [
        "CODEGEN_UNITS",
        "DEBUG_ASSERTIONS",
        "LTO",
        "OVERFLOW_CHECKS",
        "PANIC",
    ] {
        let name = format!("CARGO_PROFILE_RELEASE_{key}");
        println!("cargo::rerun-if-env-changed={name}");
        flags.extend(env::var(&name).map(|value| format!("{name}={value}")));
    }
    flags
}

/// Records the name of the build's `BuildKind`, and the text of `lmroute --version`.
fn record_build_kind() {
    let is_optimised = !["0", "1"].contains(&variable("OPT_LEVEL").as_str());
    let kind = if variable("PROFILE") == "debug" || !is_optimised {
        "debug"
    } else if profile_folder().as_deref() == Some("quick") {
        "quick"
    } else {
        "release"
    };
    record("BUILD_KIND", kind);
    let mut version = variable("CARGO_PKG_VERSION");
    if kind != "release" {
        version += &format!(" ({kind} build)");
    }
    record("VERSION", &version);
}

/// The name of the profile's folder, such as `quick` in `target/quick/build/`. Cargo tells a script
/// the name of a custom profile in no other way: `PROFILE` is only ever `release` or `debug`.
fn profile_folder() -> Option<String> {
    let out = variable("OUT_DIR");
    let build = Path::new(&out)
        .ancestors()
        .find(|it| it.ends_with("build"))?;
    Some(build.parent()?.file_name()?.to_str()?.to_owned())
}

/// Sets the cfg `can_sample` on the targets for which Cargo.toml brings in pprof.
fn prepare_sampling() {
    println!("cargo::rustc-check-cfg=cfg(can_sample)");
    let system = variable("CARGO_CFG_TARGET_OS");
    if env::var_os("CARGO_FEATURE_PROFILE").is_none()
        || !["linux", "macos"].contains(&system.as_str())
        || !["x86_64", "aarch64"].contains(&variable("CARGO_CFG_TARGET_ARCH").as_str())
    {
        return;
    }
    println!("cargo::rustc-cfg=can_sample");
    record("DEPENDENCIES", &dependencies().join(" "));
}

/// The crates that lmroute depends on, directly or not. A profile omits their functions, so any
/// function that is left belongs to lmroute or to the user.
fn dependencies() -> Vec<String> {
    let lock = fs::read_to_string("Cargo.lock").unwrap_or_default();
    let names = lock.lines().filter_map(|line| line.strip_prefix("name = "));
    names
        .map(|name| name.trim_matches('"').replace('-', "_"))
        .collect()
}
