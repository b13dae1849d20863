/// Persistent memories allocate many small nodes, on which the C library's allocator spends a tenth of the run.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    laf_llvm::run()
}
