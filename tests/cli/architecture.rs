//! Imports point one way.

use std::collections::BTreeSet;
use std::path::Path;

use crate::support::*;

/// The command line compiles here, outside the crate, so it can use nothing but the public API.
#[allow(dead_code)]
#[path = "../../src/cli/mod.rs"]
mod cli;

/// A module may import only from the layers before its own.
const LAYERS: [&[&str]; 12] = [
    &["base"],
    &["graph", "milp"],
    &["caching", "facility"],
    &["search"],
    &["reduction"],
    &["formats"],
    &["methods"],
    &["claims"],
    &["compare"],
    &["study", "replay"],
    &["report"],
    &["cli", "fuzz"],
];

/// Each source file's path within `src` and its code, without tests and comments.
fn sources() -> impl Iterator<Item = (String, String)> {
    let source = Path::new(ROOT).join("src");
    let files = files_in(&source)
        .into_iter()
        .map(move |path| (path.strip_prefix(&source).unwrap().display().to_string(), path));
    files
        .filter(|(name, _)| {
            name.ends_with(".rs") && !name.contains("test") && !["lib.rs", "main.rs"].contains(&&**name)
        })
        .map(|(name, path)| {
            let text = std::fs::read_to_string(path).unwrap();
            let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            (name, lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"))
        })
}

/// The names that follow `prefix` anywhere in the code.
fn after<'a>(prefix: &str, code: &'a str) -> BTreeSet<&'a str> {
    let first_word =
        |path: &'a str| path.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
    let paths = code.split(prefix).skip(1).flat_map(|rest| {
        rest.strip_prefix('{').map_or(vec![rest], |list| list.split('}').next().unwrap().split(',').collect())
    });
    paths.map(first_word).filter(|word| !word.is_empty()).collect()
}

#[test]
fn imports_point_down() {
    let layer = |module: &str| {
        LAYERS
            .iter()
            .position(|layer| layer.contains(&module))
            .unwrap_or_else(|| panic!("{module} has no layer"))
    };
    for (name, code) in sources() {
        let own = name.split(['/', '.']).next().unwrap();
        after("crate::", &code)
            .into_iter()
            .for_each(|other| assert!(other == own || layer(other) < layer(own), "{name} imports {other}"));
        assert!(!code.contains("super::super"), "{name}");
    }
}

#[test]
fn a_checker_sees_only_its_instance_and_solution() {
    let checkers: Vec<_> = sources()
        .filter(|(name, _)| {
            ["/check.rs", "facility/certificate.rs", "/certificate/mod.rs"]
                .iter()
                .any(|it| name.ends_with(it))
        })
        .collect();
    assert_eq!(checkers.len(), 4);
    for (name, code) in checkers {
        assert!(after("crate::", &code).is_subset(&["base"].into()), "{name}");
        assert!(after("super::", &code).is_subset(&["instance", "solution"].into()), "{name}");
    }
    for (name, code) in sources().filter(|(name, _)| name.contains("/certificate/")) {
        assert!(after("crate::", &code).is_subset(&["base"].into()), "{name}");
    }
}

#[test]
fn only_the_command_line_prints_and_only_solvers_and_signals_are_unsafe() {
    for (name, code) in sources() {
        assert!(
            name.starts_with("cli/")
                || !["println!", "stdout()", "stderr()", "process::exit"].iter().any(|it| code.contains(it)),
            "{name}"
        );
        assert!(name.starts_with("cli/") || !code.contains("clap"), "{name}");
        assert!(name.starts_with("milp/") || name == "cli/mod.rs" || !code.contains("unsafe_code"), "{name}");
    }
}

/// `cargo install --git URL` searches every folder that is not hidden, and refuses to choose between programs.
#[test]
fn cargo_install_finds_one_program() {
    let folders = std::fs::read_dir(ROOT).unwrap().map(|entry| entry.unwrap());
    let searched = folders.filter(|it| {
        it.path().is_dir() && it.file_name() != "target" && !it.file_name().to_string_lossy().starts_with('.')
    });
    let manifests: Vec<_> =
        searched.flat_map(|it| files_in(&it.path())).filter(|path| path.ends_with("Cargo.toml")).collect();
    let python = Path::new(ROOT).join("python");
    assert_eq!(manifests, [python.join("Cargo.toml")]);
    assert!(!std::fs::read_to_string(&manifests[0]).unwrap().contains("[["));
    assert!(["src/main.rs", "src/bin", "examples"].iter().all(|program| !python.join(program).exists()));
}
