//! Compiles the C++ shim against the vendored COIN-OR headers.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=src/lp/coin/shim.cpp");
    let includes = env::var_os("DEP_CBC_INCLUDE").expect("cbc-src exports its include folders");
    let mut build = cc::Build::new();
    build.cpp(true).std("c++11").opt_level(2).debug(false).warnings(false);
    build.includes(env::split_paths(&includes));
    for name in ["NDEBUG", "HAVE_CMATH", "HAVE_CFLOAT"] {
        build.define(name, None);
    }
    build.file("src/lp/coin/shim.cpp").compile("vrpmc_shim");
}
