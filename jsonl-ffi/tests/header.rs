//! The checked-in header is what cbindgen makes of this crate. `JSONL_UPDATE=1` rewrites it.

use std::path::Path;

#[test]
fn the_header_is_up_to_date() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    config.after_includes = Some(format!(
        "\n/** The version of this header. `jsonl_version` gives the library's. */\n\
         #define JSONL_VERSION \"{}\"\n#define JSONL_VERSION_MAJOR {}\n\
         #define JSONL_VERSION_MINOR {}\n#define JSONL_VERSION_PATCH {}{}",
        env!("CARGO_PKG_VERSION"),
        env!("CARGO_PKG_VERSION_MAJOR"),
        env!("CARGO_PKG_VERSION_MINOR"),
        env!("CARGO_PKG_VERSION_PATCH"),
        config.after_includes.unwrap_or_default(),
    ));
    let mut header = Vec::new();
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(root.join("src/lib.rs"))
        .generate()
        .unwrap()
        .write(&mut header);
    let path = root.join("../include/jsonl.h");
    if std::env::var_os("JSONL_UPDATE").is_some() {
        std::fs::write(&path, &header).unwrap();
    }
    let is_current = std::fs::read(path).unwrap() == header;
    assert!(
        is_current,
        "include/jsonl.h is out of date; run `JSONL_UPDATE=1 cargo test -p jsonl-ffi --test header`"
    );
}
