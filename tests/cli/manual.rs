//! The commands in the manual and in the help run, and print what the manual shows.

use std::path::Path;

use crate::support::*;

fn pages() -> impl Iterator<Item = (std::path::PathBuf, String)> {
    let all = files_in(&Path::new(ROOT).join("docs")).into_iter().chain([Path::new(ROOT).join("README.md")]);
    all.filter(|path| path.extension().is_some_and(|it| it == "md"))
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
}

/// A block marked `sh` is run. One marked `console` is a command after `$` and what it prints.
#[test]
fn the_manuals_commands_run_and_print_what_it_shows() {
    if !["python3", "glpsol", "dot"].into_iter().all(has) {
        return;
    }
    let mut blocks = 0;
    for (_, page) in pages() {
        let desk = Desk::new();
        for (kind, body) in page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            match (kind, body.replace("\\\n", "").strip_prefix("$ ").and_then(|body| body.split_once('\n'))) {
                ("sh", _) => _ = desk.shell(body).exits(0),
                ("console", Some((command, shown))) => {
                    assert_eq!(desk.shell(&format!("({command}) 2>&1")).out, shown, "{command}")
                }
                _ => continue,
            }
            blocks += 1;
        }
    }
    assert!(blocks > 10);
}

#[test]
fn the_manuals_links_lead_somewhere() {
    for (path, page) in pages() {
        let targets = page.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap());
        targets
            .filter(|it| !it.starts_with("http"))
            .for_each(|it| assert!(path.parent().unwrap().join(it).exists(), "{path:?}: {it}"));
    }
}

#[test]
fn every_help_has_an_example_that_runs() {
    let desk = Desk::new();
    let top = desk.ok("--help");
    let listed = top.split_once("Commands:\n").unwrap().1.lines().take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|it| !["", "help"].contains(it))
        .collect();
    assert!(commands.len() >= 15);
    let manual = desk.ok("man");
    for command in commands.into_iter().chain([""]) {
        let help = desk.ok(&format!("{command} --help"));
        let example = help.split_once("Example:\n").unwrap().1.split("\n\n").next().unwrap();
        desk.shell(&example.replace('\n', " ")).exits(0);
        assert!(manual.contains(format!("WORKBENCH {}", command.to_uppercase()).trim()));
    }
}

#[test]
fn the_schemas_describe_the_keys_that_the_readers_take() {
    let desk = Desk::new();
    for kind in ["instance", "solution", "facility-instance", "facility-solution"] {
        snapshot(&format!("schema-{kind}"), &desk.ok(&format!("schema {kind}")));
    }
}
