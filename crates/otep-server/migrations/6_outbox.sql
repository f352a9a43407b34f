-- Times are Unix milliseconds.

CREATE TABLE otep_webhooks (
    id TEXT PRIMARY KEY,
    url TEXT NOT NULL,
    signing_key TEXT NOT NULL,
    -- 1 if it wants only changes of state.
    only_states BIGINT NOT NULL,
    format TEXT NOT NULL,
    -- The format's options, as a JSON list of pairs.
    options TEXT NOT NULL,
    -- 1 after it has answered 410.
    is_disabled BIGINT NOT NULL,
    created_at BIGINT NOT NULL
);

-- What is yet to be sent. A row is written in the transaction of its event, and goes once it has arrived.
CREATE TABLE otep_outbox (
    id TEXT PRIMARY KEY,
    -- A webhook's id, or what stands for a ONE Record subscriber.
    receiver TEXT NOT NULL,
    url TEXT NOT NULL,
    kind TEXT NOT NULL,
    -- A digest, as in the log.
    number TEXT NOT NULL,
    -- Orders the rows of one receiver and number.
    position BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    -- When it is tried next. A server that takes it moves this to the end of its lease.
    due_at BIGINT NOT NULL,
    lease TEXT NOT NULL,
    failures BIGINT NOT NULL,
    -- 1 once it is no longer tried.
    is_given_up BIGINT NOT NULL,
    last_error TEXT NOT NULL,
    body TEXT NOT NULL
);

CREATE INDEX otep_outbox_by_due ON otep_outbox (receiver, due_at, position) WHERE is_given_up = 0;
CREATE INDEX otep_outbox_by_number ON otep_outbox (number, receiver, position);
