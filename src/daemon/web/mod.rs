//! The web server, on a thread of its own.
//!
//! | Routes | File | Served |
//! | --- | --- | --- |
//! | `/`, `/page.json`, `/metrics` | `monitoring.rs` | Always, to anyone |
//! | `/api/v1` | `api/` | With a token file, to whoever has the token |
//! | `/pack` | `screen.rs` | With a token file. It holds no data, and uses `/api/v1`. |
//!
//! A handler sends the decision thread a message and awaits the answer, so no client has a thread, and
//! none can make that thread wait.

mod access;
mod api;
mod connections;
mod error;
mod monitoring;
mod screen;

use std::net::TcpListener;
use std::time::Duration;

use anyhow::{Context, Result};
use axum::middleware;
use tokio::runtime::Handle;

pub use self::connections::max_connections;
use super::dock::Dock;
use super::inbox::Mailer;

/// How many manifests are looked for in the state file at once.
const BLOCKING_THREADS: usize = 4;
/// How long the end of the run waits for the last responses to be written.
const LAST_RESPONSES: Duration = Duration::from_millis(300);

pub struct WebServer(Handle);

impl WebServer {
    pub fn start(listener: TcpListener, dock: &Dock, mailer: Mailer) -> Result<Self> {
        let (address, published) = (listener.local_addr()?, dock.consumers.published());
        let metrics = dock.consumers.metrics().context("the metrics are not kept")?;
        let is_read_only = published.is_none();
        let mut routes = monitoring::routes(metrics, mailer.clone(), is_read_only);
        if let Some(published) = published {
            routes = routes.merge(api::routes(mailer, published)).merge(screen::routes());
        }
        let is_loopback = address.ip().to_canonical().is_loopback();
        let routes = routes.layer(middleware::from_fn_with_state(is_loopback, access::check_host));

        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .max_blocking_threads(BLOCKING_THREADS)
            .thread_name("manifest")
            .build()?;
        let listener = runtime.block_on(async { connections::listen(listener) })?;
        let (server, limit) = (Self(runtime.handle().clone()), max_connections(dock.config()));
        let serve = move || runtime.block_on(connections::accept(listener, routes, limit, is_read_only));
        std::thread::Builder::new().name("http".into()).spawn(serve)?;
        log::info!("the live page is at http://{address}/");
        if !is_read_only {
            log::info!("the packer's screen is at http://{address}/pack");
        }
        Ok(server)
    }

    /// Lets the handlers that have their answers write them, before the process ends.
    pub fn finish(self) {
        let (done, has_run) = crossbeam_channel::bounded(1);
        // Tasks run in the order in which they were woken.
        self.0.spawn(async move {
            tokio::task::yield_now().await;
            done.send(())
        });
        let _ = has_run.recv_timeout(LAST_RESPONSES);
    }
}
