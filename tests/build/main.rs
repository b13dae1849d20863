//! `laf-llvm build` and the inputs that come from builds, with the real gcc, clang, make, CMake and ninja.

mod agreeing;
mod compiling;
mod cpp;
mod ending;
mod following;
mod inputs;
mod integrations;
mod linking;
mod project;
