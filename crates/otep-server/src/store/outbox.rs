//! What is yet to be sent. Servers take deliveries on a lease, so one that is killed loses none.

use std::time::Duration;

use otep::Timestamp;

use super::{
    Store, Write,
    ids::{from_millis, now_millis},
    random_hex,
    sql::Field,
};
use crate::Result;

/// A delivery waits for the earlier ones of its number until they have failed this often, which takes
/// five minutes. So a short outage keeps the order, and one bad message holds nothing up for long.
const FAILURES_TO_OVERTAKE: i64 = 3;

/// Nor does it wait for one that `Retry-After` has put off for more milliseconds than this.
const LONGEST_WAIT: i64 = 6 * 60 * 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DeliveryKind {
    /// Its body is a timeline, which is projected and signed as it is sent.
    Webhook,
    /// Its body is a notification, which is sent as it is.
    OneRecord,
}

pub(crate) struct NewDelivery {
    /// Deliveries to one receiver share a few places.
    pub receiver: String,
    pub url: String,
    /// A digest. Erasing that number clears the delivery.
    pub number: String,
    pub kind: DeliveryKind,
    pub body: String,
}

/// A delivery that this server has taken. Its body is loaded apart, since that can be large.
#[derive(Clone)]
pub(crate) struct Delivery {
    pub id: String,
    pub receiver: String,
    pub url: String,
    pub kind: DeliveryKind,
    pub position: i64,
    pub created_at: Timestamp,
    pub failures: usize,
    pub bytes: usize,
}

/// The deliveries that one server is sending to one receiver.
pub(crate) struct Lease {
    token: String,
    deliveries: Vec<Delivery>,
}

/// What became of an attempt.
#[derive(Debug, PartialEq)]
pub(crate) enum Verdict {
    Done,
    Retry { after: Duration, error: String },
    GiveUp { error: String },
}

impl Lease {
    pub fn new() -> Result<Self> {
        Ok(Self { token: random_hex::<8>()?, deliveries: Vec::new() })
    }
}

impl DeliveryKind {
    fn as_str(self) -> &'static str {
        match self {
            Self::Webhook => "webhook",
            Self::OneRecord => "onerecord",
        }
    }
}

impl Write {
    /// Adds deliveries, which are due at once, in this order.
    pub(crate) async fn enqueue(&mut self, deliveries: &[NewDelivery]) -> Result<()> {
        let first = chrono::Utc::now().timestamp_micros();
        for (position, delivery) in (first..).zip(deliveries) {
            self.enqueue_at(position, delivery).await?;
        }
        Ok(())
    }

    pub(super) async fn enqueue_at(&mut self, position: i64, delivery: &NewDelivery) -> Result<()> {
        let insert = "INSERT INTO otep_outbox (id, receiver, url, kind, number, position, \
                created_at, due_at, lease, failures, is_given_up, last_error, body) \
            VALUES ($1, $2, $3, $4, $5, $6, $7, $7, '', 0, 0, '', $8)";
        let fields = [
            format!("msg_{}", random_hex::<16>()?).into(),
            (&delivery.receiver).into(),
            (&delivery.url).into(),
            delivery.kind.as_str().into(),
            (&delivery.number).into(),
            position.into(),
            now_millis().into(),
            (&delivery.body).into(),
        ];
        self.fetch::<()>(insert, &fields).await.map(drop)
    }

    /// Runs `change`, which is an `UPDATE` or a `DELETE`, on a delivery that is still on this lease.
    /// Its own parameters start at `$3`.
    async fn change_leased(
        &mut self,
        change: &str,
        lease: &Lease,
        delivery: &Delivery,
        more: &[Field<'_>],
    ) -> Result<()> {
        let fields = [&[(&delivery.id).into(), (&lease.token).into()], more].concat();
        self.fetch::<()>(format!("{change} WHERE id = $1 AND lease = $2"), &fields).await.map(drop)
    }
}

impl Store {
    /// The receivers that have a delivery due.
    pub(crate) async fn due_receivers(&self) -> Result<Vec<String>> {
        // It hops from one receiver to the next in the index, so a long queue costs no more.
        let select = "WITH RECURSIVE receivers (name) AS ( \
                SELECT MIN(receiver) FROM otep_outbox WHERE is_given_up = 0 \
                UNION ALL \
                SELECT (SELECT MIN(receiver) FROM otep_outbox WHERE is_given_up = 0 AND receiver > name) \
                FROM receivers WHERE name IS NOT NULL) \
            SELECT name FROM receivers WHERE EXISTS ( \
                SELECT 1 FROM otep_outbox WHERE is_given_up = 0 AND receiver = name AND due_at <= $1)";
        let rows = self.fetch(select, &[now_millis().into()]).await?;
        Ok(rows.into_iter().map(|(receiver,)| receiver).collect())
    }

