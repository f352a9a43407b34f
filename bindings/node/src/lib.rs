//! The addon behind the npm package `otep`.
//!
//! Values cross as JSON text, which V8 parses faster than an addon can build objects. Each call
//! answers `{"value": ...}` or `{"error": ...}`, and `lib/index.js` returns or throws it.

mod answer;
mod calls;
mod options;
mod reading;

use std::panic::{AssertUnwindSafe, catch_unwind};

use answer::answer;
use napi::{
    Env, Task,
    bindgen_prelude::{AsyncTask, Buffer},
};
use napi_derive::napi;

/// Reads every document of a file. `room` is how much of JavaScript's heap the result may take.
#[napi(catch_unwind)]
pub fn read(input: Buffer, options: String, room: f64) -> String {
    answer(reading::read(&input, &options, room as usize))
}

/// As [`read`], on a thread of Node's pool.
#[napi(catch_unwind)]
pub fn read_async(input: Buffer, options: String, room: f64) -> AsyncTask<ReadTask> {
    // The caller may change its buffer while the task runs, so the task has a copy.
    AsyncTask::new(ReadTask { input: input.to_vec(), options, room: room as usize })
}

/// A reading that waits for a thread.
pub struct ReadTask {
    input: Vec<u8>,
    options: String,
    room: usize,
}

impl Task for ReadTask {
    type Output = String;
    type JsValue = String;

    fn compute(&mut self) -> napi::Result<String> {
        // A panic that left this thread would end the process.
        let work = AssertUnwindSafe(|| reading::read(&self.input, &self.options, self.room));
        catch_unwind(work).map(answer).map_err(|_| napi::Error::from_reason("a bug in otep"))
    }

    fn resolve(&mut self, _: Env, output: String) -> napi::Result<String> {
        Ok(output)
    }
}

/// Writes a timeline in a format.
#[napi(catch_unwind)]
pub fn project(timeline: String, format: String, options: String) -> String {
    answer(calls::project(&timeline, &format, &options))
}

/// Judges a timeline's text.
#[napi(catch_unwind)]
pub fn validate(text: String, options: String) -> String {
    answer(calls::validate(&text, &options))
}

/// Judges a file that holds one timeline.
#[napi(catch_unwind)]
pub fn validate_file(input: Buffer, options: String) -> String {
    answer(calls::validate_file(&input, &options))
}

/// Merges the timelines that track the same subject.
#[napi(catch_unwind)]
pub fn merge(timelines: Vec<String>, options: String) -> String {
    answer(calls::merge(&timelines, &options))
}

/// Says where a shipment stands.
#[napi(catch_unwind)]
pub fn state(timeline: String) -> String {
    answer(calls::state(&timeline))
}

/// Lists the carriers that a number may belong to.
#[napi(catch_unwind)]
pub fn detect(number: String) -> String {
    answer(Ok(calls::detect(&number)))
}

/// Lists the formats, with their options.
#[napi(catch_unwind)]
pub fn formats() -> String {
    answer(Ok(calls::formats()))
}

/// Lists the sources.
#[napi(catch_unwind)]
pub fn sources() -> String {
    answer(Ok(calls::sources()))
}
