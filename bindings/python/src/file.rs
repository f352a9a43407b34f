//! A Python file as the SDK's input.

use std::{
    io::{self, Cursor, Read},
    sync::{Arc, Mutex},
};

use otep::Documents;
use pyo3::{prelude::*, types::PyBytes};

use crate::error::Result;

/// Bytes from a Python function that gives the next chunk, or none at the end.
pub(crate) struct Chunks {
    next_chunk: Py<PyAny>,
    chunk: Cursor<Vec<u8>>,
    raised: Raised,
}

/// What that function raised. The SDK sees only a failed read, and Python gets the exception back.
#[derive(Clone, Default)]
pub(crate) struct Raised(Arc<Mutex<Option<PyErr>>>);

impl Raised {
    pub fn check(&self) -> PyResult<()> {
        self.0.lock().ok().and_then(|mut slot| slot.take()).map_or(Ok(()), Err)
    }

    fn keep(&self, exception: PyErr) -> io::Error {
        if let Ok(mut slot) = self.0.lock() {
            *slot = Some(exception);
        }
        io::Error::other("the file raised an exception")
    }
}

impl Chunks {
    pub fn new(next_chunk: Py<PyAny>, raised: Raised) -> Self {
        Self { next_chunk, chunk: Cursor::default(), raised }
    }

    fn fetch(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let chunk = self.next_chunk.bind(py).call0()?;
        Ok(chunk.cast::<PyBytes>()?.as_bytes().to_vec())
    }
}

impl Read for Chunks {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.chunk.read(buffer)?;
        if count > 0 || buffer.is_empty() {
            return Ok(count);
        }
        let chunk = Python::attach(|py| self.fetch(py)).map_err(|e| self.raised.keep(e))?;
        self.chunk = Cursor::new(chunk);
        self.chunk.read(buffer)
    }
}

/// The text of a file, unpacked and decoded.
#[pyfunction]
pub(crate) fn decode(py: Python<'_>, data: &[u8]) -> Result<String> {
    py.detach(|| {
        let mut texts = Vec::new();
        for document in Documents::new(data) {
            texts.push(document?.text().to_owned());
        }
        Ok(texts.join("\n"))
    })
}
