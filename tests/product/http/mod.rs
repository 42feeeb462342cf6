//! The HTTP interface, over real connections.

mod access;
mod client;
mod events;
mod items;
mod limits;
mod stopping;

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use self::client::Http;
use crate::support::*;

const TOKEN: &str = "0123456789abcdef-token";

fn write_token(scratch: &Scratch, token: &str) {
    scratch.write("token", format!("{token}\n"));
    fs::set_permissions(scratch.path("token"), Permissions::from_mode(0o600)).unwrap();
}

/// A daemon with bins of 100, and its address.
fn serve(scratch: &Scratch, args: &str) -> (Daemon, String) {
    write_token(scratch, TOKEN);
    let mut daemon = scratch.start(&format!("--bins 100 --http 127.0.0.1:0 --token-file token {args}"));
    let address = daemon.page_address();
    (daemon, address)
}
