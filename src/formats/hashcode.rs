//! Google Hash Code 2017, "Streaming videos": its inputs and its submissions.
//!
//! Videos are files, caches are stations without a limit on bandwidth, endpoints are users, and a
//! latency is a cost. All are numbered from 0.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::str::SplitWhitespace;

use super::input::{place, place_of};
use crate::base::error::{Error, Result, invalid};
use crate::base::exact::Decimal;
use crate::base::ids::Id;
use crate::base::limits::{self, Limit};
use crate::base::text::{counted, quoted};
use crate::caching::{Draft, FileId, Instance, Placement, StationId};

/// The whole numbers of one part of a text, with errors that name their place.
struct Numbers<'a> {
    text: &'a str,
    words: SplitWhitespace<'a>,
    last: &'a str,
}

impl<'a> Numbers<'a> {
    fn new(text: &'a str, part: &'a str) -> Self {
        Self { text, words: part.split_whitespace(), last: part }
    }

    /// Puts the place of the last number on an error.
    fn here(&self, error: Error) -> Error {
        error.at(place_of(self.text, self.last))
    }

    fn is_done(&self) -> bool {
        self.words.clone().next().is_none()
    }

    fn next(&mut self, what: &str) -> Result<u64> {
        let missing = || invalid!("{}: the file ends before {what}", place(self.text, self.text.len()));
        self.last = self.words.next().ok_or_else(missing)?;
        self.last.parse().and_then(Decimal::count).map_err(|error| self.here(error.at(what)))
    }

    fn count(&mut self, what: &str, limit: Limit) -> Result<usize> {
        let count = self.next(what)?;
        limit.check(count).map(|()| count as usize).map_err(|error| self.here(error))
    }

    /// One of `count` things, by its number.
    fn index(&mut self, noun: &str, count: usize) -> Result<usize> {
        let index = self.next(noun)?;
        if index >= count as u64 {
            let cause =
                invalid!("there is no {noun} {index} among {}, numbered from 0", counted(count, noun));
            return Err(self.here(cause));
        }
        Ok(index as usize)
    }

    fn end(mut self, after: &str) -> Result<()> {
        let Some(word) = self.words.next() else { return Ok(()) };
        Err(invalid!("{}: {} stands after {after}", place_of(self.text, word), quoted(word)))
    }
}

pub fn read(text: &str, name: &str) -> Result<Instance> {
    let mut numbers = Numbers::new(text, text);
    let videos = numbers.count("the number of videos", limits::FILES)?;
    let endpoints = numbers.count("the number of endpoints", limits::USERS)?;
    let lines = numbers.next("the number of request lines")?;
    let caches = numbers.count("the number of caches", limits::STATIONS)?;
    let storage = numbers.next("the capacity of a cache")?;

    // The sizes come first, so that a count which the file does not back takes no memory.
    let size = |_| match numbers.next("a video's size")? {
        0 => Err(numbers.here(invalid!("a video's size must be above 0"))),
        size => Ok(size),
    };
    let sizes: Vec<u64> = (0..videos).map(size).collect::<Result<_>>()?;
    let mut draft = Draft::new(name, (0..videos).map(|video| video.to_string()))?;
    draft.set_scored();
    draft.files().zip(sizes).try_for_each(|(file, size)| draft.set_size(file, size.into()))?;
    (0..caches)
        .try_for_each(|cache| draft.add_station(&cache.to_string(), storage.into(), None).map(drop))?;

    let mut users = Vec::new();
    for _ in 0..endpoints {
        let far = numbers.next("an endpoint's latency to the data centre")?;
        let mut latencies = BTreeMap::new();
        for _ in 0..numbers.next("an endpoint's number of caches")? {
            let cache = numbers.index("cache", caches)?;
            if latencies.insert(StationId::new(cache), numbers.next("a latency")?).is_some() {
                return Err(numbers.here(invalid!("the endpoint is connected to cache {cache} twice")));
            }
        }
        let mut links: Vec<(StationId, Decimal)> =
            latencies.into_iter().map(|(it, cost)| (it, cost.into())).collect();
        links.sort_by_key(|&(_, latency)| latency);
        users.push((far, links, BTreeMap::<FileId, u64>::new()));
    }
    for _ in 0..lines {
        let (video, endpoint) = (numbers.index("video", videos)?, numbers.index("endpoint", endpoints)?);
        let asked = users[endpoint].2.entry(FileId::new(video)).or_default();
        *asked = asked.saturating_add(numbers.next("a count of requests")?);
    }
    numbers.end(&format!("the {} that the first line announces", counted(lines, "request line")))?;
    for (endpoint, (far, links, asked)) in users.into_iter().enumerate() {
        let requests: Vec<_> = asked.into_iter().map(|(video, count)| (video, count.into())).collect();
        draft.add_user(&endpoint.to_string(), far.into(), &links, &requests)?;
    }
    draft.finish()
}

