//! A web server's log in the Common or the Combined format:
//! `client ident user [time] "METHOD url protocol" status bytes`, and perhaps more.

use crate::formats::import::table::Row;

pub const COLUMNS: [&str; 6] = ["client", "time", "url", "bytes", "method", "status"];

/// The cells for [`COLUMNS`]. The client is any word, since older logs have host names.
pub fn fields(line: &str) -> Option<[&str; 6]> {
    let (who, rest) = line.split_once('[').filter(|(who, _)| who.ends_with(' '))?;
    let (time, rest) = rest.split_once(']')?;
    let rest = rest.strip_prefix(" \"")?;
    // A quotation mark within the request is not followed by a status.
    let has_status = |&at: &usize| {
        rest[at + 1..].strip_prefix(' ').is_some_and(|it| it.starts_with(|c: char| c.is_ascii_digit()))
    };
    let end = memchr::memchr_iter(b'"', rest.as_bytes()).find(has_status)?;
    let (method, target) = rest[..end].split_once(' ')?;
    let url = target.rsplit_once(' ').filter(|(_, last)| last.starts_with("HTTP/")).map_or(target, |it| it.0);
    let mut answer = rest[end + 1..].split_ascii_whitespace();
    let (status, bytes) = (answer.next()?, answer.next()?);
    // Counted from the right, since Apache's `vhost_combined` puts the server first.
    let client = who.split_ascii_whitespace().nth_back(2)?;
    // Only a full answer tells the file's size.
    let size = if status == "200" && bytes.bytes().all(|byte| byte.is_ascii_digit()) { bytes } else { "" };
    (!url.trim().is_empty()).then_some([client, time, url, size, method, status])
}

/// Why a cache could not have answered this line, if so.
pub fn reason_to_skip(row: &Row<'_>) -> Option<&'static str> {
    match (row.cell(4), row.cell(5)) {
        (_, "") => Some("as they are not in the form of an access log"),
        ("GET", status) if status.starts_with('2') || status == "304" => None,
        ("GET", _) => Some("as errors or redirections"),
        _ => Some("as they are not GET requests"),
    }
}
