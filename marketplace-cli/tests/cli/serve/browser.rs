//! Chromium, driven through chromedriver's WebDriver interface.

use std::{
    env,
    io::{self, BufRead, BufReader},
    path::PathBuf,
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use serde_json::{Value, json};
use tempfile::TempDir;
use ureq::Agent;

use crate::home::{Running, succeeded};

pub const ENTER: &str = "\u{e007}";
pub const HOME: &str = "\u{e011}";

const PATIENCE: Duration = Duration::from_secs(300);
const FLAGS: [&str; 13] = [
    "--headless",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--remote-debugging-pipe",
    "--lang=en-US",
    "--window-size=1280,900",
];

pub struct Browser {
    agent: Agent,
    url: String,
    _driver: Running,
    _profile: TempDir,
}

fn on_path(program: &str) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?).map(|dir| dir.join(program)).find(|it| it.is_file())
}

impl Browser {
    /// For a test that `needs` chromium.
    pub fn start() -> Self {
        let [chromium, driver] = ["chromium", "chromedriver"].map(|name| on_path(name).unwrap());
        let mut driver =
            Running(Command::new(driver).arg("--port=0").stdout(Stdio::piped()).spawn().unwrap());
        let mut talk = BufReader::new(driver.0.stdout.take().unwrap());
        let port: u16 = (&mut talk)
            .lines()
            .find_map(|line| {
                line.unwrap()
                    .split_once("successfully on port ")?
                    .1
                    .trim_end_matches('.')
                    .parse()
                    .ok()
            })
            .unwrap();
        thread::spawn(move || io::copy(&mut talk, &mut io::sink()));

        let profile = tempfile::tempdir().unwrap();
        let mut flags = FLAGS.map(str::to_owned).to_vec();
        flags.push(format!("--user-data-dir={}", profile.path().display()));
        // Chromium will not start its sandbox as root.
        if succeeded(Command::new("id").arg("-u").output().unwrap()).trim() == "0" {
            flags.push("--no-sandbox".to_owned());
        }
        let agent = Agent::config_builder().proxy(None).http_status_as_error(false).build().into();
        let url = format!("http://127.0.0.1:{port}/session");
        let mut browser = Self { agent, url, _driver: driver, _profile: profile };
        let wanted = json!({
            "goog:chromeOptions": {
                "binary": chromium, "args": flags, "browserStartupTimeout": PATIENCE.as_millis(),
            },
            "goog:loggingPrefs": { "browser": "ALL" },
            "timeouts": { "script": PATIENCE.as_millis() },
        });
        let started =
            browser.post("", json!({ "capabilities": { "alwaysMatch": wanted } })).unwrap();
        browser.url += &format!("/{}", started["sessionId"].as_str().unwrap());
        browser
    }

    pub fn open(&self, url: &str) {
        self.post("/url", json!({ "url": url })).unwrap();
    }

    pub fn set_width(&self, width: u32) {
        let screen =
            json!({ "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": false });
        let command = json!({ "cmd": "Emulation.setDeviceMetricsOverride", "params": screen });
        self.post("/goog/cdp/execute", command).unwrap();
    }

    pub fn evaluate(&self, expression: &str) -> Value {
        let script = json!({ "script": format!("return {expression}"), "args": [] });
        self.post("/execute/sync", script).unwrap()
    }

    #[track_caller]
    pub fn click(&self, selector: &str) {
        self.patiently(|| self.post(&format!("{}/click", self.find(selector)?), json!({})));
    }

    /// Focuses an element and types there.
    #[track_caller]
    pub fn type_into(&self, selector: &str, keys: &str) {
        self.patiently(|| {
            self.post(&format!("{}/value", self.find(selector)?), json!({ "text": keys }))
        });
    }

    /// Waits until an element shows all of `words`, and gives its text on one line.
    #[track_caller]
    pub fn expect(&self, selector: &str, words: &[&str]) -> String {
        self.patiently(|| {
            let script = "return document.querySelector(arguments[0])?.innerText ?? ''";
            let shown =
                self.post("/execute/sync", json!({ "script": script, "args": [selector] }))?;
            let text = shown.as_str().unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
            if words.iter().all(|word| text.contains(word)) {
                return Ok(text);
            }
            Err(format!("{selector} should show {words:?}, and shows {text:?}"))
        })
    }

    /// Errors of scripts, failed requests and breaches of the Content-Security-Policy.
    pub fn complaints(&self) -> Value {
        self.post("/se/log", json!({ "type": "browser" })).unwrap()
    }

    fn find(&self, selector: &str) -> Result<String, String> {
        let found = self.post("/element", json!({ "using": "css selector", "value": selector }))?;
        let id = found.as_object().unwrap().values().next().unwrap();
        Ok(format!("/element/{}", id.as_str().unwrap()))
    }

    #[track_caller]
    fn patiently<T>(&self, attempt: impl Fn() -> Result<T, String>) -> T {
        let started = Instant::now();
        loop {
            match attempt() {
                Ok(value) => return value,
                Err(_) if started.elapsed() < PATIENCE => thread::sleep(Duration::from_millis(200)),
                Err(why) => panic!("{why}\n{}", self.evaluate("document.body.innerText")),
            }
        }
    }

    fn post(&self, path: &str, body: Value) -> Result<Value, String> {
        let mut reply =
            self.agent.post(format!("{}{path}", self.url)).send(body.to_string()).unwrap();
        let mut json: Value = serde_json::from_reader(reply.body_mut().as_reader()).unwrap();
        let value = json["value"].take();
        if reply.status().is_success() { Ok(value) } else { Err(value["message"].to_string()) }
    }
}

/// Killing the driver alone would leave Chromium running.
impl Drop for Browser {
    fn drop(&mut self) {
        self.agent.delete(&self.url).call().ok();
    }
}