    /// Adds up to `most` of a receiver's deliveries to a lease, and returns them. No other server gets
    /// them for `duration`.
    pub(crate) async fn extend_lease(
        &self,
        lease: &mut Lease,
        receiver: &str,
        most: usize,
        duration: Duration,
    ) -> Result<Vec<Delivery>> {
        let locking = if self.is_sqlite() { "" } else { "FOR UPDATE SKIP LOCKED" };
        let update = format!(
            "WITH chosen AS MATERIALIZED ( \
                SELECT id FROM otep_outbox AS own \
                WHERE is_given_up = 0 AND receiver = $1 AND due_at <= $2 AND NOT EXISTS ( \
                    SELECT 1 FROM otep_outbox \
                    WHERE number = own.number AND receiver = own.receiver AND position < own.position \
                        AND is_given_up + 0 = 0 AND failures < {FAILURES_TO_OVERTAKE} \
                        AND due_at < $2 + {LONGEST_WAIT}) \
                ORDER BY due_at, position LIMIT {most} {locking}) \
             UPDATE otep_outbox SET due_at = $3, lease = $4 WHERE id IN (SELECT id FROM chosen) \
             RETURNING id, url, kind, position, created_at, failures, CAST(octet_length(body) AS BIGINT)"
        );
        let mut write = self.write().await?;
        let fields = [
            receiver.into(),
            now_millis().into(),
            millis_after(duration).into(),
            (&lease.token).into(),
        ];
        let rows: Vec<(String, String, String, i64, i64, i64, i64)> =
            write.fetch(update, &fields).await?;
        write.commit().await?;

        let mut deliveries = Vec::new();
        for (id, url, kind, position, created_at, failures, bytes) in rows {
            let is_webhook = kind == DeliveryKind::Webhook.as_str();
            deliveries.push(Delivery {
                id,
                receiver: receiver.to_owned(),
                url,
                kind: if is_webhook { DeliveryKind::Webhook } else { DeliveryKind::OneRecord },
                position,
                created_at: from_millis(created_at),
                failures: usize::try_from(failures).unwrap_or(usize::MAX),
                bytes: usize::try_from(bytes).unwrap_or(usize::MAX),
            });
        }
        lease.deliveries.extend_from_slice(&deliveries);
        Ok(deliveries)
    }

    /// There is none once its number has been erased, or its webhook removed.
    pub(crate) async fn delivery_body(&self, delivery: &Delivery) -> Result<Option<String>> {
        let select = "SELECT body FROM otep_outbox WHERE id = $1";
        Ok(self.fetch(select, &[(&delivery.id).into()]).await?.pop().map(|(body,)| body))
    }

    /// Records the verdicts, and keeps the lease's other deliveries for `duration` from now.
    pub(crate) async fn settle(
        &self,
        lease: &mut Lease,
        verdicts: Vec<(Delivery, Verdict)>,
        duration: Duration,
    ) -> Result<()> {
        const FAILED: &str =
            "UPDATE otep_outbox SET failures = failures + 1, lease = '', last_error = $3";
        let mut write = self.write().await?;
        for (delivery, verdict) in verdicts {
            let (change, fields) = match verdict {
                Verdict::Done => ("DELETE FROM otep_outbox".to_owned(), Vec::new()),
                Verdict::Retry { after, error } => (
                    format!("{FAILED}, due_at = $4"),
                    vec![error.into(), millis_after(after).into()],
                ),
                Verdict::GiveUp { error } => {
                    (format!("{FAILED}, is_given_up = 1"), vec![error.into()])
                }
            };
            write.change_leased(&change, lease, &delivery, &fields).await?;
            lease.deliveries.retain(|other| other.id != delivery.id);
        }
        for delivery in &lease.deliveries {
            let until = [millis_after(duration).into()];
            write
                .change_leased("UPDATE otep_outbox SET due_at = $3", lease, delivery, &until)
                .await?;
        }
        write.commit().await
    }
}

fn millis_after(duration: Duration) -> i64 {
    now_millis().saturating_add(i64::try_from(duration.as_millis()).unwrap_or(i64::MAX))
}
