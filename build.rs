//! Compiles the C++ shim against the vendored COIN-OR headers, and hashes the source of the solver.

use std::path::Path;
use std::{env, fs};

use sha2::{Digest, Sha256};

/// What gives the warm starts in a checkpoint their meaning.
const SOLVER: [&str; 5] = ["src/engine", "src/formulation", "src/lp", "src/presolve", "src/util"];

fn add(hash: &mut Sha256, path: &Path) {
    if path.is_dir() {
        let entries = fs::read_dir(path).expect("the source can be read").flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
        paths.sort();
        paths.iter().for_each(|path| add(hash, path));
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        hash.update(fs::read(path).expect("the source can be read"));
    }
}

fn main() {
    let mut hash = Sha256::new_with_prefix(env!("CARGO_PKG_VERSION"));
    for folder in SOLVER {
        println!("cargo::rerun-if-changed={folder}");
        add(&mut hash, Path::new(folder));
    }
    println!("cargo::rustc-env=VRPMC_SOURCE_HASH={:x}", hash.finalize());

    let includes = env::var_os("DEP_CBC_INCLUDE").expect("cbc-src exports its include folders");
    let mut build = cc::Build::new();
    build.cpp(true).std("c++11").opt_level(2).debug(false).warnings(false);
    build.includes(env::split_paths(&includes));
    for name in ["NDEBUG", "HAVE_CMATH", "HAVE_CFLOAT"] {
        build.define(name, None);
    }
    build.file("src/lp/coin/shim.cpp").compile("vrpmc_shim");
}
