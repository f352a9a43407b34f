-- `object`, `number`, `id` and `entity` are digests, as in the log. Each `body` is JSON.

-- ONE Record. An event that was posted to a timeline's own Piece has no row among the objects.
CREATE TABLE otep_objects (
    object TEXT PRIMARY KEY,
    number TEXT NOT NULL,
    body TEXT NOT NULL,
    stored_at TEXT NOT NULL
);

CREATE INDEX otep_objects_by_number ON otep_objects (number);

CREATE TABLE otep_object_events (
    object TEXT NOT NULL,
    id TEXT NOT NULL,
    number TEXT NOT NULL,
    body TEXT NOT NULL,
    stored_at TEXT NOT NULL,
    PRIMARY KEY (object, id)
);

CREATE INDEX otep_object_events_by_number ON otep_object_events (number);

CREATE TABLE otep_grants (
    object TEXT NOT NULL,
    -- An organisation's IRI, or `*` for all authenticated callers.
    organisation TEXT NOT NULL,
    permission TEXT NOT NULL,
    object_id TEXT NOT NULL,
    PRIMARY KEY (object, organisation, permission)
);

-- Open Trip Model. `entity` stands for a resource and an id. Only an action has a lifecycle.
CREATE TABLE otep_entities (
    entity TEXT NOT NULL,
    lifecycle TEXT NOT NULL,
    resource TEXT NOT NULL,
    -- A consignment's number, and otherwise empty.
    number TEXT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (entity, lifecycle)
);

CREATE INDEX otep_entities_by_number ON otep_entities (number) WHERE number <> '';

-- Which entity holds, or refers to, which action or consignment.
CREATE TABLE otep_mentions (
    entity TEXT NOT NULL,
    holder TEXT NOT NULL,
    PRIMARY KEY (entity, holder)
);

CREATE INDEX otep_mentions_by_holder ON otep_mentions (holder);
