//! The programs that the tests start. Each is ended when its handle is dropped.

use std::io::Write;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Tries until there is a value, and at the end of its patience fails with the last error.
pub fn eventually<T>(mut attempt: impl FnMut() -> Result<T, String>) -> T {
    let deadline = Instant::now() + Duration::from_secs(90);
    loop {
        match attempt() {
            Ok(value) => return value,
            Err(error) => assert!(Instant::now() < deadline, "{error}"),
        }
        std::thread::sleep(Duration::from_millis(200));
    }
}

pub fn bitextd(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bitextd"));
    command.args(args);
    command
}

/// Runs a command that must succeed, and gives its standard output.
pub fn output_of(command: &mut Command, input: &str) -> String {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(input.as_bytes()).unwrap();
    let output = command.stdin(file.reopen().unwrap()).output().unwrap();
    let stdout = String::from_utf8(output.stdout).unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}: {stderr}{stdout}");
    stdout
}

/// A program that runs in the background, with all its output in a file.
pub struct Server {
    child: Child,
    log: NamedTempFile,
}

impl Server {
    pub fn start(command: &mut Command) -> Self {
        Server::with_input(command, Stdio::null())
    }

    pub fn with_input(command: &mut Command, input: Stdio) -> Self {
        let log = NamedTempFile::new().unwrap();
        let file = || log.as_file().try_clone().unwrap();
        let spawned = command.stdin(input).stdout(file()).stderr(file()).spawn();
        let child = spawned.unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
        Server { child, log }
    }

    /// Sends a signal such as `STOP`.
    pub fn signal(&self, name: &str) {
        output_of(Command::new("sh").args(["-c", &format!("kill -{name} {}", self.child.id())]), "");
    }

    pub fn wait_for_exit(&mut self) -> ExitStatus {
        eventually(|| self.child.try_wait().unwrap().ok_or("the server is still running".into()))
    }

    /// Waits for the server to write something in which `find` finds a value.
    pub fn wait_for_line<T>(&self, find: impl Fn(&str) -> Option<T>) -> T {
        eventually(|| {
            let log = String::from_utf8_lossy(&std::fs::read(self.log.path()).unwrap()).into_owned();
            log.lines().find_map(&find).ok_or(log)
        })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
