-- The numbers that servers poll. Times are Unix milliseconds, and '' or 0 stands for none.
CREATE TABLE otep_watches (
    -- The digest of the number's letters and digits, in upper case.
    id TEXT PRIMARY KEY,
    -- The digest under which its timelines are stored. A carrier can answer under another number.
    number TEXT NOT NULL,
    tracking_number TEXT NOT NULL,
    carrier TEXT NOT NULL,
    via TEXT NOT NULL,
    may_register BIGINT NOT NULL,
    -- The aggregators that may have taken it, each between spaces. That is paid for, so one is
    -- written here before it is called.
    registered_with TEXT NOT NULL DEFAULT ' ',
    -- 1 while its aggregator's last word is that it is not registered.
    is_unregistered BIGINT NOT NULL DEFAULT 0,
    added_at BIGINT NOT NULL,
    -- Where the change feed stood when it was added.
    added_position BIGINT NOT NULL,
    -- The sources that may know it, best first, each between spaces.
    candidates TEXT NOT NULL,
    -- The one to ask next. It is empty until one is chosen, and while no server can call any.
    source TEXT NOT NULL DEFAULT '',
    -- 0 is at once, before all others.
    next_poll_at BIGINT NOT NULL DEFAULT 0,
    last_poll_at BIGINT NOT NULL DEFAULT 0,
    -- When a poll first found it, or last brought a new event.
    news_at BIGINT NOT NULL DEFAULT 0,
    -- The polls in a row that gave no timeline.
    misses BIGINT NOT NULL DEFAULT 0,
    -- 1 after its batch was refused, so that one bad number does not fail the others again.
    goes_alone BIGINT NOT NULL DEFAULT 0,
    last_error TEXT NOT NULL DEFAULT '',
    stop_reason TEXT NOT NULL DEFAULT '',
    -- A random value that the watches of one running call share.
    lease TEXT NOT NULL DEFAULT '',
    leased_until BIGINT NOT NULL DEFAULT 0
);

CREATE INDEX otep_watches_due ON otep_watches (source, next_poll_at) WHERE stop_reason = '';
CREATE INDEX otep_watches_leased ON otep_watches (source, lease) WHERE lease <> '';
CREATE INDEX otep_watches_by_number ON otep_watches (number);
CREATE INDEX otep_watches_by_age ON otep_watches (added_at, id);

-- Every number that a watch's replies have had, as a reference has one for each of its parcels.
-- A row outlives its watch, so that erasing the watched number still finds those timelines.
CREATE TABLE otep_watch_numbers (
    watch TEXT NOT NULL,
    number TEXT NOT NULL,
    -- 0 once the watch has started afresh, until a reply has the number again.
    is_current BIGINT NOT NULL,
    PRIMARY KEY (watch, number)
);

CREATE INDEX otep_watch_numbers_by_number ON otep_watch_numbers (number);

-- What all servers share about each source that one of them has had credentials for.
CREATE TABLE otep_sources (
    source TEXT PRIMARY KEY,
    -- 0 once no server takes its numbers any more.
    is_served BIGINT NOT NULL,
    -- -1 for none.
    daily_quota BIGINT NOT NULL,
    -- The day that `calls` counts, in days since 1970, in GMT.
    day BIGINT NOT NULL DEFAULT 0,
    calls BIGINT NOT NULL DEFAULT 0,
    -- The end of the pause after the last call, or of the back-off after a failed one.
    next_call_at BIGINT NOT NULL DEFAULT 0,
    -- The calls in a row that failed, and how the last one did.
    failures BIGINT NOT NULL DEFAULT 0,
    last_error TEXT NOT NULL DEFAULT ''
);
