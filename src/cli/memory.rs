//! Sizes of memory on the command line.

const SMALLEST_LIMIT: f64 = (1 << 20) as f64;

/// Reads a size such as `500M` or `1.5 GiB`, in bytes. Each unit is 1,024 of the one before.
pub(super) fn parse_size(text: &str) -> Result<u64, &'static str> {
    let text = text.trim().to_ascii_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let power = match &text[number.len()..] {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(1),
        "m" | "mb" | "mib" => Some(2),
        "g" | "gb" | "gib" => Some(3),
        "t" | "tb" | "tib" => Some(4),
        _ => None,
    };
    let bytes = number.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * 1024_f64.powi(power));
    match bytes {
        Some(bytes) if bytes >= SMALLEST_LIMIT => Ok(bytes as u64),
        Some(_) => Err("expected at least 1M; a number without a unit counts bytes"),
        None => Err("expected a size such as 500M or 2G"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_the_usual_units() {
        for (text, bytes) in [("500M", 500 << 20), ("1.5 GiB", 3 << 29), ("2gb", 2 << 30), ("2048k", 2 << 20)] {
            assert_eq!(parse_size(text), Ok(bytes));
        }
        assert_eq!(parse_size("2000000000"), Ok(2_000_000_000));
        for text in ["", "500", "0G", "-1G", "G", "inf", "nanM", "5 apples", "1,5G"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
