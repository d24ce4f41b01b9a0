//! Tells the dispatch loop whether the compiler will turn its tail calls into jumps.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(optimized)");
    if !matches!(std::env::var("OPT_LEVEL").as_deref(), Ok("0" | "1") | Err(_)) {
        println!("cargo::rustc-cfg=optimized");
    }
}
