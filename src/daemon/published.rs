//! What the decision thread keeps current for the HTTP interface, which reads it without asking.

use stowd_feed::{Format, Options};
use stowd_model::Limit;
use tokio::sync::watch;

use super::journal::Journal;
use crate::config::{AccessToken, Config};

#[derive(Default)]
struct RequestSettings {
    token: Option<AccessToken>,
    feed: Options,
    standard_json: Options,
}

/// JSON with the standard keys, in the units of the bins. A device alone may have made the dock weigh.
fn standard_json(config: &Config) -> Options {
    let (feed, problem) = (&config.input.feed, config.problem());
    Options {
        format: Format::Jsonl,
        unit: feed.unit,
        weight_unit: feed.weight_unit,
        rank_column: feed.rank_column.as_ref().map(|_| "rank".into()),
        weight_column: problem.is_weighed().then(|| "weight".into()),
        bears_column: problem.has(Limit::Bears).then(|| "bears".into()),
        ..Options::default()
    }
}

/// Every clone shares the same values.
#[derive(Clone, Default)]
pub struct Published {
    settings: watch::Sender<RequestSettings>,
    pub journal: watch::Sender<Journal>,
}

impl Published {
    pub fn configure(&self, config: &Config) {
        // A weighing cannot go on from one request to the next, so each line of a body is an item.
        let feed = Options { continuous: false, min_size: None, ..config.input.feed.clone() };
        let (token, standard_json) = (config.token.clone(), standard_json(config));
        self.settings.send_replace(RequestSettings { token, feed, standard_json });
    }

    /// Whether this is the token in force.
    pub fn admits(&self, offered: &[u8]) -> bool {
        self.settings.borrow().token.as_ref().is_some_and(|token| token.is(offered))
    }

    /// How a body is read by the config.
    pub fn feed_options(&self) -> Options {
        self.settings.borrow().feed.clone()
    }

    /// How JSON is read under `standard_keys`.
    pub fn standard_json_options(&self) -> Options {
        self.settings.borrow().standard_json.clone()
    }
}
