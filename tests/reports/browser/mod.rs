//! A headless browser with the window of a small laptop, which a test uses as a reader would.

mod chromium;
mod firefox;

use std::path::Path;

use serde_json::{Value, json};

pub use self::chromium::Chromium;
pub use self::firefox::Firefox;

const VIEWPORT: [u64; 2] = [1366, 650];

/// What each browser's own protocol must do.
pub trait Driver {
    /// Loads a page afresh, and waits for it.
    fn load(&mut self, url: &str);
    fn reload(&mut self);
    /// The value of a promise.
    fn resolve(&mut self, promise: &str) -> Value;
    /// By its name in a keyboard event.
    fn press(&mut self, key: &str);
    fn click_at(&mut self, x: i64, y: i64);
    /// Nothing but the pages was loaded, and nothing went wrong in them.
    fn assert_quiet(&mut self);
}

pub struct Browser(pub Box<dyn Driver>);

impl Browser {
    /// `hash` is empty or starts with `#`.
    pub fn open(&mut self, page: &Path, hash: &str) {
        self.0.load("about:blank");
        self.0.load(&format!("file://{}{hash}", page.display()));
    }

    /// After the page has been drawn.
    pub fn evaluate(&mut self, expression: &str) -> Value {
        let frame = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))";
        self.0.resolve(&format!("{frame}.then(() => {frame}).then(() => {expression})"))
    }

    fn each(&mut self, selector: &str, expression: &str) -> Value {
        self.evaluate(&format!("[...document.querySelectorAll({})].map((it) => {expression})", json!(selector)))
    }

    /// What can be seen in each element that matches.
    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        serde_json::from_value(self.each(selector, "it.innerText")).unwrap()
    }

    /// Of the first element that matches.
    #[track_caller]
    pub fn text(&mut self, selector: &str) -> String {
        self.texts(selector).into_iter().next().unwrap_or_else(|| panic!("nothing matches {selector}"))
    }

    /// Of the first element that matches.
    pub fn property(&mut self, selector: &str, name: &str) -> Value {
        self.each(selector, &format!("it.{name}"))[0].take()
    }

    pub fn is_in_view(&mut self, selector: &str) -> bool {
        let edges = self.each(selector, "[it.getBoundingClientRect().top, it.getBoundingClientRect().bottom]");
        let [top, bottom] = [0, 1].map(|edge| edges[0][edge].as_f64().expect("it is on the page"));
        top >= 0.0 && bottom <= VIEWPORT[1] as f64
    }

    pub fn hash(&mut self) -> String {
        self.evaluate("location.hash").as_str().unwrap().to_owned()
    }

    pub fn back(&mut self) {
        self.evaluate("new Promise((done) => { addEventListener('hashchange', () => done(0)); history.back(); })");
    }

    pub fn press(&mut self, key: &str) {
        self.0.press(key);
    }

    /// Into the filter.
    pub fn search(&mut self, text: &str) {
        self.evaluate("{ document.getElementById('search').focus(); document.getElementById('search').select(); }");
        text.chars().for_each(|letter| self.press(&letter.to_string()));
    }

    /// A headless browser draws no menu, so this does what a choice from one does.
    pub fn choose(&mut self, selector: &str, value: &str) {
        let events = "['input', 'change'].forEach((name) => it.dispatchEvent(new Event(name, {bubbles: true})))";
        self.each(selector, &format!("{{ it.focus(); it.value = {}; {events}; return 0; }}", json!(value)));
    }

    pub fn click(&mut self, selector: &str) {
        let point = self.evaluate(&format!(
            "{{ const it = document.querySelector({}); it.scrollIntoView({{block: 'center'}});
                const box = it.getClientRects()[0]; return [box.x + box.width / 2, box.y + box.height / 2]; }}",
            json!(selector)
        ));
        let [x, y] = [0, 1].map(|axis| point[axis].as_f64().unwrap() as i64);
        self.0.click_at(x, y);
    }

    /// The line with this number, of the source that is shown.
    pub fn click_line(&mut self, line: u32) {
        self.click(&format!(".line[data-line='{line}'] .number"));
    }
}
