//! The live editor: a [`Workbench`] behind a local web server.
//!
//! One thread, the worker, owns the workbench. The server puts the page's commands in its queue, and the worker puts
//! what the page shows on a board, from which every open tab takes what has changed. No request waits for a solver
//! unless it has to, and the page keeps nothing that a reload could lose.

mod board;
mod command;
mod files;
mod guard;
mod queue;
mod recovery;
mod server;
mod show;
mod worker;

use std::io::ErrorKind;
use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use self::board::Board;
use self::guard::Guard;
use self::queue::Queue;
use self::recovery::Recovery;
use self::worker::Worker;
use crate::{Error, Workbench};

/// An editor that is listening, and has yet to [`run`](Self::run).
pub struct Editor {
    url: String,
    worker: Worker,
}

impl Editor {
    /// Opens a problem or a model with any edits that were left unsaved, and listens on `port`; 0 is any free one.
    /// `time_limit` is that of each piece of work.
    pub fn start(path: &Path, port: u16, time_limit: Option<Duration>) -> Result<Self, Error> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| {
            let cause = if error.kind() == ErrorKind::AddrInUse {
                "is in use".into()
            } else {
                format!("cannot be used: {error}")
            };
            Error::Usage(format!("port {port} {cause}; choose another, or leave --port out to take any free one"))
        })?;
        let mut bench = Workbench::open(path)?;
        let recovery = Recovery::resume(path, &mut bench)?;
        let cannot = |error: std::io::Error| Error::Failed(format!("the server cannot start: {error}"));
        let guard = Guard::new(listener.local_addr().map_err(cannot)?.port()).map_err(cannot)?;
        let (url, board, queue) = (guard.url(), Arc::new(Board::default()), Arc::new(Queue::default()));
        server::spawn(listener, guard, board.clone(), queue.clone()).map_err(cannot)?;
        Ok(Self { url, worker: Worker::new(bench, recovery, board, queue, time_limit) })
    }

    /// The page's address, with the key.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// Where the problem is saved.
    pub fn path(&self) -> &Path {
        self.worker.bench.path()
    }

    /// Works for the page until the process is stopped.
    pub fn run(self) -> ! {
        self.worker.run()
    }
}
