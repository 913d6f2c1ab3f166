//! The `bitextd` command.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    keep_freed_memory_of_c_libraries();
    bitextd::main()
}

/// The language detector takes and frees a few hundred kilobytes for each text. By default glibc would hand them
/// back to the system each time, which costs more than the detection.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn keep_freed_memory_of_c_libraries() {
    // SAFETY: these only set thresholds, and no other thread runs yet. To set the first stops glibc from
    // adjusting the second, so that is set too.
    unsafe {
        libc::mallopt(libc::M_TRIM_THRESHOLD, 4 << 20);
        libc::mallopt(libc::M_MMAP_THRESHOLD, 2 << 20);
    }
}
