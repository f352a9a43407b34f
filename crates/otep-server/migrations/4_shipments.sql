-- `number` is a digest, as before, and times are Unix milliseconds. But for the change feed, these
-- tables are derived from the log, in the transaction that adds to it. The upgrade fills them.

-- A write locks its numbers' rows here, and gives each a new, random revision.
CREATE TABLE otep_numbers (
    number TEXT PRIMARY KEY,
    revision TEXT NOT NULL
);

-- One row for each timeline of a number.
CREATE TABLE otep_shipments (
    number TEXT NOT NULL,
    position BIGINT NOT NULL,
    -- The digest of the timeline and the body, which tells whether anything has changed.
    version TEXT NOT NULL,
    piece TEXT NOT NULL,
    state TEXT NOT NULL,
    carrier TEXT NOT NULL,
    last_seen BIGINT NOT NULL,
    -- 0 for a shipment that cannot become late.
    due_at BIGINT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (number, position)
);

CREATE INDEX otep_shipments_by_state ON otep_shipments (state, last_seen, number, position);
CREATE INDEX otep_shipments_by_carrier ON otep_shipments (carrier, state, last_seen, number, position);
CREATE INDEX otep_shipments_by_due ON otep_shipments (state, due_at, number, position) WHERE due_at <> 0;

-- What else a number is found by. `id` is the digest of an id's letters and digits, in upper case.
CREATE TABLE otep_ids (
    id TEXT NOT NULL,
    number TEXT NOT NULL,
    -- For the number itself, its own spelling. It is empty for another id, such as an order's.
    spelling TEXT NOT NULL,
    PRIMARY KEY (id, number)
);

CREATE INDEX otep_ids_by_number ON otep_ids (number);

-- The scans that have no meaning in OTEP. `code` is the digest of their carrier and native codes.
CREATE TABLE otep_uncoded (
    number TEXT NOT NULL,
    code TEXT NOT NULL,
    scans BIGINT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (number, code)
);

-- The ONE Record Shipments that were created before their Waybills. Each is listed under its waybill.
CREATE TABLE otep_air_shipments (
    number TEXT PRIMARY KEY,
    waybill TEXT NOT NULL UNIQUE,
    -- The two numbers themselves, as a JSON list.
    body TEXT NOT NULL
);

CREATE TABLE otep_changes (
    position BIGINT PRIMARY KEY,
    number TEXT NOT NULL,
    kind TEXT NOT NULL,
    changed_at BIGINT NOT NULL,
    -- Empty where there was none.
    previous_state TEXT NOT NULL,
    -- The shipment as it then stood. It is empty for an erasure.
    body TEXT NOT NULL
);

CREATE INDEX otep_changes_by_number ON otep_changes (number);
CREATE INDEX otep_changes_erased ON otep_changes (changed_at) WHERE kind = 'erased';

-- The last position that was given out. A write holds this row from then until it commits.
CREATE TABLE otep_feed (
    last_position BIGINT NOT NULL
);

INSERT INTO otep_feed (last_position) VALUES (0);
