-- The pushes that were stored, so that one which comes again changes nothing.
CREATE TABLE otep_pushes (
    -- The digest of the source and the document.
    digest TEXT PRIMARY KEY,
    -- The digest of the number that it was stored under, or for a cue the id of its watch. Erasing
    -- the number removes the row.
    number TEXT NOT NULL
);

CREATE INDEX otep_pushes_by_number ON otep_pushes (number);

-- The tracking number of each Shopify fulfillment, since its scans come without one.
CREATE TABLE otep_fulfillments (
    id BIGINT PRIMARY KEY,
    -- Empty while it has no number, or several.
    tracking_number TEXT NOT NULL,
    -- The digest of that number, or else of the name that its scans are stored under.
    number TEXT NOT NULL,
    -- When Shopify last changed it, in seconds since 1970.
    updated_at BIGINT NOT NULL
);

CREATE INDEX otep_fulfillments_by_number ON otep_fulfillments (number);
