//! Checks a crosswalk's `api`, so that a call which could not be made fails the build.

use otep_layout::api::{Answer, Api, Auth, Call};

use super::{Carrier, carriers, files::RowCheck};

const REQUEST_PARTS: [&str; 5] = ["number", "numbers", "carrier", "carrier_key", "request_id"];

pub(super) fn check(api: &Api, known_carriers: &[Carrier]) -> RowCheck {
    for url in [Some(&api.url), api.sandbox.as_ref()].into_iter().flatten() {
        if !url.starts_with("https://") || url.ends_with('/') {
            return Err(format!("`{url}` must start with `https://`, and not end with `/`"));
        }
    }
    for code in api.also_tracks.iter().chain(api.carrier_names.keys()) {
        carriers::require(known_carriers, code)?;
    }
    if api.register.is_some() && !api.aggregator {
        return Err("only an aggregator has `register`".to_owned());
    }
    if api.limits.as_ref().and_then(|limits| limits.rate).is_some_and(|(calls, _)| calls == 0) {
        return Err("`rate` must allow at least one call".to_owned());
    }

    let credentials: Vec<&str> = api.credentials.iter().map(|own| own.name.as_str()).collect();
    let mut in_headers = credentials.clone();
    in_headers.extend(REQUEST_PARTS);
    match &api.auth {
        Auth::Key { headers, .. } => {
            headers.values().try_for_each(|value| check_placeholders(value, &credentials))?;
        }
        Auth::Basic { pair, .. } => check_placeholders(pair, &credentials)?,
        Auth::Oauth { token } => check_call(token, &credentials)?,
    }
    for call in api.versions.values().chain([&api.track]).chain(&api.register) {
        check_call(call, &in_headers)?;
        check_numbers(call)?;
    }
    api.answers.iter().try_for_each(check_answer)
}

fn check_call(call: &Call, names: &[&str]) -> RowCheck {
    if call.form.is_some() && call.json.is_some() {
        return Err(format!("`{}` has two bodies; keep `form` or `json`", call.path));
    }
    for path in call.path_by_length.values().chain([&call.path]) {
        if !path.starts_with('/') {
            return Err(format!("`{path}` must start with `/`"));
        }
        // URLs end up in logs, so no credential may stand in one.
        check_placeholders(path, &REQUEST_PARTS)?;
    }
    let json = call.json.as_ref().map(ToString::to_string);
    for text in call.headers.values().chain(&call.basic).chain(&call.form).chain(&json) {
        check_placeholders(text, names)?;
    }
    Ok(())
}

/// A call must have a place for its numbers, and a way to tell a batch's results apart.
fn check_numbers(call: &Call) -> RowCheck {
    let json = call.json.as_ref().map(ToString::to_string).unwrap_or_default();
    let takes_many =
        call.path.contains("{numbers}") || json.contains("[{") && json.contains("{number}");
    let takes_one = call.path.contains("{number}") || json.contains("{number}");
    let fault = match call.batch_size() {
        0 => "a `batch` of at least 1",
        1 if !takes_one && !takes_many => "a `{number}`",
        2.. if !takes_many => "`{numbers}` in its path, or an array in its `json`",
        2.. if call.results.is_empty() => "`results`, since it takes a batch",
        _ => return Ok(()),
    };
    Err(format!("`{}` needs {fault}", call.path))
}

fn check_answer(answer: &Answer) -> RowCheck {
    if answer.status.is_none() && answer.when.is_empty() && answer.contains.is_none() {
        return Err("an answer needs `status`, `when` or `contains`".to_owned());
    }
    if answer.means.is_none() && answer.advice.is_none() {
        return Err("an answer needs `means` or `advice`".to_owned());
    }
    Ok(())
}

fn check_placeholders(text: &str, names: &[&str]) -> RowCheck {
    for after_brace in text.split('{').skip(1) {
        // JSON's own braces are followed by a quote, or by each other.
        if let Some((name, _)) = after_brace.split_once('}')
            && name.starts_with(|c: char| c.is_ascii_alphabetic())
            && !names.contains(&name)
        {
            return Err(format!("`{{{name}}}` cannot stand here; use one of {}", names.join(", ")));
        }
    }
    Ok(())
}
