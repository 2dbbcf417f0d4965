//! Link options of the shared library.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").as_deref() == Ok("linux") {
        // Never unloaded, as COBOL's CANCEL would otherwise take the open databases with it.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libopenturbo.so,-z,nodelete");
        // A program may have a `dbget` of its own that calls our `DBGET`.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-Bsymbolic-functions");
    }
}
