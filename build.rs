//! Records where SCIP's library lies, so that the program finds it at run time.

use std::{env, path::Path};

fn main() {
    println!("cargo::rustc-check-cfg=cfg(fuzzing)");
    // The folders that scip-sys searches, in its order.
    let variables = ["SCIPOPTDIR", "CONDA_PREFIX"];
    for variable in variables {
        println!("cargo::rerun-if-env-changed={variable}");
    }
    if env::var_os("CARGO_FEATURE_SCIP").is_none() || env::var_os("CARGO_CFG_UNIX").is_none() {
        return;
    }
    let prefixes = variables.into_iter().filter_map(env::var_os);
    if let Some(lib) = prefixes.map(|prefix| Path::new(&prefix).join("lib")).find(|lib| lib.is_dir()) {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", lib.display());
    }
}
