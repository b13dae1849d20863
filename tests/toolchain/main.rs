//! laf-llvm among other tools: compilers, shells, and programs that use it as a library.

mod generate;
mod installing;
mod library;
mod plugin;
mod sources;
#[path = "../support/mod.rs"]
mod support;
