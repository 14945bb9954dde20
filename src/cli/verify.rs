//! `vrpmc verify`.

use std::fmt::Write;
use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;
use std::time::Instant;

use super::arguments::Verify;
use super::{Exit, Failure, defaults_line, input, instantiate, interruptible, terminal};
use crate::control::Termination;
use crate::diagnostic::Diagnostic;
use crate::number::Number;
use crate::{Instance, Options, Proof, Stop};

pub(super) fn run(arguments: &Verify, started: Instant) -> Result<Exit, Failure> {
    let stop = Stop::default().with_deadline(arguments.time_limit.and_then(|limit| started.checked_add(limit)));
    let options = Options { memory_limit: arguments.memory_limit, stop: stop.clone(), ..Options::default() };
    let work = {
        let arguments = arguments.clone();
        move || verify(&arguments, &options)
    };
    let Some(text) = interruptible::until(&stop, arguments.memory_limit, work)? else {
        let cause = stop.reason().unwrap_or(Termination::Interrupted).cause();
        let error = Diagnostic::error(format!("the certificate could not be checked: {cause}"));
        return Err(Failure(Exit::Unfinished, error.into()));
    };
    terminal::print(&text?)?;
    Ok(Exit::Success)
}

/// What there is to say if all is valid.
fn verify(arguments: &Verify, options: &Options) -> Result<String, Failure> {
    let instance = instantiate(&input::model(&arguments.inputs.model)?, &arguments.inputs)?;
    // A missing result is reported before a long check.
    let result = arguments.result.as_deref().map(input::file).transpose()?;
    let proof = arguments.certificate.as_deref().map(|path| check(&instance, path, options)).transpose()?;
    let mut text = String::new();
    if let Some((name, bytes)) = &result {
        let solution = match &proof {
            Some((_, proof)) => instance.verify_with(name, bytes, proof)?,
            None => Some(instance.verify(name, bytes)?),
        };
        if let Some(solution) = solution {
            let _ =
                writeln!(text, "The solution in {name} is valid. Its objective is {}.", Number(solution.objective()));
        }
    }
    if let Some((name, proof)) = proof {
        let _ = writeln!(text, "The certificate in {name} is valid. It proves that {proof}.");
    }
    Ok(text + &defaults_line(&instance))
}

/// The file's name, and what it proves. It is read line by line, and has no limit on its size.
fn check(instance: &Instance, path: &Path, options: &Options) -> Result<(String, Proof), Failure> {
    let (name, checked) = if path == Path::new("-") {
        ("standard input".to_owned(), instance.check_certificate(io::stdin().lock(), options))
    } else {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| input::cannot_read(&name, &error))?;
        (name, instance.check_certificate(BufReader::new(file), options))
    };
    let proof = checked.map_err(|rejection| {
        let exit = if rejection.is_unfinished() { Exit::Unfinished } else { Exit::Fault };
        Failure(exit, Diagnostic::error(format!("in {name}, {rejection}")).into())
    })?;
    Ok((name, proof))
}
