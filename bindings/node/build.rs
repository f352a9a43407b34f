//! Tells the linker that Node supplies the Node-API symbols when it loads the addon.

fn main() {
    napi_build::setup();
}
