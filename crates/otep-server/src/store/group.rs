//! Commits the small writes that are waiting in one transaction, which shares its cost among them.
//!
//! Nothing waits for company: a write that comes alone is committed alone, at once.

use std::{collections::VecDeque, sync::Arc, time::Duration};

use tokio::sync::{Mutex, oneshot};

use super::{Additions, Store};
use crate::{Error, ErrorKind, Result};

/// The most memory that the rows of one group take. A larger write has a transaction of its own.
const GROUP_MEMORY: usize = 1 << 20;

/// A database that hangs must not hold up the groups that come after it is back.
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Debug, Default)]
pub(super) struct Queue {
    waiting: Mutex<VecDeque<Waiting>>,
    /// Held while a group is being committed, which is when the next one gathers.
    turn: Mutex<()>,
}

struct Waiting {
    additions: Additions,
    answer: oneshot::Sender<Result<u64>>,
}

impl std::fmt::Debug for Waiting {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Waiting")
    }
}

impl Store {
    /// Returns how many of the events were new, once they are durable.
    pub(crate) async fn insert(&self, additions: Additions) -> Result<u64> {
        if additions.memory() > GROUP_MEMORY {
            return self.insert_alone(additions).await;
        }
        let (answer, answered) = oneshot::channel();
        self.queue.waiting.lock().await.push_back(Waiting { additions, answer });
        // A task of its own, so that a caller who gives up does not take the others' writes along.
        tokio::spawn(self.clone().commit_next_group());
        answered.await.unwrap_or_else(|_| Err(no_answer()))
    }

    /// There is a call for each write, so some find that an earlier one has taken theirs.
    async fn commit_next_group(self) {
        let queue = Arc::clone(&self.queue);
        let turn = queue.turn.lock().await;
        let (group, answers) = take_group(&mut *queue.waiting.lock().await);
        if group.is_empty() {
            return;
        }
        let outcomes = tokio::time::timeout(PATIENCE, self.insert_group(group)).await;
        drop((turn, self));
        for (answer, outcome) in answers.into_iter().zip(outcomes.unwrap_or_default()) {
            answer.send(outcome).ok();
        }
    }

    async fn insert_group(&self, group: Vec<Additions>) -> Vec<Result<u64>> {
        match self.insert_together(group.clone()).await {
            Ok(counts) => counts.into_iter().map(Ok).collect(),
            Err(error) if error.kind() == ErrorKind::Unavailable || group.len() == 1 => {
                vec![Err(error); group.len()]
            }
            // One write's fault, such as a number that is too large, must not fail the others.
            Err(_) => {
                let mut outcomes = Vec::new();
                for additions in group {
                    outcomes.push(self.insert_alone(additions).await);
                }
                outcomes
            }
        }
    }

    async fn insert_alone(&self, additions: Additions) -> Result<u64> {
        Ok(self.insert_together(vec![additions]).await?.into_iter().sum())
    }

    async fn insert_together(&self, group: Vec<Additions>) -> Result<Vec<u64>> {
        let mut write = self.write().await?;
        let counts = write.insert_all(group).await?;
        write.commit().await?;
        Ok(counts)
    }
}

type Answers = Vec<oneshot::Sender<Result<u64>>>;

fn take_group(waiting: &mut VecDeque<Waiting>) -> (Vec<Additions>, Answers) {
    let (mut group, mut answers) = (Vec::new(), Vec::new());
    let mut memory = 0;
    while memory < GROUP_MEMORY
        && let Some(Waiting { additions, answer }) = waiting.pop_front()
    {
        // Whoever has stopped waiting was told nothing, and will send it again.
        if !answer.is_closed() {
            memory += additions.memory();
            group.push(additions);
            answers.push(answer);
        }
    }
    (group, answers)
}

fn no_answer() -> Error {
    Error::new(ErrorKind::Unavailable, "the database does not answer")
}
