//! Headless Firefox, driven by its Marionette protocol over a port of its own choice on the loopback address.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::{Driver, VIEWPORT};

/// The page needs no network, so Firefox gets none.
const PREFERENCES: &str = r#"
user_pref("marionette.port", 0);
user_pref("network.dns.disabled", true);
user_pref("network.captive-portal-service.enabled", false);
user_pref("network.connectivity-service.enabled", false);
user_pref("ui.systemUsesDarkTheme", 0);
"#;
const PAGE_ERRORS: &str = "return Services.console.getMessageArray()
    .filter((it) => it.sourceName?.startsWith('file:') && !(it.flags & it.warningFlag)).map(String)";

pub struct Firefox {
    process: Child,
    stream: BufReader<TcpStream>,
    _profile: TempDir,
}

impl Firefox {
    pub fn start() -> Firefox {
        let profile = tempfile::tempdir().unwrap();
        fs::write(profile.path().join("user.js"), PREFERENCES).unwrap();
        let mut command = Command::new("timeout");
        // System access is for reading the console.
        command.args([
            "600",
            "firefox-esr",
            "--headless",
            "--marionette",
            "--remote-allow-system-access",
            "--no-remote",
        ]);
        command.arg("--profile").arg(profile.path()).env("HOME", profile.path());
        let mut process = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let port = loop {
            let written = fs::read_to_string(profile.path().join("MarionetteActivePort"));
            if let Some(port) = written.ok().and_then(|text| text.trim().parse::<u16>().ok()) {
                break port;
            }
            assert!(
                process.try_wait().unwrap().is_none(),
                "firefox-esr should be installed and stay up: run `make setup`"
            );
            std::thread::sleep(Duration::from_millis(50));
        };
        let stream = BufReader::new(TcpStream::connect((Ipv4Addr::LOCALHOST, port)).unwrap());
        let mut firefox = Firefox { process, stream, _profile: profile };
        firefox.receive();
        firefox.call("NewSession", json!({}));
        let frame = firefox.resolve("[outerWidth - innerWidth, outerHeight - innerHeight]");
        let [width, height] = [0, 1].map(|axis| VIEWPORT[axis] + frame[axis].as_u64().unwrap());
        firefox.call("SetWindowRect", json!({"width": width, "height": height}));
        firefox
    }

    /// Each message has its length and a colon before it.
    fn receive(&mut self) -> Value {
        let mut length = Vec::new();
        self.stream.read_until(b':', &mut length).unwrap();
        assert_eq!(length.pop(), Some(b':'), "firefox-esr should stay up");
        let mut bytes = vec![0; str::from_utf8(&length).unwrap().parse().unwrap()];
        self.stream.read_exact(&mut bytes).unwrap();
        serde_json::from_slice(&bytes).unwrap()
    }

    fn send(&mut self, command: &str, parameters: Value) -> std::io::Result<()> {
        let message = json!([0, 1, command, parameters]).to_string();
        self.stream.get_mut().write_all(format!("{}:{message}", message.len()).as_bytes())
    }

    fn call(&mut self, command: &str, parameters: Value) -> Value {
        let family = if command == "SetContext" { "Marionette" } else { "WebDriver" };
        self.send(&format!("{family}:{command}"), parameters).unwrap();
        let mut answer = self.receive();
        assert!(answer[2].is_null(), "{command}: {answer}");
        answer[3].get_mut("value").map(Value::take).unwrap_or_default()
    }

    fn act(&mut self, device: &str, actions: Value) {
        self.call("PerformActions", json!({"actions": [{"type": device, "id": device, "actions": actions}]}));
    }
}

impl Driver for Firefox {
    fn load(&mut self, url: &str) {
        self.call("Navigate", json!({"url": url}));
    }

    fn reload(&mut self) {
        self.call("Refresh", json!({}));
    }

    fn resolve(&mut self, promise: &str) -> Value {
        self.call("ExecuteScript", json!({"script": format!("return {promise}"), "args": []}))
    }

    fn press(&mut self, key: &str) {
        // WebDriver's code points for keys that have no letter.
        let value = match key {
            "Enter" => "\u{e006}",
            "Escape" => "\u{e00c}",
            "ArrowDown" => "\u{e015}",
            letter => letter,
        };
        self.act("key", json!([{"type": "keyDown", "value": value}, {"type": "keyUp", "value": value}]));
    }

    fn click_at(&mut self, x: i64, y: i64) {
        let [down, up] = ["pointerDown", "pointerUp"].map(|kind| json!({"type": kind, "button": 0}));
        self.act("pointer", json!([{"type": "pointerMove", "x": x, "y": y}, down, up]));
    }

    fn assert_quiet(&mut self) {
        assert_eq!(self.resolve("performance.getEntriesByType('resource').length"), 0);
        self.call("SetContext", json!({"value": "chrome"}));
        assert_eq!(self.call("ExecuteScript", json!({"script": PAGE_ERRORS, "args": []})), json!([]));
        self.call("SetContext", json!({"value": "content"}));
    }
}

impl Drop for Firefox {
    fn drop(&mut self) {
        let _ = self.send("Marionette:Quit", json!({"flags": ["eForceQuit"]}));
        let _ = self.process.wait();
    }
}
