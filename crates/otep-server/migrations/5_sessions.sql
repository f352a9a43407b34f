-- Who is signed in to the console. A row counts only while its token is in `otep_tokens`.
CREATE TABLE otep_sessions (
    -- The digest of the random value in the cookie.
    digest TEXT PRIMARY KEY,
    -- The digest of the token that was used to sign in.
    token TEXT NOT NULL,
    -- In seconds since 1970.
    expires_at BIGINT NOT NULL
);

CREATE INDEX otep_sessions_by_expiry ON otep_sessions (expires_at);
