//! A real one-node Slurm, run from a scratch folder on the loopback address.

use std::net::TcpListener;
use std::process::Stdio;

use crate::support::*;
use crate::sweep::{report, stored, with_reference};

fn configure(desk: &Desk) {
    let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let [controller, node] = listeners.map(|listener| listener.local_addr().unwrap().port());
    let (here, user) = (desk.path("").display().to_string(), desk.shell("id -un").out);
    let user = user.trim();
    desk.write(
        "slurm.conf",
        format!(
            "ClusterName=test\nSlurmctldHost=localhost(127.0.0.1)\nSlurmctldPort={controller}\nSlurmdPort={node}\n\
             CommunicationParameters=NoInAddrAny,NoCtldInAddrAny\nSlurmUser={user}\nSlurmdUser={user}\n\
             AuthType=auth/munge\nAuthInfo=socket={here}munge.socket\nProctrackType=proctrack/linuxproc\nTaskPlugin=task/none\n\
             MpiDefault=none\nSelectType=select/cons_tres\nSelectTypeParameters=CR_CPU\nSlurmdParameters=config_overrides\n\
             SchedulerParameters=batch_sched_delay=0,sched_interval=1\n\
             StateSaveLocation={here}state\nSlurmdSpoolDir={here}spool\nSlurmctldPidFile={here}controller.pid\nSlurmdPidFile={here}node.pid\n\
             NodeName=localhost NodeAddr=127.0.0.1 CPUs=2\nPartitionName=main Nodes=localhost Default=YES State=UP\n"
        ),
    );
}

#[test]
fn slurm_gives_the_same_report_and_submits_only_what_is_missing() {
    if !["munged", "slurmctld", "slurmd", "sbatch"].into_iter().all(has) {
        return;
    }
    let (desk, reference) = with_reference();
    configure(&desk);
    let in_cluster = |script: &str| format!("export SLURM_CONF=$PWD/slurm.conf SQUEUE_NAMES=other; {script}");
    let start = |command: &str| {
        let mut shell = desk.program("sh");
        Daemon(
            shell
                .args(["-c", &in_cluster(&format!("exec {command}"))])
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        )
    };
    desk.shell("mkdir state spool; mungekey -c -k $PWD/munge.key").exits(0);
    let _munge = start(
        "munged -F --force --key-file=$PWD/munge.key --socket=$PWD/munge.socket --pid-file=$PWD/munge.pid --log-file=$PWD/munge.log --seed-file=$PWD/munge.seed",
    );
    wait_until(|| desk.path("munge.socket").exists());
    let _daemons = [start("slurmd -D -N localhost"), start("slurmctld -D")];
    let run = |script: &str| desk.shell(&in_cluster(script));
    wait_until(|| run("sinfo --noheader --format=%t").out.trim() == "idle");

    let folder = "100% of $it's results";
    let sweep = |sbatch: &str| {
        run(&format!(
            "workbench sweep study.toml --output \"{}\" --slurm --tasks 3 --partition main --time 5 -- {sbatch}",
            folder.replace('$', "\\$")
        ))
    };
    assert!(sweep("--partition=none").exits(2).err.contains("nvalid partition"));
    assert!(sweep("--hold --job-name=renamed").exits(0).out.contains("36 runs in 3 tasks"));
    assert!(sweep("").exits(0).out.contains("nothing submitted"));
    run("scancel --partition=main").exits(0);
    desk.ok(&format!("sweep study.toml --shard 2/3 --output {}", shlex::try_quote(folder).unwrap()));
    assert!(sweep("--wait").exits(0).out.contains("24 runs in 2 tasks"));
    assert_eq!((stored(&desk, folder), report(&desk, folder)), (36, reference));
    assert!(sweep("").exits(0).err.starts_with("0 runs done"));
}

/// A second cluster needs Slurm's database, so here two scripts stand in for its commands.
#[test]
fn a_job_is_looked_for_on_its_own_cluster_until_slurm_forgets_it() {
    let desk = Desk::new();
    desk.shell("mkdir bin").exits(0);
    desk.write("bin/sbatch", "#!/bin/sh\necho '77;far'");
    let sweep = |squeue: &str| {
        desk.write("bin/squeue", format!("#!/bin/sh\n{squeue}"));
        desk.shell("chmod +x bin/*; PATH=$PWD/bin:$PATH workbench sweep fig8 --output results --slurm")
    };
    let on_far = r#"case "$*" in *--all*--jobs=77*--clusters=far*) printf 'CLUSTER: far\n77 %s\n' "#;
    assert!(sweep("true").exits(0).out.starts_with("submitted job 77:"));
    assert!(
        sweep(&format!("{on_far} REQUEUE_HOLD;; esac")).exits(0).out.starts_with("job 77 is still at work")
    );
    assert!(sweep("echo 'Unable to contact slurm controller' >&2; exit 1").exits(2).err.contains("Unable"));
    assert!(sweep(&format!("{on_far} TIMEOUT;; esac")).exits(0).out.starts_with("submitted"));
    assert!(
        sweep("echo 'error: Invalid job id specified' >&2; exit 1").exits(0).out.starts_with("submitted")
    );
}
