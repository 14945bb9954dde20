//! The program, on the files in the workspace's `tests/stored`. Those are never edited.

use std::fs;
use std::path::Path;
use std::process::Command;

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/stored/format-1");

/// The exit status, and all that it prints.
fn run(arguments: &[&str]) -> (Option<i32>, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_vrpmc-check")).current_dir(STORED).args(arguments).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn a_stored_certificate_is_valid() {
    let said = "The certificate in plan.proof is valid. It proves that the optimum is 304.\n";
    assert_eq!(run(&["plan.ir", "plan.proof"]), (Some(0), said.into()));
}

#[test]
fn each_refusal_has_its_status_and_its_cause() {
    let raised = Path::new(env!("CARGO_TARGET_TMPDIR")).join("raised.proof");
    let text = fs::read_to_string(Path::new(STORED).join("plan.proof")).unwrap();
    fs::write(&raised, text.replace("\"bound\":304.0", "\"bound\":305.0")).unwrap();
    for (arguments, status, cause) in [
        (&["plan.ir", raised.to_str().unwrap()][..], 1, "raised.proof, line"),
        (&["plan.proof", "plan.ir"], 1, "cannot read plan.proof"),
        (&["plan.ir", "none"], 1, "cannot read none"),
        (&["plan.ir"], 2, "<CERTIFICATE>"),
        (&["plan.ir", "plan.proof", "--max-labels", "1"], 4, "labels"),
    ] {
        let (code, said) = run(arguments);
        assert!(code == Some(status) && said.contains(cause), "{arguments:?} gives {code:?}: {said}");
    }
}
