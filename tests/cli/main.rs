//! The program, run as a user would run it. One binary, so that the solvers are linked once.

mod after;
mod architecture;
mod browser;
mod certificates;
mod compare;
mod errors;
mod export;
mod external;
mod facility;
mod general;
mod hunt;
mod import;
mod library;
mod manual;
mod models;
mod released;
mod replay;
mod report;
mod search;
mod slurm;
mod solve;
mod support;
mod sweep;
