//! Broad input from each clang, for each kind of target.

use std::env;

use super::*;

const TARGETS: [&str; 5] = ["x86_64-linux-gnu", "thumbv7em-none-eabi", "powerpc-none-eabi", "avr", "msp430"];

/// Stands in for csmith.h, which needs a C library for the target.
const CSMITH_PRELUDE: &str = "
    #include <float.h>
    #include <limits.h>
    #include <stdint.h>
    #define STATIC static
    #define UNDEFINED(value) (value)
    #define FUNC_NAME(name) (safe_##name)
    #define LOG_INDEX
    #define LOG_EXEC
    float fabsf(float), ldexpf(float, int);
    double fabs(double), ldexp(double, int);
    int printf(const char *, ...), strcmp(const char *, const char *);
    void platform_main_begin(void), platform_main_end(uint32_t, int), crc32_gentab(void);
    void transparent_crc(uint64_t, char *, int), transparent_crc_bytes(void *, int, char *, int);
    uint32_t crc32_context;
    #include <csmith/safe_math.h>";

fn csmith(seed: u32, target: &str) -> String {
    // It reads the sizes of types from a file in its working folder.
    let folder = tempfile::tempdir().unwrap();
    let size = if matches!(target, "avr" | "msp430") { 2 } else { 4 };
    fs::write(folder.path().join("platform.info"), format!("integer size = {size}\npointer size = {size}\n")).unwrap();
    let arguments = ["--seed", &seed.to_string(), "--max-funcs", "3", "--max-block-depth", "3"];
    let output = Command::new("csmith").args(arguments).current_dir(&folder).output();
    let program = output.expect("this test needs `apt-get install csmith libcsmith-dev`").stdout;
    String::from_utf8(program).unwrap().replace("#include \"csmith.h\"", CSMITH_PRELUDE)
}

/// `LAF_LLVM_CSMITH_ROUNDS` makes it run longer.
#[test]
fn csmith_programs_lower_to_valid_ir() {
    let rounds = env::var("LAF_LLVM_CSMITH_ROUNDS").map_or(1, |text| text.parse().unwrap());
    let (clangs, mut seed) = (clangs(), 0);
    for clang in (0..rounds).flat_map(|_| &clangs) {
        for (target, level) in TARGETS.iter().flat_map(|target| [(target, "-O0"), (target, "-O2")]) {
            seed += 1;
            let flags = format!("--target={target} {level} -w -ffreestanding -idirafter /usr/include");
            let program = compiled_by(clang, &csmith(seed, target), &flags);
            let context = format!("seed {seed}, {clang:?} {flags}");
            assert_eq!(body(&program, "main").optimized, level != "-O0", "{context}");
            // A long run of bit-fields is one integer, which may be wider than 128 bits.
            let mut unexpected = unsupported(&program);
            unexpected.retain(|what| !what.starts_with("a value of type `i"));
            assert!(unexpected.is_empty(), "{unexpected:?}: {context}");
        }
    }
}

#[test]
fn the_extensions_of_gnu_c_are_all_modelled() {
    for clang in clangs() {
        for target in ["x86_64-linux-gnu", "thumbv7em-none-eabi", "powerpc-none-eabi"] {
            for level in ["-O0", "-O2", "-Os -fPIC"] {
                let flags = format!("--target={target} {level} -w -fno-math-errno");
                let program = compiled_by(&clang, include_str!("extensions.c"), &flags);
                assert_eq!(unsupported(&program), [""; 0], "{clang:?} {flags}");
            }
        }
    }
}
