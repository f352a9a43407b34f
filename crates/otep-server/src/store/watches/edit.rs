//! Adds, refreshes and removes watches.

use super::{
    Watch, clock,
    numbers::{self, Target},
};
use crate::{
    Error, ErrorKind, Result,
    store::{Store, Write, digest, sql::Field},
};

/// A number to watch.
///
/// ```
/// use otep_server::NewWatch;
///
/// let detected = NewWatch::new("1Z999AA10123456784");
/// let named = NewWatch::new("10000000011").with_carrier("gls");
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NewWatch {
    /// The number, however it is typed.
    pub tracking_number: String,
    /// The carrier. Without one, each whose format the number has is tried.
    pub carrier: Option<String>,
    /// An aggregator to ask in the carrier's place, such as `easypost`.
    pub via: Option<String>,
    /// Whether the number may be registered with that aggregator, which can cost money.
    pub register: bool,
}

impl NewWatch {
    /// A number whose carrier is told from its format.
    pub fn new(tracking_number: impl Into<String>) -> Self {
        Self { tracking_number: tracking_number.into(), carrier: None, via: None, register: false }
    }

    /// Sets [`Self::carrier`].
    #[must_use]
    pub fn with_carrier(self, carrier: impl Into<String>) -> Self {
        Self { carrier: Some(carrier.into()), ..self }
    }

    /// Sets [`Self::via`].
    #[must_use]
    pub fn with_via(self, aggregator: impl Into<String>) -> Self {
        Self { via: Some(aggregator.into()), ..self }
    }

    /// Sets [`Self::register`].
    #[must_use]
    pub fn with_register(self, register: bool) -> Self {
        Self { register, ..self }
    }

    /// Checks what [`Store::add_watches`] would, so that one bad number need not fail a list.
    ///
    /// # Errors
    ///
    /// It is no tracking number, or there is no source to ask for it.
    pub fn check(&self) -> Result<()> {
        numbers::target(self).map(drop)
    }
}

impl Store {
    /// Has the servers poll these numbers, and returns how many were not watched yet. It needs no
    /// credentials.
    ///
    /// A number that is watched stays as it is, unless it comes with another carrier or aggregator,
    /// or may now be registered. Then it starts afresh.
    ///
    /// ```no_run
    /// # async fn example(store: otep_server::Store) -> otep_server::Result<()> {
    /// store.add_watches(&[otep_server::NewWatch::new("1Z999AA10123456784")]).await?;
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The database failed, or one fails [`NewWatch::check`]. None is added then.
    pub async fn add_watches(&self, watches: &[NewWatch]) -> Result<u64> {
        let mut targets = watches.iter().map(numbers::target).collect::<Result<Vec<_>>>()?;
        targets.sort_by(|a, b| a.id.cmp(&b.id));
        let added_at = clock();
        let mut write = self.write().await?;
        let mut added = 0;
        for target in &targets {
            added += u64::from(write.add_watch(target, added_at).await?);
        }
        write.commit().await?;
        Ok(added)
    }

    /// Adds one watch, and returns it with whether it is new.
    pub(crate) async fn add_watch(&self, watch: &NewWatch) -> Result<(Watch, bool)> {
        let added = self.add_watches(std::slice::from_ref(watch)).await?;
        match self.watch_by_id(&numbers::target(watch)?.id).await? {
            Some(stored) => Ok((stored, added > 0)),
            None => Err(Error::new(ErrorKind::Unavailable, "the watch was removed at once")),
        }
    }

    /// Makes a watched number due at once, even one that has stopped, and returns whether it is
    /// watched. The source's quota and back-off still hold.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn poll_soon(&self, number: &str) -> Result<bool> {
        let Some(id) = self.find_watch_id(number).await? else { return Ok(false) };
        let update = "UPDATE otep_watches SET next_poll_at = 0, stop_reason = '' WHERE id = $1";
        Ok(self.run(update, &[&id]).await? > 0)
    }

    /// Stops polling a number, and returns whether it was watched. Its timeline stays.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn remove_watch(&self, number: &str) -> Result<bool> {
        let Some(id) = self.find_watch_id(number).await? else { return Ok(false) };
        Ok(self.run("DELETE FROM otep_watches WHERE id = $1", &[&id]).await? > 0)
    }

    /// Any number that a watch's timelines are stored under finds it too.
    pub(super) async fn find_watch_id(&self, typed: &str) -> Result<Option<String>> {
        let select = "SELECT 1, id FROM otep_watches WHERE id = $1 \
            UNION ALL SELECT 2, id FROM otep_watches WHERE number = $1 \
            UNION ALL SELECT 3, id FROM otep_watches JOIN otep_watch_numbers AS own ON own.watch = id \
                WHERE own.number = $1 AND is_current = 1 ORDER BY 1, 2 LIMIT 1";
        for id in numbers::possible_ids(typed) {
            if let Some((_, found)) = self.fetch::<(i32, String)>(select, &[id.into()]).await?.pop()
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}

impl Write {
    /// Returns whether it is new.
    async fn add_watch(&mut self, target: &Target, added_at: i64) -> Result<bool> {
        let fields: [Field; 8] = [
            (&target.id).into(),
            (&target.carrier).into(),
            (&target.via).into(),
            i64::from(target.register).into(),
            format!(" {} ", target.sources.join(" ")).into(),
            added_at.into(),
            (&target.number).into(),
            digest(&[&target.number]).into(),
        ];
        let insert = "INSERT INTO otep_watches \
            (id, carrier, via, may_register, candidates, added_at, tracking_number, number, added_position) \
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8, (SELECT last_position FROM otep_feed)) \
            ON CONFLICT DO NOTHING RETURNING id";
        if !self.fetch::<(String,)>(insert, &fields).await?.is_empty() {
            self.outdate_numbers(&target.id).await?;
            return Ok(true);
        }
        if target.register {
            self.register_again(target).await?;
        }
        // A bare number, sent again, does not take back a carrier that was named.
        if !target.carrier.is_empty() || !target.via.is_empty() {
            let restart = "UPDATE otep_watches SET carrier = $2, via = $3, may_register = $4, \
                candidates = $5, added_at = $6, tracking_number = $7, number = $8, source = '', \
                next_poll_at = 0, news_at = 0, misses = 0, goes_alone = 0, last_error = '', \
                stop_reason = '', is_unregistered = 0, lease = '', leased_until = 0, \
                added_position = (SELECT last_position FROM otep_feed) \
                WHERE id = $1 AND (carrier <> $2 OR via <> $3 OR may_register < $4) RETURNING id";
            if !self.fetch::<(String,)>(restart, &fields).await?.is_empty() {
                self.outdate_numbers(&target.id).await?;
            }
        }
        Ok(false)
    }

    /// Lets a number be registered again if its aggregator says that the first time did not take.
    async fn register_again(&mut self, target: &Target) -> Result<()> {
        let update = "UPDATE otep_watches SET is_unregistered = 0, next_poll_at = 0, stop_reason = '', \
            registered_with = REPLACE(registered_with, ' ' || via || ' ', ' ') \
            WHERE id = $1 AND via = $2 AND is_unregistered = 1";
        self.run(update, &[&target.id, &target.via]).await.map(drop)
    }

    /// The numbers that a watch had before it started afresh no longer count for its progress.
    async fn outdate_numbers(&mut self, id: &str) -> Result<()> {
        let update = "UPDATE otep_watch_numbers SET is_current = 0 WHERE watch = $1";
        self.run(update, &[id]).await.map(drop)
    }
}
