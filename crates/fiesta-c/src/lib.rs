//! The C interface. `include/fiesta/fiesta.h` is generated from it, and starts with the rules that
//! make every call here safe.

#![allow(unsafe_code, reason = "C passes raw pointers; `pointers` is where they are followed")]
#![allow(non_camel_case_types, reason = "the names are C's")]

mod ages;
mod changes;
mod exploring;
mod field;
mod frames;
mod mapper;
mod pointers;
mod poses;
mod saved;
mod settings;
/// cbindgen:ignore
mod shell;
mod status;
mod surface;
mod tracks;

#[test]
fn the_header_is_up_to_date() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src(root.join("src/lib.rs"));
    let (mut generated, path) = (Vec::new(), root.join("include/fiesta/fiesta.h"));
    builder.generate().unwrap().write(&mut generated);
    if std::env::var_os("FIESTA_WRITE_HEADER").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    let is_current = std::fs::read(path).unwrap() == generated;
    assert!(is_current, "run FIESTA_WRITE_HEADER=1 cargo test -p fiesta-c");
}

#[test]
fn the_cmake_package_has_this_version() {
    let line = concat!("set(PACKAGE_VERSION ", env!("CARGO_PKG_VERSION"), ")");
    assert!(include_str!("../cmake/fiesta-config-version.cmake").contains(line));
}
