-- ONE Record's publish and subscribe. `subscriber`, `sender`, `object` and `number` are digests, and
-- each `body` is JSON.

CREATE TABLE otep_subscriptions (
    id TEXT PRIMARY KEY,
    subscriber TEXT NOT NULL,
    -- The digest of an object's id, or a class such as `cargo:Piece`.
    topic TEXT NOT NULL,
    -- That of the object, and empty for a class.
    number TEXT NOT NULL,
    status TEXT NOT NULL,
    -- Both are in microseconds since 1970.
    requested_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    body TEXT NOT NULL
);

CREATE INDEX otep_subscriptions_by_status ON otep_subscriptions (status, topic);
CREATE INDEX otep_subscriptions_by_subscriber ON otep_subscriptions (subscriber, requested_at);
CREATE INDEX otep_subscriptions_by_number ON otep_subscriptions (number);

-- The notifications that other servers have sent.
CREATE TABLE otep_notifications (
    id TEXT PRIMARY KEY,
    sender TEXT NOT NULL,
    -- Both are empty if it is about no object.
    object TEXT NOT NULL,
    number TEXT NOT NULL,
    -- In microseconds since 1970.
    received_at BIGINT NOT NULL,
    body TEXT NOT NULL
);

CREATE INDEX otep_notifications_by_sender ON otep_notifications (sender, received_at);
CREATE INDEX otep_notifications_by_object ON otep_notifications (object);
CREATE INDEX otep_notifications_by_number ON otep_notifications (number);
