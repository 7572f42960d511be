//! A progress bar on standard error, for runs on a terminal that take more than a second.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const PATIENCE: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Progress(Option<ProgressBar>);

impl Progress {
    /// Runs `work`, showing the bar if it is `wanted` and there is a terminal to show it on.
    pub fn during<T>(wanted: bool, work: impl FnOnce(&Self) -> T) -> T {
        if !wanted || !std::io::stderr().is_terminal() {
            return work(&Self::default());
        }
        let bar = ProgressBar::with_draw_target(Some(0), ProgressDrawTarget::hidden());
        let (finished, wait) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            let bar = &bar;
            scope.spawn(move || {
                if wait.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                    bar.set_style(
                        ProgressStyle::with_template("{spinner} checking {bar:30} {pos}/{len}")
                            .unwrap_or_else(|_| ProgressStyle::default_bar()),
                    );
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    while wait.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                        bar.tick();
                    }
                    bar.finish_and_clear();
                }
            });
            let _dropped_when_done = finished;
            work(&Self(Some(bar.clone())))
        })
    }

    /// Announces `steps` more steps.
    pub fn expect(&self, steps: usize) {
        if let Some(bar) = &self.0 {
            bar.inc_length(steps as u64);
        }
    }

    pub fn advance(&self) {
        if let Some(bar) = &self.0 {
            bar.inc(1);
        }
    }
}
