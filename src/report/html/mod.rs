//! The report for a browser: one file that holds the results, the sources and the script that shows them.
//!
//! All that comes from the analysed program lies in one JSON value, and the script only ever makes text nodes of it.

mod data;
mod files;

use std::io::{self, Write};

use super::Report;

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("style.css");
/// Each imports only from those before it, so they work as one module without their imports.
const MODULES: [&str; 9] = [
    include_str!("data.js"),
    include_str!("address.js"),
    include_str!("elements.js"),
    include_str!("map.js"),
    include_str!("overview.js"),
    include_str!("panel.js"),
    include_str!("source.js"),
    include_str!("list.js"),
    include_str!("main.js"),
];

impl Report {
    pub fn write_html(&self, out: &mut dyn Write) -> io::Result<()> {
        let script = MODULES.iter().flat_map(|module| module.lines()).filter(|line| !line.starts_with("import "));
        // Within a script element, only a `<` can start anything that the parser would act on.
        let data = serde_json::to_string(&data::Data::new(self))?.replace('<', "\\u003c");
        let page = PAGE.replace("/*STYLE*/", STYLE).replace("/*SCRIPT*/", &script.collect::<Vec<_>>().join("\n"));
        out.write_all(page.replace("\"DATA\"", &data).as_bytes())
    }
}
