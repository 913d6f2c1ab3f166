//! The programs that the tests start. Each is ended when its handle is dropped.

use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rdkafka::ClientConfig;
use rdkafka::producer::{BaseProducer, BaseRecord, Producer};
use serde_json::Value;
use tempfile::NamedTempFile;

use crate::http;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Whether the programs are all on the path. Without them a test is skipped, but not in CI.
pub fn installed(programs: &[&str]) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_missing = |program: &&&str| !std::env::split_paths(&path).any(|dir| dir.join(program).is_file());
    let Some(missing) = programs.iter().find(is_missing) else { return true };
    assert!(std::env::var_os("CI").is_none(), "{missing} is not installed");
    // Not `eprintln`, which the test harness would swallow.
    let _ = writeln!(std::io::stderr(), "skipped a test: {missing} is not installed");
    false
}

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
    let (stdout, stderr) =
        (String::from_utf8(output.stdout).unwrap(), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success(), "{command:?}: {stderr}{stdout}");
    stdout
}

pub struct Server {
    child: Child,
    log: NamedTempFile,
}

impl Server {
    pub fn start(command: &mut Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let file = || log.as_file().try_clone().unwrap();
        Server { child: command.stdin(Stdio::null()).stdout(file()).stderr(file()).spawn().unwrap(), log }
    }

    /// Waits for the server to write something in which `find` finds a value.
    pub fn said<T>(&self, find: impl Fn(&str) -> Option<T>) -> T {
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

/// The real daemon, on its embedded broker.
pub struct Daemon {
    pub server: Server,
    pub address: String,
    brokers: String,
}

impl Daemon {
    pub fn start() -> Self {
        let mut demo = bitextd(&["demo", "--serve", "--listen", "127.0.0.1:0"]);
        let server = Server::start(demo.args(["--set", "log.json=true", "--set", "log.level=debug"]));
        let (address, brokers) = server.said(|line| {
            let (address, rest) = line.strip_prefix("The status page is at http://")?.split_once('/')?;
            Some((address.into(), rest.strip_prefix(" and the broker at ")?.split_once(". ")?.0.into()))
        });
        Daemon { server, address, brokers }
    }

    pub fn send(&self, records: &[Value]) {
        let producer: BaseProducer =
            ClientConfig::new().set("bootstrap.servers", &self.brokers).create().unwrap();
        for record in records.iter().map(Value::to_string) {
            producer.send(BaseRecord::<(), _>::to("bitext.raw").payload(&record)).unwrap();
        }
        producer.flush(Duration::from_secs(60)).unwrap();
    }

    /// The sum of the series that start with `prefix`.
    pub fn sum(&self, prefix: &str) -> f64 {
        let metrics = http::get(&self.address, "/metrics").body;
        let series = metrics.lines().filter(|line| line.starts_with(prefix));
        series.map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap()).sum()
    }
}
