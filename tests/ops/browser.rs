//! Headless Chromium, through WebDriver.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use serde_json::{Value, json};

use crate::http;
use crate::process::{Server, eventually};

pub struct Browser {
    address: String,
    session: String,
    _driver: Server,
    _profile: tempfile::TempDir,
}

impl Browser {
    pub fn start() -> Self {
        let driver = Server::start(Command::new("chromedriver").arg("--port=0"));
        let port: u16 = driver.wait_for_line(|line| {
            line.split_once("successfully on port ")?.1.trim_end_matches('.').parse().ok()
        });
        let profile = tempfile::tempdir().unwrap();
        let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
            --disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1280,1000";
        let mut args: Vec<_> = flags.split_whitespace().map(String::from).collect();
        args.push(format!("--user-data-dir={}", profile.path().display()));
        // Chromium refuses to start as root with its sandbox on.
        args.extend((profile.path().metadata().unwrap().uid() == 0).then(|| "--no-sandbox".into()));
        let capabilities =
            json!({"goog:chromeOptions": {"args": args}, "goog:loggingPrefs": {"browser": "SEVERE"}});
        let mut browser = Browser {
            address: format!("127.0.0.1:{port}"),
            session: "/session".into(),
            _driver: driver,
            _profile: profile,
        };
        let session = browser.call("", json!({"capabilities": {"alwaysMatch": capabilities}}));
        browser.session = format!("/session/{}", session["sessionId"].as_str().unwrap());
        browser
    }

    fn call(&self, path: &str, body: Value) -> Value {
        let path = format!("{}{path}", self.session);
        let response = http::request(&self.address, "POST", &path, "application/json", &body.to_string());
        assert_eq!(response.status, 200, "{path}: {}", response.body);
        serde_json::from_str::<Value>(&response.body).unwrap()["value"].take()
    }

    pub fn open(&self, url: &str) {
        self.call("/url", json!({"url": url}));
    }

    pub fn evaluate(&self, expression: &str) -> Value {
        self.call("/execute/sync", json!({"script": format!("return {expression}"), "args": []}))
    }

    pub fn click(&self, selector: &str) {
        let found = self.call("/element", json!({"using": "css selector", "value": selector}));
        let element = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        self.call(&format!("/element/{element}/click"), json!({}));
    }

    pub fn count(&self, selector: &str) -> u64 {
        self.evaluate(&format!("document.querySelectorAll({selector:?}).length")).as_u64().unwrap()
    }

    /// Waits until an element that `selector` matches holds `text`.
    pub fn wait_for(&self, selector: &str, text: &str) {
        let texts = format!("[...document.querySelectorAll({selector:?})].map((one) => one.textContent)");
        eventually(|| {
            let found = self.evaluate(&texts);
            let is_there = found.as_array().unwrap().iter().any(|one| one.as_str().unwrap().contains(text));
            is_there.then_some(()).ok_or(format!("no {selector} holds {text:?}: {found}"))
        });
    }

    /// Script errors, failed loads and whatever the page's policy has blocked.
    pub fn errors(&self) -> Value {
        self.call("/se/log", json!({"type": "browser"}))
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        http::request(&self.address, "DELETE", &self.session, "application/json", "");
    }
}
