//! Does the one job of the `wasm-bindgen` command that the build needs.
//!
//! It builds in a fraction of that command's time, and the lock file keeps it at the version that
//! the module was compiled with.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = &arguments[..] else {
        return Err("write openturbo-bindgen MODULE.wasm FOLDER".into());
    };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name("openturbo").web(true)?.typescript(true);
    Ok(bindgen.remove_producers_section(true).generate(folder)?)
}
