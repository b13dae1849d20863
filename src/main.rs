fn main() -> std::process::ExitCode {
    laf_llvm::run()
}
