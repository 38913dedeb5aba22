use std::ffi::CString;

use approx::assert_abs_diff_eq;

use crate::support::*;

/// Has HiGHS read a model file and write its solution file; returns the optimum.
fn highs(desk: &Desk, model: &str) -> f64 {
    let [model, solution] =
        [model, "out.sol"].map(|name| CString::new(desk.path(name).to_str().unwrap()).unwrap());
    // SAFETY: the instance is made, used and destroyed here, and the strings outlive the calls.
    unsafe {
        let highs = highs_sys::Highs_create();
        highs_sys::Highs_setBoolOptionValue(highs, c"output_flag".as_ptr(), 0);
        highs_sys::Highs_setDoubleOptionValue(highs, c"mip_rel_gap".as_ptr(), 0.0);
        assert_eq!(highs_sys::Highs_readModel(highs, model.as_ptr()), 0);
        highs_sys::Highs_run(highs);
        highs_sys::Highs_writeSolution(highs, solution.as_ptr());
        let optimum = highs_sys::Highs_getObjectiveValue(highs);
        highs_sys::Highs_destroy(highs);
        optimum
    }
}

fn number_after(text: &str, label: &str) -> f64 {
    text.split_once(label)
        .unwrap_or_else(|| panic!("{text}"))
        .1
        .split_whitespace()
        .next()
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
fn four_solvers_read_every_export_and_verify_reads_their_answers() {
    let desk = Desk::new();
    let scip = option_env!("SCIPOPTDIR").map_or("scip".into(), |folder| format!("{folder}/bin/scip"));
    let (has_scip, has_glpsol, has_cbc) = (has(&scip), has("glpsol"), has("cbc"));
    std::fs::copy(format!("{ROOT}/tests/inputs/long-ids.json"), desk.path("fixtures/long-ids.json")).unwrap();
    for name in ["fig2", "awkward-ids", "long-ids", "no-requests", "depots"] {
        let instance = format!("fixtures/{name}.json");
        let (ours, compared) =
            (objective(&desk.json(&format!("solve {instance}"))), desk.json(&format!("compare {instance}")));
        let cost = compared["exact"]["uhcmfl"]["cost"].as_f64();
        let models = [("jrc-ur", ours), ("uhcmfl", cost), ("uhcmfl --uhcmfl full", cost)];
        for ((model, optimum), file) in
            models.iter().skip(usize::from(name == "depots")).flat_map(|it| [(it, "m.lp"), (it, "m.mps")])
        {
            desk.ok(&format!("export {instance} --model {model} --output {file}"));
            let reaches = |found: f64| assert_abs_diff_eq!(found, optimum.unwrap(), epsilon = 1e-6);
            let verified = || {
                assert_eq!(
                    objective(&desk.json(&format!("verify {instance} out.sol"))),
                    ours,
                    "{name} {model} {file}"
                )
            };
            reaches(highs(&desk, file));
            verified();
            if has_scip {
                desk.shell(&format!(
                    "rm out.sol; '{scip}' -c 'read {file} optimize write solution out.sol quit'"
                ))
                .exits(0);
                reaches(number_after(&desk.read("out.sol"), "objective value:"));
                verified();
            }
            if has_glpsol {
                desk.shell(&format!(
                    "glpsol {} {file} --output out.sol",
                    if file == "m.lp" { "--lp" } else { "--freemps" }
                ))
                .exits(0);
                reaches(number_after(&desk.read("out.sol"), "objective ="));
                verified();
            }
            if has_cbc {
                desk.shell(&format!("rm out.sol; cbc {file} solve printingOptions all solution out.sol"))
                    .exits(0);
                reaches(number_after(&desk.read("out.sol"), "objective value"));
                verified();
            }
        }
    }
}

#[test]
fn the_solution_files_of_gurobi_cplex_and_miplib_are_read() {
    let desk = Desk::new();
    snapshot("export-fig2", &desk.ok("export fixtures/fig2.json"));
    let files = [
        "# Solution for model workbench\n# Objective value = 3\nx_n2_i2 0.9999999\ny_k3_i2_n2 1e+01\nx_n1_i1 -0\n",
        r#"<?xml version = "1.0"?><CPLEXSolution version="1.2"><header objectiveValue="3"/><variables>
           <variable name="x_n2_i2" index="1" value="1"/><variable name="y_k3_i2_n2" index="2" value="10"/></variables></CPLEXSolution>"#,
        "=obj= 3\nx_n2_i2 1\ny_k3_i2_n2 10\n",
    ];
    for file in files {
        desk.write("their.sol", file);
        assert_eq!(desk.json("verify fixtures/fig2.json their.sol")["mbs_load"], 3);
    }
    for (file, cause) in [
        ("x_n2_i2 0.5", "not a whole number"),
        ("x_n3_i2 1", "no variable"),
        ("x_n2_i2 1\nx_n2_i2 0", "line 2"),
        ("# nothing", "neither"),
        ("=infeas=", "no solution"),
        (
            "Stopped on time (no integer solution - continuous used) - objective value 1.5\n0 x_n2_i2 1 0",
            "no solution",
        ),
    ] {
        desk.write("their.sol", file);
        desk.refuses("verify fixtures/fig2.json their.sol", &["their.sol", cause]);
    }
}

/// `fixtures/solvers/README.md` says which solver wrote each.
#[test]
fn the_files_that_real_solvers_wrote_are_read() {
    let desk = Desk::new();
    let files = |folder: &str| {
        let files = files_in(&desk.path(&format!("fixtures/solvers/{folder}")));
        assert!(!files.is_empty());
        files.into_iter().map(|path| path.display().to_string())
    };
    let long_ids = format!("{ROOT}/tests/inputs/long-ids.json");
    for (instance, folder) in [("fixtures/fig2.json", "fig2"), (&long_ids, "long-ids")] {
        for file in files(folder) {
            assert_eq!(desk.json(&format!("verify '{instance}' '{file}'"))["mbs_load"], 2, "{file}");
        }
    }
    for (instance, folder, cause) in [
        ("facility-no-packing", "infeasible", "there is no solution in it"),
        ("fig2", "nameless", "no names of variables"),
        ("fig2", "rounded", "to six digits"),
    ] {
        files(folder)
            .for_each(|file| desk.refuses(&format!("verify fixtures/{instance}.json '{file}'"), &[cause]));
    }
}
