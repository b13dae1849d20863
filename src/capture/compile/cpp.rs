//! The dialect of C++ that the build's compiler speaks, read from its macros.

use super::profile::Profile;

/// Each macro that shows a feature, and the name of clang's flag for that feature.
const FEATURES: [(&str, &str); 6] = [
    ("__EXCEPTIONS", "exceptions"),
    ("__GXX_RTTI", "rtti"),
    ("__cpp_sized_deallocation", "sized-deallocation"),
    ("__cpp_aligned_new", "aligned-allocation"),
    ("__cpp_char8_t", "char8_t"),
    ("__cpp_impl_coroutine", "coroutines"),
];

pub fn standard(build: &Profile) -> &'static str {
    // A compiler that is older than a standard gives a date between it and the one before.
    match build.number("__cplusplus").unwrap_or(0) {
        0..=199711 => "gnu++98",
        199712..=201103 => "gnu++11",
        201104..=201402 => "gnu++14",
        201403..=201703 => "gnu++17",
        201704..=202002 => "gnu++20",
        _ => "gnu++2b",
    }
}

pub fn dialect(build: &Profile) -> Vec<String> {
    let flag = |(shown_by, name)| format!("-f{}{name}", if build.has(shown_by) { "" } else { "no-" });
    let mut flags = FEATURES.map(flag).to_vec();
    // Later versions of clang put more in a symbol than gcc does, and the image has gcc's symbols.
    flags.extend((!build.has("__clang__")).then(|| "-fclang-abi-compat=17".to_owned()));
    flags
}
