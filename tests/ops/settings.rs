//! A wrong setting exits with 2 wherever it is found, and no secret is ever shown.

use std::process::Stdio;

use crate::process::bitextd;

const SECRET: &str = "hunter2";
/// These are refused before a broker is looked for. Should one get through, no broker is at this port.
const RUN: &[&str] =
    &["run", "--set", "kafka.bootstrap.servers=127.0.0.1:1", "--set", "http.listen=127.0.0.1:0"];

/// Returns the exit code, and all that the command has written.
fn call(command: &[&str], assignments: &str) -> (Option<i32>, String) {
    let mut command = bitextd(command);
    command.args(assignments.split(' ').flat_map(|assignment| ["--set", assignment]));
    let output = command.stdin(Stdio::null()).output().unwrap();
    let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(!said.contains(SECRET), "{command:?}: {said}");
    (output.status.code(), said)
}

fn assert_refused(commands: &[&[&str]], assignments: &str, cause: &str) {
    for command in commands {
        let (code, said) = call(command, assignments);
        assert!(code == Some(2) && said.contains(cause), "{command:?} {assignments}: {code:?} {said}");
    }
}

#[test]
fn config_refuses_what_run_refuses() {
    for (assignments, cause) in [
        ("filter.test_sets=no/such.txt", "filter.test_sets"),
        ("domain.texts=no/such.txt", "domain.texts"),
        ("models.folder=no/such", "models.folder"),
        ("http.listen=9464", "HOST:PORT"),
        ("http.listen=127.0.0.1:99999", "HOST:PORT"),
        ("limits.language_pairs=off", "limits.language_pairs"),
        ("kafka.acks=1", "kafka.acks"),
        ("kafka.linger.ms=soon", "kafka.linger.ms"),
        ("kafka.max.poll.interval.ms=10", "max.poll.interval.ms"),
        ("kafka.message.timeout.ms=60000", "transaction.timeout.ms"),
        ("kafka.security.protocol=SASL_PLAINTEXT kafka.sasl.mechanism=PLAIN", "sasl.username"),
        ("kafka.security.protocol=SSL kafka.ssl.ca.location=no/such.pem", "kafka."),
        ("kafka.security.protocol=SSL kafka.ssl.certificate.location=no/such.pem", "kafka."),
        ("kafka.security.protocol=SASL_PLAINTEXT kafka.sasl.mechanism=OAUTHBEARER", "OAUTHBEARER"),
    ] {
        assert_refused(&[&["config"], RUN], assignments, cause);
    }
}

#[test]
fn a_missing_file_of_the_settings_is_a_wrong_call_in_other_commands_too() {
    let clean: &[&str] = &["clean", "--format", "jsonl"];
    assert_refused(&[clean], "filter.test_sets=no/such.txt", "filter.test_sets");
    assert_refused(&[clean], "domain.texts=no/such.txt", "domain.texts");
    assert_refused(&[clean, &["explain", "Guten Tag", "Good day"]], "models.folder=no/such", "models.folder");
}

#[test]
fn a_secret_in_the_wrong_place_is_refused_and_not_shown() {
    for (assignments, cause) in [
        ("kafka.sasl.pasword=hunter2", "kafka.sasl.pasword"),
        ("kafka.sasl.psswrd=hunter2", "kafka.sasl.psswrd"),
        ("kafak.sasl.password=hunter2", "kafak.sasl.password"),
        ("kafka.sasl.password:hunter2==", "kafka.sasl.password"),
        ("kafka.bootstrap.servers=SASL_SSL://me:hunter2@127.0.0.1:1", "HOST:PORT"),
        ("kafka.security.protocol=https://me:hunter2@127.0.0.1:1", "security.protocol"),
    ] {
        assert_refused(&[&["config"], RUN], assignments, cause);
    }
}

#[cfg(feature = "tls")]
#[test]
fn the_settings_of_a_login_by_oidc_are_checked_and_shown_without_their_secrets() {
    let login = "kafka.security.protocol=SASL_SSL kafka.sasl.mechanisms=OAUTHBEARER kafka.sasl.oauthbearer.method=oidc \
        kafka.sasl.oauthbearer.client.id=me kafka.sasl.oauthbearer.client.secret=hunter2 \
        kafka.sasl.oauthbearer.token.endpoint.url=https://me:hunter2-too@127.0.0.1:1/token?key=hunter2-again";
    let (code, shown) = call(&["config"], login);
    assert!(code == Some(0) && shown.contains("https://(hidden)@127.0.0.1:1/token?(hidden)"), "{shown}");
    for (assignment, cause) in [
        ("sasl.oauthbearer.client.secret=", "client.secret is missing"),
        ("sasl.oauthbearer.token.endpoint.url=hunter2", "must be an http"),
        ("sasl.oauthbearer.extensions=pool-id=hunter2", "only letters"),
        ("sasl.oauthbearer.assertion.file=token.jwt", "a client id and a secret"),
        ("sasl.mechanisms=PLAIN", "needs kafka.sasl.mechanism=OAUTHBEARER"),
        ("https.ca.location=no/such.pem", "https.ca.location"),
    ] {
        assert_refused(&[&["config"]], &format!("{login} kafka.{assignment}"), cause);
    }
}
