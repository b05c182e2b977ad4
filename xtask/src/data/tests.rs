//! Fetching from a server on loopback.

use std::{
    env, fs,
    io::{BufRead, BufReader, Write},
    net::{TcpListener, TcpStream},
    path::Path,
    sync::mpsc::{self, Receiver},
    thread,
};

use tempfile::TempDir;

use super::{MANIFEST, Report, gather, manifest};

/// That of "abc", from FIPS 180.
const SHA256: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

/// A server, and an empty folder to fetch into.
struct Stage {
    address: String,
    requests: Receiver<String>,
    folder: TempDir,
}

impl Stage {
    fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let (tell, requests) = mpsc::channel();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
                let route = head[0].split(' ').nth(1).unwrap();
                tell.send(route.to_owned()).unwrap();
                reply(stream, route);
            }
        });
        Self { address, requests, folder: tempfile::tempdir().unwrap() }
    }

    /// An entry for a file that should hold "abc".
    fn entry(&self, path: &str, route: &str) -> String {
        entry(path, &format!("url = 'http://{}{route}'", self.address))
    }

    fn gather(&self, manifest: &str) -> Report {
        gather(manifest, self.folder.path()).unwrap()
    }

    fn write(&self, path: &str, text: &str) {
        fs::write(self.folder.path().join(path), text).unwrap();
    }

    fn read(&self, path: &str) -> String {
        fs::read_to_string(self.folder.path().join(path)).unwrap()
    }

    fn file_count(&self) -> usize {
        self.folder.path().read_dir().unwrap().count()
    }
}

fn entry(path: &str, origin: &str) -> String {
    format!("['{path}']\n{origin}\nlicence = 'CC0-1.0'\nsize = 3\nsha256 = '{SHA256}'\n")
}

fn reply(mut stream: TcpStream, route: &str) {
    let reply = match route {
        "/good" => "200 OK\r\n\r\nabc",
        "/moved" => "302 Found\r\nLocation: /good\r\nConnection: close\r\n\r\n",
        "/changed" => "200 OK\r\n\r\nabd",
        "/cut" => "200 OK\r\nContent-Length: 3\r\n\r\nab",
        "/endless" => "200 OK\r\n\r\nabc",
        _ => "404 Not Found\r\n\r\nabc",
    };
    write!(stream, "HTTP/1.1 {reply}").unwrap();
    while route == "/endless" && stream.write_all(&[0; 4096]).is_ok() {}
}

#[test]
fn a_good_file_is_fetched_once() {
    let stage = Stage::new();
    let manifest = stage.entry("deep/down/file", "/good");
    assert_eq!(stage.gather(&manifest), Report { fetched: 1, ..Report::default() });
    assert_eq!(stage.read("deep/down/file"), "abc");
    assert_eq!(stage.gather(&manifest), Report { already_right: 1, ..Report::default() });
    assert_eq!(Vec::from_iter(stage.requests.try_iter()), ["/good"]);
}

#[test]
fn a_damaged_copy_is_replaced_through_a_redirect() {
    let stage = Stage::new();
    stage.write("file", "damaged");
    assert_eq!(stage.gather(&stage.entry("file", "/moved")).fetched, 1);
    assert_eq!(stage.read("file"), "abc");
    assert_eq!(stage.file_count(), 1);
}

#[test]
fn a_bad_download_is_named_writes_nothing_and_stops_no_other() {
    for (route, cause) in [
        ("/changed", "its SHA-256 is "),
        ("/missing", "404"),
        ("/endless", "larger than its 3 bytes"),
        ("/cut", "curl: (18)"),
    ] {
        let stage = Stage::new();
        stage.write("bad", "as it was");
        let report = stage.gather(&(stage.entry("bad", route) + &stage.entry("good", "/good")));
        let [failure] = &report.failed[..] else { panic!("{route}: {report:?}") };
        assert!(failure.starts_with("bad: ") && failure.contains(cause), "{route}: {failure}");
        assert_eq!([stage.read("bad"), stage.read("good")], ["as it was", "abc"]);
        assert_eq!(stage.file_count(), 2);
    }
}

#[test]
fn a_file_that_cannot_be_put_in_place_leaves_no_part_behind() {
    let stage = Stage::new();
    fs::create_dir(stage.folder.path().join("file")).unwrap();
    let report = stage.gather(&stage.entry("file", "/good"));
    assert!(report.failed[0].starts_with("file: cannot write "), "{report:?}");
    assert_eq!(stage.file_count(), 1);
}

#[test]
fn a_path_that_leaves_the_folder_is_refused_before_any_download() {
    let stage = Stage::new();
    let absolute = stage.folder.path().join("outside");
    for path in ["../outside", "in/../../outside", absolute.to_str().unwrap(), ""] {
        let manifest = stage.entry("+first", "/good") + &stage.entry(path, "/good");
        let error = gather(&manifest, &stage.folder.path().join("data")).unwrap_err();
        assert_eq!(error.root_cause().to_string(), "it leaves the folder", "{path}");
    }
    assert_eq!(stage.requests.try_iter().count(), 0);
    assert_eq!(stage.file_count(), 0);
}

#[test]
fn files_made_by_hand_are_named_until_they_are_right() {
    let stage = Stage::new();
    let manifest = entry("made", "source = 'a survey'\nhow = 'Join its tables.'");
    assert_eq!(stage.gather(&manifest).by_hand, ["made"]);
    stage.write("made", "abd");
    assert!(stage.gather(&manifest).by_hand[0].starts_with("made: its SHA-256 is "));
    assert_eq!(stage.read("made"), "abd");
    stage.write("made", "abc");
    assert_eq!(stage.gather(&manifest), Report { already_right: 1, ..Report::default() });
}

#[test]
fn every_entry_of_our_manifest_has_its_origin_licence_and_hash() {
    let xtask = env::var_os("CARGO_MANIFEST_DIR").unwrap();
    let ours = fs::read_to_string(Path::new(&xtask).join("..").join(MANIFEST)).unwrap();
    assert!(!manifest::parse(&ours).unwrap().is_empty());
    let error = manifest::parse(&entry("file", "source = 'a survey'")).err().unwrap();
    assert_eq!(error.root_cause().to_string(), "it needs a `url`, or a `source` and a `how`");
}
