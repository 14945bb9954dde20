//! The parser, the formatter, the checker and lowering.

use super::{check_places, lower_briefly};
use crate::bind::{Data, File};
use crate::diagnostic::Source;
use crate::{check, syntax};

/// The first line of the input names the example whose data the model gets, and the rest is the model.
pub fn model(input: &[u8]) {
    let Some((example, text)) = str::from_utf8(input).ok().and_then(|input| input.split_once('\n')) else { return };
    let source = Source::new("fuzz.vrpm", text.to_owned());
    let (model, diagnostics) = check::compile(&source);
    check_places(&diagnostics);

    if let Some(formatted) = syntax::format(&source).ok().filter(|formatted| formatted != text) {
        let formatted = Source::new("formatted.vrpm", formatted);
        assert_eq!(syntax::format(&formatted).ok().as_deref(), Some(formatted.text()), "formatting is not stable");
        assert_eq!(check::compile(&formatted).0.is_some(), model.is_some(), "formatting changed the verdict");
    }

    let Some(model) = model else { return };
    let mut data = Data::default();
    if example.chars().all(|character| character.is_ascii_lowercase() || character == '_')
        && let Ok(bytes) = std::fs::read(format!("{}/examples/{example}.json", env!("CARGO_MANIFEST_DIR")))
    {
        data.read(&File::new(example, &bytes, None), &[]).expect("the examples are valid");
    }
    lower_briefly(&model, &data);
}
