//! Records the commit and the compiler, which every result folder names, and prepares for pprof.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

const SOURCES: [&str; 6] = [
    "src",
    "generators",
    "python/src",
    "studies",
    "Cargo.toml",
    "Cargo.lock",
];

fn output(program: &str, args: &[&str]) -> Option<String> {
    let output = Command::new(program)
        .args(args)
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
}

fn commit() -> Option<String> {
    if let Ok(packaged) = fs::read_to_string(".cargo_vcs_info.json") {
        let after = |key| packaged.split('"').skip_while(move |&word| word != key);
        let is_dirty = after("dirty")
            .nth(1)
            .is_some_and(|value| value.contains("true"));
        return Some(after("sha1").nth(2)?.to_owned() + if is_dirty { "-modified" } else { "" });
    }
    // Without this, a copy inside someone else's repository would claim their commit.
    Path::new(".git").exists().then_some(())?;
    for file in ["HEAD", "logs/HEAD"] {
        watch(&output("git", &["rev-parse", "--git-path", file])?);
    }
    let changes = output(
        "git",
        &[
            &["--no-optional-locks", "status", "--porcelain", "--"][..],
            &SOURCES,
        ]
        .concat(),
    )?;
    Some(output("git", &["rev-parse", "HEAD"])? + if changes.is_empty() { "" } else { "-modified" })
}

fn watch(path: &str) {
    if Path::new(path).exists() {
        println!("cargo::rerun-if-changed={path}");
    }
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

/// Sets `can_sample` where Cargo.toml brings in pprof.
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
    if system == "linux" {
        // src/harness/profile/sampler.rs says why. This reaches no program outside the package.
        println!("cargo::rustc-link-arg=-Wl,--wrap=_Unwind_FindEnclosingFunction");
    }
}

fn main() {
    SOURCES.into_iter().for_each(watch);
    prepare_sampling();
    let compiler = output(&variable("RUSTC"), &["--version"]).unwrap_or("unknown".into());
    println!(
        "cargo::rustc-env=LMROUTE_COMMIT={}",
        commit().unwrap_or("unknown".into())
    );
    println!(
        "cargo::rustc-env=LMROUTE_COMPILER={compiler}, {}, opt-level {}",
        variable("TARGET"),
        variable("OPT_LEVEL")
    );
}
