//! Links the module as Node needs it.

fn main() {
    napi_build::setup();
}
