//! The pages in headless Chromium, driven over its DevTools pipe.

use std::io::{BufRead, BufReader, Write};
use std::process::{ChildStdin, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::support::*;

struct Browser {
    _process: Daemon,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    session: Option<Value>,
    events: Vec<Value>,
}

impl Browser {
    fn start(desk: &Desk) -> Self {
        let sandbox = if rustix::process::geteuid().is_root() { "--no-sandbox" } else { "" };
        let script = format!(
            "exec chromium --headless {sandbox} --disable-gpu --disable-quic --no-first-run --disable-background-networking \
             --disable-component-update --disable-sync --user-data-dir=$PWD/profile --remote-debugging-pipe 3<&0 4>&1 >/dev/null 2>&1"
        );
        let mut child = desk.program("sh").args(["-c", &script]).stdin(Stdio::piped()).spawn().unwrap();
        let (input, output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
        let mut browser = Self { _process: Daemon(child), input, output, session: None, events: Vec::new() };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        browser.session = Some(
            browser.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}))["sessionId"]
                .take(),
        );
        ["Page", "Network", "Log", "Runtime"]
            .iter()
            .for_each(|domain| _ = browser.call(&format!("{domain}.enable"), json!({})));
        browser
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        let mut request = json!({"id": 1, "method": method, "params": params});
        self.session.iter().for_each(|session| request["sessionId"] = session.clone());
        write!(self.input, "{request}\0").unwrap();
        loop {
            let mut bytes = Vec::new();
            self.output.read_until(0, &mut bytes).unwrap();
            let mut message: Value =
                serde_json::from_slice(bytes.strip_suffix(&[0]).expect("Chromium ended")).unwrap();
            if message["id"] == 1 {
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    fn evaluate(&mut self, expression: &str) -> Value {
        self.call("Runtime.evaluate", json!({"expression": expression, "returnByValue": true}))["result"]["value"].take()
    }

    /// Opens a page, and returns its console messages and its requests for anything else.
    fn open(&mut self, desk: &Desk, page: &str) -> Vec<Value> {
        let url = format!("file://{}", desk.path(page).display());
        self.events.clear();
        self.call("Page.navigate", json!({"url": url}));
        wait_until(|| self.evaluate("document.readyState + location.href") == format!("complete{url}"));
        let is_trouble = |event: &Value| match event["method"].as_str().unwrap_or_default() {
            "Network.requestWillBeSent" => event["params"]["request"]["url"]
                .as_str()
                .is_some_and(|it| it != url && !it.starts_with("data:")),
            method => {
                ["Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown"].contains(&method)
            }
        };
        self.events.drain(..).filter(is_trouble).collect()
    }
}

#[test]
fn pages_draw_their_figures_ask_for_nothing_and_show_ids_as_text() {
    if !has("chromium") {
        return;
    }
    let desk = Desk::new();
    desk.ok("compare fixtures/awkward-ids.json --methods optimal,greedy --html instance.html");
    desk.write("study.toml", "name = '<script>alert(1)</script>'\nseeds = 3\nvary = { storage = [5, 10] }\nexternal = { '<script>' = 'workbench solve -' }");
    desk.ok("sweep study.toml --output out");
    let mut browser = Browser::start(&desk);
    // The test itself can see trouble.
    desk.write("bad.html", "<img src='missing.png'><script>console.error(1)</script>");
    assert!(browser.open(&desk, "bad.html").len() >= 2);
    for (page, figures) in
        [("instance.html", 3), ("out/report.html", 3), ("out/figures/script-alert-1---script.svg", 1)]
    {
        assert_eq!(browser.open(&desk, page), [] as [Value; 0]);
        let drawn = "[...document.querySelectorAll('svg')].filter(svg => svg.getBoundingClientRect().height > 200
                     && [...svg.querySelectorAll('polyline, .users')].some(shape => shape.getBBox().width > 100)).length";
        assert_eq!(browser.evaluate(drawn), figures, "{page}");
        let as_text = "[document.querySelectorAll('script').length, document.documentElement.textContent.includes('<script>')]";
        assert_eq!(browser.evaluate(as_text), json!([0, true]), "{page}");
    }
}
