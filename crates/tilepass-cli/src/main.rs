macro_rules! carried {
    ($name:literal) => {
        ($name, include_bytes!(concat!(env!("OUT_DIR"), "/", $name)))
    };
}

fn main() -> std::process::ExitCode {
    tilepass_cli::main(&[carried!("libd3d12.so"), carried!("libdxcore.so")])
}
