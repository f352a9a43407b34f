-- Rows are only ever added, or erased by their number.
CREATE TABLE otep_log (
    -- The digest of the number that the timeline is looked up by.
    number TEXT NOT NULL,
    -- The digest of the whole row, which makes a write idempotent.
    digest TEXT NOT NULL,
    -- The digest of the timeline's subject, profile and carriers. It ties events to their head.
    shipment TEXT NOT NULL,
    -- `head` for a timeline without its events; `event`; `reading` for an event that a later one can
    -- replace; or `subject`, whose digest is its UUID.
    kind TEXT NOT NULL,
    -- 1 if it came from a partner, and so is not public.
    is_private BIGINT NOT NULL,
    body TEXT NOT NULL,
    stored_at TEXT NOT NULL,
    PRIMARY KEY (number, digest)
);

CREATE INDEX otep_log_by_uuid ON otep_log (digest) WHERE kind = 'subject';

CREATE TABLE otep_tokens (
    digest TEXT PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    can_write BIGINT NOT NULL,
    created_at TEXT NOT NULL
);
