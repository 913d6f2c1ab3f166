//! Just enough of an HTTP client to talk to servers on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

pub struct Response {
    pub status: u16,
    pub body: String,
}

pub fn get(address: &str, path: &str) -> Response {
    request(address, "GET", path, "text/plain", "")
}

pub fn request(address: &str, method: &str, path: &str, content_type: &str, body: &str) -> Response {
    let mut stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
    let head = format!("Host: {address}\r\nContent-Type: {content_type}\r\nContent-Length: {}", body.len());
    stream.write_all(format!("{method} {path} HTTP/1.1\r\n{head}\r\n\r\n{body}").as_bytes()).unwrap();

    let mut stream = BufReader::new(stream);
    let line = |stream: &mut BufReader<TcpStream>| stream.lines().next().unwrap().unwrap().to_lowercase();
    let head: Vec<_> =
        std::iter::repeat_with(|| line(&mut stream)).take_while(|line| !line.is_empty()).collect();
    let mut body = Vec::new();
    match head.iter().find_map(|header| header.strip_prefix("content-length:")) {
        Some(length) => drop(stream.take(length.trim().parse().unwrap()).read_to_end(&mut body).unwrap()),
        None => {
            while let length @ 1.. = u64::from_str_radix(&line(&mut stream), 16).unwrap() {
                stream.by_ref().take(length).read_to_end(&mut body).unwrap();
                line(&mut stream);
            }
        }
    }
    Response { status: head[0][9..12].parse().unwrap(), body: String::from_utf8(body).unwrap() }
}
