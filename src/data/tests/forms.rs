//! Every format as people and their tools save it, and as they damage it.

use super::*;

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

#[test]
fn encodings_and_white_space_change_nothing() {
    for format in text_formats() {
        let text = sample(format);
        let forms = [
            format!("\u{feff}{text}").into_bytes(),
            utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
            encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.replace(' ', "\t").into_bytes(),
            text.replace('\n', " \t\n\n  ").into_bytes(),
            text.trim_end().into(),
            format!("\n\n{text}\x1a").into_bytes(),
        ];
        let expected = try_read(text.as_bytes(), None, &[]);
        for (number, form) in forms.iter().enumerate() {
            assert_eq!(try_read(form, None, &[]), expected, "{format:?}, form {number}");
        }
    }
}

#[test]
fn streams_of_numbers_may_wrap_anywhere() {
    for format in [Format::Gap, Format::Bpp, Format::Lrp] {
        let text = sample(format);
        let words: Vec<&str> = text.split_whitespace().collect();
        for width in 1..=words.len() {
            let wrapped: String = words.chunks(width).map(|line| line.join(" ") + "\n").collect();
            assert_eq!(try_read(wrapped.as_bytes(), Some(format), &[]), try_read(text.as_bytes(), None, &[]));
        }
    }
}

/// The formats in which nothing shows that this line is lost.
fn may_be_lost(format: Format, line: &str) -> bool {
    match format {
        Format::Json => true,
        Format::Solomon => line.starts_with('2') && line.len() > 5,
        Format::GvrpEmh | Format::Evrptw => line.starts_with("S1") || line.starts_with("C1"),
        Format::Evrpnl => ["<node id=\"2\"", "<breakpoint>"].iter().any(|tag| line.trim().starts_with(tag)),
        Format::GvrpAb => line == "2",
        Format::Vrplib => ["CAPACITY", "VEHICLES"].iter().any(|key| line.starts_with(key)),
        Format::Clarpif => ["MAX_TRIP", "DUMPING_COST"].iter().any(|key| line.starts_with(key)),
        _ => false,
    }
}

#[test]
fn a_lost_or_repeated_line_is_an_error_or_changes_nothing() {
    for format in text_formats() {
        let text = sample(format);
        let expected = try_read(text.as_bytes(), None, &[]);
        let lines: Vec<&str> = text.lines().collect();
        for (at, line) in lines.iter().enumerate() {
            let lost = [&lines[..at], &lines[at + 1..]].concat().join("\n");
            let repeated = [&lines[..=at], &lines[at..]].concat().join("\n");
            for damaged in [repeated].into_iter().chain((!may_be_lost(format, line)).then_some(lost)) {
                let result = try_read(damaged.as_bytes(), None, &[]);
                assert!(result.is_err() || result == expected, "{format:?} took:\n{damaged}");
            }
        }
    }
}

#[test]
fn a_nan_in_place_of_any_number_is_an_error_or_changes_nothing() {
    for format in text_formats() {
        let text = sample(format);
        let expected = try_read(text.as_bytes(), None, &[]);
        for word in text.split([' ', '\n', '/', ',', '(', ')']).filter(|word| word.parse::<f64>().is_ok()) {
            let at = word.as_ptr() as usize - text.as_ptr() as usize;
            let damaged = format!("{}NaN{}", &text[..at], &text[at + word.len()..]);
            let result = try_read(damaged.as_bytes(), None, &[]);
            assert!(result.is_err() || result == expected, "{format:?} took:\n{damaged}");
        }
    }
}

#[test]
fn a_file_cut_before_its_last_line_is_an_error() {
    for format in text_formats() {
        let text = sample(format);
        let whole = match format {
            // It states no size, so a cut between two rows cannot be seen.
            Format::Solomon => text.find("100 0").unwrap() + 4,
            Format::Vrplib => text.find("DEPOT_SECTION\n1").unwrap() + 14,
            _ => text.trim_end().rfind('\n').unwrap() - 1,
        };
        for cut in 0..=whole {
            let result = try_read(&text.as_bytes()[..cut], None, &[]);
            assert!(result.is_err(), "{format:?} took:\n{}", String::from_utf8_lossy(&text.as_bytes()[..cut]));
        }
    }
}

#[test]
fn no_damage_makes_a_reader_panic() {
    use rand::prelude::*;
    const PIECES: &[&str] = &[
        "", "0", "-1", "1", "2", "1e308", "999999", "0.5", "\n", " ", ":", "/", "#", "é", "EOF", "\"", "[", "d", "\0",
    ];
    let mut random = SmallRng::seed_from_u64(1);
    for format in text_formats() {
        let text = sample(format);
        for _ in 0..300 {
            let mut bytes = text.clone().into_bytes();
            for _ in 0..random.random_range(1..4) {
                let start = random.random_range(0..=bytes.len());
                let end = bytes.len().min(start + random.random_range(0..6));
                bytes.splice(start..end, PIECES.choose(&mut random).unwrap().bytes());
            }
            for forced in [None, Some(format), Format::ALL.choose(&mut random).copied()] {
                if let Err(message) = try_read(&bytes, forced, &[]) {
                    assert!(!message.contains(char::is_control), "{message:?}");
                }
            }
        }
    }
}
