//! Mends what vendors get wrong in SVD files. Each line keeps its number, for the parser's messages.

use std::ops::Range;

use roxmltree::{Document, Node};

/// Free text, in which vendors write a bare `&` or `<`, and entities of HTML.
const PROSE: [&str; 4] = ["description", "displayName", "licenseText", "vendorExtensions"];
/// They say nothing that is used, and the parser refuses a file over a slip in one.
const UNUSED: &str = "cpu protection dataType writeConstraint dimArrayIndex addressUnitBits width";
const NUMBERS: &str = "baseAddress addressOffset offset size resetValue resetMask dim dimIncrement bitOffset bitWidth lsb \
    msb value";

/// The `device` element alone, with no free text in it. So a DOCTYPE's entities are never expanded.
pub fn without_prose(text: &str) -> String {
    let (mut kept, mut rest, mut has_begun) = (String::with_capacity(text.len()), text, false);
    while let Some(start) = rest.find('<') {
        let (before, tag) = rest.split_at(start);
        let name = tag[1..].split(|next: char| next.is_whitespace() || "></".contains(next)).next().unwrap_or_default();
        let through = |end: &str| tag.find(end).map_or(tag.len(), |at| at + end.len());
        kept += &if has_begun { before.to_owned() } else { line_breaks(before) };
        has_begun |= name == "device";
        let (length, is_kept) = match name {
            _ if name.starts_with("!--") => (through("-->"), false),
            _ if name.starts_with("![CDATA[") => (through("]]>"), has_begun),
            _ if PROSE.contains(&name) && tag[..through(">")].ends_with("/>") => (through(">"), false),
            _ if PROSE.contains(&name) => {
                (tag.find(&format!("</{name}>")).map_or(tag.len(), |at| at + name.len() + 3), false)
            }
            _ if tag.starts_with("</device>") => return kept + "</device>",
            _ => (1, has_begun),
        };
        kept += &if is_kept { tag[..length].to_owned() } else { line_breaks(&tag[..length]) };
        rest = &tag[length..];
    }
    kept
}

/// Respells or drops the elements that the schema does not allow, where their meaning is plain.
pub fn within_schema(text: &str) -> Result<String, roxmltree::Error> {
    let document = Document::parse(text)?;
    let (mut mended, mut done) = (String::with_capacity(text.len()), 0);
    for element in document.descendants().filter(Node::is_element) {
        let Range { start, end } = element.range();
        if start < done {
            continue;
        }
        if let Some(replacement) = replacement(element) {
            mended.extend([&text[done..start], &replacement, &line_breaks(&text[start..end])]);
            done = end;
        } else if element.has_tag_name("addressBlock") && value_of(element, "usage").is_none() {
            let first = element.first_element_child().map_or(start, |child| child.range().start);
            mended.extend([&text[done..first], "<usage>registers</usage>"]);
            done = first;
        }
    }
    Ok(mended + &text[done..])
}

/// Nothing if the element stays as it is.
fn replacement(element: Node<'_, '_>) -> Option<String> {
    let (name, value) = (element.tag_name().name(), element.text().unwrap_or_default().trim());
    let is_among = |names: &str, word: &str| names.split(' ').any(|known| known == word);
    let lacks = |names: [&str; 2]| names.iter().any(|name| value_of(element, name).is_none());
    let respelt = match name {
        _ if is_among(UNUSED, name) || (value.is_empty() && element.first_element_child().is_none()) => None,
        "addressBlock" if lacks(["offset", "size"]) => None,
        "interrupt" if lacks(["name", "value"]) || value_of(element, "value")?.starts_with('-') => None,
        "access" => Some(access(value).to_owned()),
        "usage" => Some(if value.eq_ignore_ascii_case("reserved") { "reserved" } else { "registers" }.to_owned()),
        // Each says that an access changes the register, so the vaguest stands for one that is not known.
        "readAction" if !is_among("clear set modifyExternal", value) => Some("modify".to_owned()),
        "modifiedWriteValues"
            if !is_among("clear set", value) && !value.starts_with("oneTo") && !value.starts_with("zeroTo") =>
        {
            Some("modify".to_owned())
        }
        "bitRange" => Some(bit_range(value)?),
        _ if is_among(NUMBERS, name) => Some(number(value)?),
        _ => return None,
    };
    match respelt {
        Some(respelt) if Some(respelt.as_str()) == element.text() => None,
        Some(respelt) => Some(format!("<{name}>{respelt}</{name}>")),
        None => Some(String::new()),
    }
}

fn value_of<'t>(parent: Node<'t, '_>, name: &str) -> Option<&'t str> {
    parent.children().find(|child| child.has_tag_name(name))?.text().map(str::trim).filter(|text| !text.is_empty())
}

