//! The notify socket and the watchdog.

use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};

use rustix::process::Signal;

use crate::support::*;

struct Manager(UnixDatagram);

impl Manager {
    fn start(scratch: &Scratch, args: &str, watchdog_usec: Option<&str>) -> (Self, Daemon) {
        let socket = UnixDatagram::bind(scratch.path("notify")).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        let mut shell = scratch.program("sh");
        shell.args(["-c", &format!("WATCHDOG_PID=$$ exec \"$0\" run {args}"), stowd()]);
        shell
            .env("NOTIFY_SOCKET", scratch.path("notify"))
            .envs(watchdog_usec.map(|usec| ("WATCHDOG_USEC", usec)));
        (Self(socket), Daemon::spawn(&mut shell))
    }

    fn next(&self) -> Option<String> {
        let mut buffer = [0; 1024];
        self.0.recv(&mut buffer).ok().map(|length| String::from_utf8_lossy(&buffer[..length]).into())
    }
}

#[test]
fn readiness_reloads_and_stopping_are_announced() {
    let scratch = Scratch::new();
    scratch.configure("first-fit", "");
    let (manager, mut daemon) = Manager::start(&scratch, "-c stowd.toml --socket feed.sock", None);
    assert_has(&manager.next().unwrap(), "READY=1\nSTATUS=shift 1, first-fit");
    assert_eq!(Client::connect(&scratch, "feed.sock").ask("1")["seq"], 1);
    for (heuristic, status) in [("best-fit", "best-fit: pack"), ("absent", "reload refused")] {
        scratch.configure(heuristic, "");
        daemon.signal(Signal::HUP);
        let usec: u64 = manager
            .next()
            .unwrap()
            .strip_prefix("RELOADING=1\nMONOTONIC_USEC=")
            .unwrap()
            .trim()
            .parse()
            .unwrap();
        let ready = manager.next().unwrap();
        assert!(usec > 0 && ready.starts_with("READY=1\n") && ready.contains(status), "{ready}");
    }
    assert_eq!(daemon.stop(), Some(0));
    assert_eq!(manager.next().unwrap(), "STOPPING=1\n");
}

#[test]
fn a_notify_socket_may_have_an_abstract_name() {
    let scratch = Scratch::new();
    let name = scratch.path("notify").to_str().unwrap().to_owned();
    let socket = UnixDatagram::bind_addr(&SocketAddr::from_abstract_name(&name).unwrap()).unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    let _daemon = Daemon::spawn(scratch.command("run").env("NOTIFY_SOCKET", format!("@{name}")));
    assert_has(&Manager(socket).next().unwrap(), "READY=1\n");
}

#[test]
fn the_watchdog_is_fed_while_an_isolated_plugin_hangs() {
    let scratch = Scratch::new();
    scratch.compile("tests/fixtures/unruly.c", "unruly.so", &[]);
    let args = "--bins 100 --plugin unruly.so --isolate --set heuristic.timeout=1h";
    let (manager, mut daemon) = Manager::start(&scratch, args, Some("20000"));
    manager.next();
    std::thread::scope(|scope| {
        scope.spawn(|| while manager.next().unwrap() != "hung" {});
        daemon.send("99\n");
        daemon.await_log("hanging now");
        UnixDatagram::unbound().unwrap().send_to(b"hung", scratch.path("notify")).unwrap();
    });
    (0..5).for_each(|_| assert_eq!(manager.next().unwrap(), "WATCHDOG=1\n"));
}

#[test]
fn the_watchdog_is_fed_until_a_plugin_hangs() {
    let scratch = Scratch::new();
    scratch.compile("tests/fixtures/unruly.c", "unruly.so", &[]);
    let (manager, mut daemon) = Manager::start(&scratch, "--bins 100 --plugin unruly.so", Some("20000"));
    manager.next();
    (0..3).for_each(|_| assert_eq!(manager.next().unwrap(), "WATCHDOG=1\n"));

    let hung = std::thread::scope(|scope| {
        // A full notify socket would block the daemon, so it is read until the plugin hangs.
        let reader = scope.spawn(|| while manager.next().unwrap() != "hung" {});
        daemon.send("99\n");
        daemon.await_log("hanging now");
        UnixDatagram::unbound().unwrap().send_to(b"hung", scratch.path("notify")).unwrap();
        reader.join()
    });
    // The forced stop takes many watchdog periods, in which nothing more may come.
    assert!(hung.is_ok() && daemon.stop() == Some(1));
    manager.0.set_nonblocking(true).unwrap();
    assert_eq!(manager.next(), None);
}
