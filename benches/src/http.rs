//! A server of our own on loopback, and a client that costs it as little of the machine as can be.

use std::{
    io::{self, BufRead, BufReader, Read, Write},
    net::{SocketAddr, TcpListener, TcpStream},
    path::Path,
    process::Child,
    thread,
    time::Duration,
};

use anyhow::{Context, Result, bail, ensure};

use crate::command::command;

pub struct Server {
    child: Child,
    address: SocketAddr,
}

pub struct Connection(BufReader<TcpStream>);

impl Server {
    pub fn start(otep: &Path, database: &str) -> Result<Self> {
        let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?;
        let flags = ["--db", database, "--rate-limit", "0", "--listen", &address.to_string()];
        Ok(Self { child: command(otep, "serve").args(flags).spawn()?, address })
    }

    pub fn connect(&self) -> Result<Connection> {
        for _ in 0..100 {
            if let Ok(stream) = TcpStream::connect(self.address) {
                stream.set_nodelay(true)?;
                stream.set_read_timeout(Some(Duration::from_secs(60)))?;
                return Ok(Connection(BufReader::with_capacity(1 << 16, stream)));
            }
            thread::sleep(Duration::from_millis(100));
        }
        bail!("the server did not start")
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

impl Connection {
    /// `head` is a method, a path and any more headers. The answer must have this status.
    pub fn call(&mut self, head: (&str, &str), body: &str, status: &str) -> Result<()> {
        self.exchange(head, body, status).map(drop)
    }

    pub fn etag(&mut self, line: &str) -> Result<String> {
        let head = self.exchange((line, ""), "", "200")?;
        Ok(head.lines().find_map(|line| line.strip_prefix("etag: ")).context("no ETag")?.to_owned())
    }

    /// Returns the answer's head.
    fn exchange(
        &mut self,
        (line, headers): (&str, &str),
        body: &str,
        status: &str,
    ) -> Result<String> {
        let request = format!(
            "{line} HTTP/1.1\r\nhost: bench\r\n{headers}content-length: {}\r\n\r\n{body}",
            body.len()
        );
        self.0.get_mut().write_all(request.as_bytes())?;
        let mut head = String::new();
        while self.0.read_line(&mut head)? > "\r\n".len() {}
        ensure!(head.split(' ').nth(1) == Some(status), "{line}: {head}");
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
        io::copy(&mut self.0.by_ref().take(length.unwrap_or("0").parse()?), &mut io::sink())?;
        Ok(head)
    }
}
