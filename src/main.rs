fn main() -> std::process::ExitCode {
    phdlab::main()
}
