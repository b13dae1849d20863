//! Differential testing: what a concrete run of a random program does, the analysis must have allowed for.
//!
//! `make fuzz PROGRAMS=10000 SEED=1` tries that many seeds. A program that fails is kept in `target/fuzz/SEED` with its
//! flags and inputs. `make fuzz CASE=FOLDER` tries such a folder again, and `scripts/reduce FOLDER TEXT` shrinks it.

mod call_graphs;
mod campaign;
mod coarsening;
mod csmith;
mod cursors;
mod evidence;
mod generator;
mod hand_overs;
mod handlers;
mod library_calls;
mod members;
mod subject;
#[cfg(test)]
mod tests;
mod trial;
