//! The one place where bytes become text, for models, data and results.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use crate::diagnostic::Diagnostic;

/// How much the detector sees past the leading ASCII. It reads far slower than a parser does.
const SAMPLE_BYTES: usize = 1 << 18;

/// The detector's hint for Western Europe. A few accents are too little to tell one Latin code page from another.
const WESTERN: &[u8] = b"fr";

pub(crate) fn decode<'a>(name: &str, bytes: &'a [u8]) -> Result<Cow<'a, str>, Diagnostic> {
    let sample = &bytes[..bytes.len().min(Encoding::ascii_valid_up_to(bytes) + SAMPLE_BYTES)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, sample.len() == bytes.len());
    match detector.guess(Some(WESTERN), Utf8Detection::Allow).decode(bytes) {
        (text, _, false) => Ok(text),
        (_, encoding, true) => {
            let message = format!("`{name}` starts as {} text but is cut or damaged", encoding.name());
            Err(Diagnostic::error(message).with_help("save it again, as UTF-8"))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn what_excel_saves_is_read_as_it_was_typed() {
        let names = "Köln|Café Müller|Ærø|São João|Peñíscola|Straße|Besançon|Þórshöfn|Città|Åre|Cost (€)|£|1\u{a0}200|\
                     St Mary’s|A – B|m³|20°|Œuvre|è|Île|Tromsø";
        for name in names.split('|') {
            let text = format!("id;x\r\n{name};1\r\nyard;2\r\n");
            let marked = format!("\u{feff}{text}");
            for bytes in [
                encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
                marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                marked.clone().into_bytes(),
                text.clone().into_bytes(),
            ] {
                assert_eq!(decode("file", &bytes).unwrap(), text);
            }
        }
    }

    #[test]
    fn a_cut_character_is_an_error() {
        let error = decode("file", b"\xff\xfea\0b").unwrap_err();
        assert_eq!(error.to_string(), "`file` starts as UTF-16LE text but is cut or damaged");
    }
}
