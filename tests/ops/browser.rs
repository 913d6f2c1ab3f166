//! Headless Chromium, through WebDriver. It has a keyboard and no mouse, and at first the screen of a small phone.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use serde_json::{Value, json};

use crate::http;
use crate::process::{Server, eventually};

pub const TAB: &str = "\u{e004}";
pub const ENTER: &str = "\u{e007}";
pub const ARROW_RIGHT: &str = "\u{e014}";
const SHIFT: &str = "\u{e008}";
const CONTROL: &str = "\u{e009}";
const MAX_KEY_PRESSES: usize = 150;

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
        let capabilities = json!({
            "goog:chromeOptions": {"args": args},
            "goog:loggingPrefs": {"browser": "SEVERE"},
            "timeouts": {"script": 110_000},
        });
        let mut browser = Browser {
            address: format!("127.0.0.1:{port}"),
            session: "/session".into(),
            _driver: driver,
            _profile: profile,
        };
        let session = browser.call("", json!({"capabilities": {"alwaysMatch": capabilities}}));
        browser.session = format!("/session/{}", session["sessionId"].as_str().unwrap());
        browser.set_screen(360, "light");
        browser
    }

    pub fn set_screen(&self, width: u32, colour_scheme: &str) {
        let screen = json!({"width": width, "height": 740, "deviceScaleFactor": 1, "mobile": false});
        self.devtools("Emulation.setDeviceMetricsOverride", screen);
        let scheme = json!({"features": [{"name": "prefers-color-scheme", "value": colour_scheme}]});
        self.devtools("Emulation.setEmulatedMedia", scheme);
    }

    fn devtools(&self, command: &str, parameters: Value) {
        self.call("/goog/cdp/execute", json!({"cmd": command, "params": parameters}));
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

    /// Gives what the script returns, or what its promise does.
    pub fn run(&self, script: &str) -> Value {
        self.call("/execute/sync", json!({"script": script, "args": []}))
    }

    pub fn evaluate(&self, expression: &str) -> Value {
        self.run(&format!("return {expression}"))
    }

    /// Evaluates a property, or a call, of the first element that `selector` matches.
    pub fn property(&self, selector: &str, property: &str) -> Value {
        self.evaluate(&format!("document.querySelector({selector:?}).{property}"))
    }

    /// Holds these keys down together, and lets them go.
    pub fn press(&self, keys: &[&str]) {
        let down = keys.iter().map(|key| json!({"type": "keyDown", "value": key}));
        let up = keys.iter().rev().map(|key| json!({"type": "keyUp", "value": key}));
        let actions = Vec::from_iter(down.chain(up));
        self.call("/actions", json!({"actions": [{"type": "key", "id": "keyboard", "actions": actions}]}));
    }

    /// Types the first letter of an option until it is chosen. More letters would have to come within a second.
    pub fn choose(&self, selector: &str, option: &str) {
        self.tab_to(selector);
        for _ in 0..MAX_KEY_PRESSES {
            if self.property(selector, "selectedOptions[0].text") == option {
                return;
            }
            self.press(&[&option[..1]]);
        }
        panic!("{selector} has no option {option:?}");
    }

    pub fn has_focus(&self, selector: &str) -> bool {
        self.evaluate(&format!("document.activeElement.matches({selector:?})")) == true
    }

    /// Presses Tab, or Shift and Tab, until the element has the focus.
    pub fn tab_to(&self, selector: &str) {
        let is_behind =
            "compareDocumentPosition(document.activeElement) === Node.DOCUMENT_POSITION_FOLLOWING";
        let keys: &[&str] = if self.property(selector, is_behind) == true { &[SHIFT, TAB] } else { &[TAB] };
        for _ in 0..MAX_KEY_PRESSES {
            if self.has_focus(selector) {
                return;
            }
            self.press(keys);
        }
        panic!("Tab does not reach {selector}");
    }

    pub fn activate(&self, selector: &str) {
        self.tab_to(selector);
        self.press(&[ENTER]);
    }

    /// Pastes `text` in place of what the field holds.
    pub fn fill(&self, selector: &str, text: &str) {
        const BACKSPACE: &str = "\u{e003}";
        self.tab_to(selector);
        self.press(&[CONTROL, "a"]);
        self.press(&[BACKSPACE]);
        self.devtools("Input.insertText", json!({"text": text}));
    }

    /// The text of each element that `selector` matches and that is not hidden, with single spaces.
    pub fn texts(&self, selector: &str) -> Vec<String> {
        let shown =
            format!("[...document.querySelectorAll({selector:?})].filter((one) => one.checkVisibility())");
        let texts =
            self.evaluate(&format!(r"{shown}.map((one) => one.textContent.replace(/\s+/g, ' ').trim())"));
        serde_json::from_value(texts).unwrap()
    }

    pub fn count(&self, selector: &str) -> u64 {
        self.evaluate(&format!("document.querySelectorAll({selector:?}).length")).as_u64().unwrap()
    }

    /// Waits until a visible element that `selector` matches holds `text`.
    pub fn wait_for(&self, selector: &str, text: &str) {
        eventually(|| {
            let found = self.texts(selector);
            let is_there = found.iter().any(|one| one.contains(text));
            is_there.then_some(()).ok_or(format!("no {selector} holds {text:?}: {found:?}"))
        });
    }

    /// Waits until the text of these elements is another than now.
    pub fn wait_for_change(&self, selector: &str) {
        let before = self.texts(selector);
        eventually(|| {
            (self.texts(selector) != before).then_some(()).ok_or(format!("{selector} stays {before:?}"))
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