/// A submission begins with a number alone on its line, as no other solution does.
pub fn is_submission(text: &str) -> bool {
    text.trim_start().split(['\n', '\r']).next().is_some_and(|line| line.trim().parse::<Decimal>().is_ok())
}

/// A count of lines, then a cache and its videos on each.
pub fn read_submission(text: &str, instance: &Instance) -> Result<Placement> {
    let mut lines =
        text.split(['\n', '\r']).map(|line| Numbers::new(text, line)).filter(|line| !line.is_done());
    let announced = lines.next().map_or(Ok(0), |mut first| first.next("the number of caches"))?;
    let (mut placement, mut described) = (Placement::default(), std::collections::HashSet::new());
    for mut line in lines {
        let cache = line.index("cache", instance.stations().len())?;
        if !described.insert(cache) {
            return Err(line.here(invalid!("cache {cache} is described twice")));
        }
        while !line.is_done() {
            let video = line.index("video", instance.files().len())?;
            if !placement.insert(StationId::new(cache), FileId::new(video)) {
                return Err(line.here(invalid!("video {video} is repeated in cache {cache}")));
            }
        }
    }
    if described.len() as u64 != announced {
        return Err(invalid!(
            "the first line announces {}, but {} follow",
            counted(announced, "cache"),
            described.len()
        ));
    }
    Ok(placement)
}

/// Writes a placement as a Hash Code submission, with stations and files by their position from 0.
pub fn write_submission(out: &mut dyn Write, placement: &Placement) -> io::Result<()> {
    let pairs: Vec<_> = placement.pairs().collect();
    let caches = pairs.chunk_by(|a, b| a.0 == b.0);
    writeln!(out, "{}", caches.clone().count())?;
    for cache in caches {
        write!(out, "{}", cache[0].0.index())?;
        cache.iter().try_for_each(|(_, video)| write!(out, " {}", video.index()))?;
        writeln!(out)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::caching::{Solution, check};

    /// The example of the problem statement, with one request line split in two.
    const INPUT: &str = "5 2 5 3 100\n50 50 80 30 110\n1000 3\n0 100\n2 200\n1 300\n500 0\n\
                         3 0 1000\n0 1 1000\n4 0 500\n1 0 1000\n3 0 500\n";

    #[test]
    fn the_statements_example_has_its_score_and_is_written_back() {
        let (instance, submission) = (read(INPUT, "").unwrap(), "3\n0 2\n1 1 3\n2 0 1\n");
        let placement = read_submission(&submission.replace('\n', " \r\n\r\n"), &instance).unwrap();
        let mut written = Vec::new();
        write_submission(&mut written, &placement).unwrap();
        assert_eq!(written, submission.as_bytes());
        let checked = check(&instance, Solution::routed_optimally(&instance, placement)).unwrap();
        assert_eq!(checked.figures().score, Some(462_500.into()));
    }

    #[test]
    fn errors_name_the_place_and_the_cause() {
        let inputs = [
            ("80", "0", "line 2, column 7: a video's size must be above 0"),
            ("80", "8.5", "line 2, column 7: a video's size: 8.5 is not a whole number"),
            ("2 200", "3 200", "line 5, column 1: there is no cache 3 among 3 caches, numbered from 0"),
            ("2 200", "0 200", "line 5, column 3: the endpoint is connected to cache 0 twice"),
            ("5 2 5", "5 2 6", "line 13, column 1: the file ends before video"),
            ("5 2 5", "5 2 4", "line 12, column 1: \"3\" stands after the 4 request lines"),
            ("5 2 5", "5 2000000000 5", "line 1, column 3: 2,000,000,000 users, and the limit"),
        ];
        for (from, to, cause) in inputs {
            let error = read(&INPUT.replacen(from, to, 1), "").unwrap_err().to_string();
            assert!(error.starts_with(cause), "{error}");
        }
        let submissions = [
            ("2\n0 1", "the first line announces 2 caches, but 1 follow"),
            ("2\n0 1\n0 2", "line 3, column 1: cache 0 is described twice"),
            ("1\n0 1 1", "line 2, column 5: video 1 is repeated in cache 0"),
            ("1\n0 5", "line 2, column 3: there is no video 5 among 5 videos, numbered from 0"),
        ];
        for (text, cause) in submissions {
            assert_eq!(read_submission(text, &read(INPUT, "").unwrap()).unwrap_err().to_string(), cause);
        }
    }
}
