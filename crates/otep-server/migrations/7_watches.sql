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
    -- 1 once the aggregator has taken it, which is paid for and so never repeated.
    is_registered BIGINT NOT NULL DEFAULT 0,
    added_at BIGINT NOT NULL,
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
