//! Differential testing: what a concrete run of a random program does, the analysis must have allowed for.

mod generator;
mod inputs;
mod subject;
