//! Headless Chromium, driven over a pipe by its DevTools protocol.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

use super::{Driver, VIEWPORT};

/// It takes commands on descriptor 3 and answers on 4. The page is our own, and root can have no sandbox.
const LAUNCH: &str = r#"exec timeout 600 chromium --headless --no-sandbox --disable-gpu --remote-debugging-pipe \
    --disable-background-networking --disable-component-update --no-first-run \
    --user-data-dir="$0" about:blank 3<&0 4>&1 </dev/null >/dev/null 2>&1"#;

pub struct Chromium {
    process: Child,
    answers: BufReader<ChildStdout>,
    session: Option<Value>,
    events: Vec<Value>,
    _profile: TempDir,
}

impl Chromium {
    pub fn start() -> Chromium {
        let profile = tempfile::tempdir().unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", LAUNCH]).arg(profile.path()).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.spawn().unwrap();
        let answers = BufReader::new(process.stdout.take().unwrap());
        let mut browser = Chromium { process, answers, session: None, events: Vec::new(), _profile: profile };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        let mut attached = browser.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}));
        browser.session = Some(attached["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        let metrics = json!({"width": VIEWPORT[0], "height": VIEWPORT[1], "deviceScaleFactor": 1, "mobile": false});
        browser.call("Emulation.setDeviceMetricsOverride", metrics);
        browser.events.clear();
        browser
    }

    /// Keeps an event, and returns an answer.
    fn receive(&mut self) -> Option<Value> {
        let mut bytes = Vec::new();
        self.answers.read_until(0, &mut bytes).unwrap();
        assert_eq!(bytes.pop(), Some(0), "chromium should be installed and stay up: run `make setup`");
        let message: Value = serde_json::from_slice(&bytes).unwrap();
        if message["id"].is_null() {
            self.events.push(message);
            return None;
        }
        Some(message)
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        let mut message = json!({"id": 1, "method": method, "params": parameters});
        self.session.iter().for_each(|session| message["sessionId"] = session.clone());
        write!(self.process.stdin.as_ref().unwrap(), "{message}\0").expect("chromium should be installed");
        let mut answer = std::iter::repeat_with(|| self.receive()).flatten().next().unwrap();
        assert!(answer["error"].is_null(), "{method}: {answer}");
        answer["result"].take()
    }

    fn count(&self, event: &str) -> usize {
        self.events.iter().filter(|message| message["method"] == event).count()
    }

    fn call_and_load(&mut self, method: &str, parameters: Value) {
        let loads = self.count("Page.loadEventFired");
        self.call(method, parameters);
        while self.count("Page.loadEventFired") == loads {
            self.receive();
        }
    }

    pub fn prefer_dark(&mut self) {
        self.call(
            "Emulation.setEmulatedMedia",
            json!({"features": [{"name": "prefers-color-scheme", "value": "dark"}]}),
        );
    }
}

impl Driver for Chromium {
    fn load(&mut self, url: &str) {
        self.call_and_load("Page.navigate", json!({"url": url}));
    }

    fn reload(&mut self) {
        self.call_and_load("Page.reload", json!({}));
    }

    fn resolve(&mut self, promise: &str) -> Value {
        let mut answer =
            self.call("Runtime.evaluate", json!({"expression": promise, "awaitPromise": true, "returnByValue": true}));
        assert!(answer["exceptionDetails"].is_null(), "{answer}");
        answer["result"]["value"].take()
    }

    fn press(&mut self, key: &str) {
        let (text, code) = match key {
            "Enter" => ("\r", 13),
            "Escape" => ("", 27),
            "ArrowDown" => ("", 40),
            letter => (letter, 0),
        };
        let down = json!({"type": "keyDown", "key": key, "text": text, "windowsVirtualKeyCode": code});
        self.call("Input.dispatchKeyEvent", down);
        self.call("Input.dispatchKeyEvent", json!({"type": "keyUp", "key": key}));
    }

    fn click_at(&mut self, x: i64, y: i64) {
        for kind in ["mousePressed", "mouseReleased"] {
            let event = json!({"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1});
            self.call("Input.dispatchMouseEvent", event);
        }
    }

    fn assert_quiet(&mut self) {
        let is_noise = |event: &&Value| match event["method"].as_str() {
            Some("Network.requestWillBeSent") => event["params"]["type"] != "Document",
            method => matches!(method, Some("Runtime.exceptionThrown" | "Log.entryAdded")),
        };
        assert_eq!(self.events.iter().find(is_noise), None);
    }
}

impl Drop for Chromium {
    /// Waiting closes its pipe, and then it ends.
    fn drop(&mut self) {
        let _ = self.process.wait();
    }
}