/// One that is not understood forbids nothing.
fn access(value: &str) -> &'static str {
    match &*value.to_ascii_lowercase().replace(['-', '_', ' ', '/'], "") {
        "readonly" | "read" | "ro" | "r" => "read-only",
        "writeonly" | "write" | "wo" | "w" => "write-only",
        "writeonce" => "writeOnce",
        "readwriteonce" => "read-writeOnce",
        _ => "read-write",
    }
}

/// From `[ 0 : 7 ]`, `7:0` or `[3]`.
fn bit_range(value: &str) -> Option<String> {
    let ends = value.trim_matches(['[', ']']);
    let (first, second) = ends.split_once(':').unwrap_or((ends, ends));
    let [first, second] = [first, second].map(|end| end.trim().parse::<u16>().ok());
    Some(format!("[{}:{}]", first?.max(second?), first?.min(second?)))
}

/// From `+4`, `0x4000_0000`, `0x10UL`, or `4K`, which the schema allows and the parser does not.
fn number(value: &str) -> Option<String> {
    let plain =
        value.trim_start_matches('+').trim_end_matches(['u', 'U', 'l', 'L']).replace('_', "").to_ascii_lowercase();
    if plain.len() == value.len() && !plain.ends_with(['k', 'm', 'g']) {
        return None;
    }
    let scaled =
        [('k', 10), ('m', 20), ('g', 30)].into_iter().find_map(|(unit, bits)| Some((plain.strip_suffix(unit)?, bits)));
    let (digits, bits) = scaled.unwrap_or((&plain, 0));
    let number = digits.strip_prefix("0x").map_or_else(|| digits.parse(), |digits| u64::from_str_radix(digits, 16));
    Some(number.ok()?.checked_mul(1 << bits)?.to_string())
}

fn line_breaks(text: &str) -> String {
    text.matches('\n').collect()
}

#[cfg(test)]
mod tests {
    use super::super::read;

    const PLAIN: &str = "<device><name>D</name><peripherals><peripheral><name>P</name><baseAddress>0x1000</baseAddress>
        <addressBlock><offset>0</offset><size>1024</size><usage>registers</usage></addressBlock><registers>
        <register><name>IN</name><addressOffset>0</addressOffset><access>read-only</access></register>
        <register><name>OUT</name><addressOffset>4</addressOffset><access>write-only</access>
        <fields><field><name>F</name><bitRange>[7:0]</bitRange></field></fields></register>
        </registers></peripheral></peripherals></device>";

    fn map(text: &str) -> Result<String, String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), text).unwrap();
        read(file.path()).map(|map| format!("{map:x?}")).map_err(|error| error.to_string())
    }

    #[test]
    fn the_slips_of_vendors_change_nothing() {
        let prolog = "\n <?xml version='1.1'?>\n<!-- a -- <device> -->\n<!DOCTYPE device [<!ENTITY a 'b'>]>\n<device>";
        let slips = [
            ("<device>", prolog),
            ("</device>", "</device>\n</device>"),
            ("write-only", "write"),
            ("read-only", "\n Read-Only "),
            ("<name>D</name>", "<name>D</name><cpu><name>CM4</name></cpu><size/><resetValue> </resetValue>"),
            ("<name>P</name>", "<name>P</name><description>a < b & c &micro; \u{1}<br></description><description/>"),
            ("<name>P</name>", "<name>P</name><interrupt><name>NMI</name><value>-14</value></interrupt>"),
            (
                "<name>F</name>",
                "<name>F</name><readAction>toggle</readAction><modifiedWriteValues>w1c</modifiedWriteValues>",
            ),
            ("<usage>registers</usage>", ""),
            ("<usage>registers", "<usage>FIFO"),
            ("1024", "1K"),
            ("0x1000", "0x10_00UL"),
            ("[7:0]", " [0 : 7]"),
        ];
        let expected = map(PLAIN).unwrap();
        for (right, wrong) in slips {
            assert_eq!(map(&PLAIN.replacen(right, wrong, 1)).as_ref(), Ok(&expected), "{wrong}");
        }
    }

    #[test]
    fn an_address_is_never_guessed_and_its_refusal_names_the_line() {
        let text = format!("\n<!--\n-->\n{}", PLAIN.replace(">4<", ">four<").replace("read-only", "\nread"));
        let refusal = map(&text).unwrap_err();
        assert!(refusal.contains("`OUT`") && refusal.contains("at 8:"), "{refusal}");
    }

    #[test]
    fn a_damaged_file_is_refused_or_read() {
        let mut random = fastrand::Rng::with_seed(1);
        let pieces =
            ["<", ">", "/", "é", "<!--", "<description>", "<![CDATA[", "<addressBlock/>", "</device>", "-", "K", ""];
        for _ in 0..500 {
            let (start, mut text) = (random.usize(..PLAIN.len() - 9), PLAIN.to_owned());
            text.replace_range(start..start + random.usize(..9), pieces[random.usize(..pieces.len())]);
            assert!(map(&text).err().is_none_or(|refusal| refusal.contains("SVD file")), "{text}");
        }
    }
}
