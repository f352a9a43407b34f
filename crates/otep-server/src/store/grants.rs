//! Who may do what with a ONE Record logistics object. What is not granted is denied.

use std::{fmt, str::FromStr};

use super::{Store, digest, with_timeout};
use crate::{Error, Result};

/// One thing that a partner may do with a logistics object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Permission {
    /// `read-object`, ONE Record's `GET_LOGISTICS_OBJECT`.
    ReadObject,
    /// `read-events`, ONE Record's `GET_LOGISTICS_EVENT`.
    ReadEvents,
    /// `post-events`, ONE Record's `POST_LOGISTICS_EVENT`.
    PostEvents,
}

/// Whom a grant is for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grantee {
    /// The organisation with this IRI, as its tokens give it in `logistics_agent_uri`.
    Organisation(String),
    /// Every caller with a valid token from a trusted issuer.
    Authenticated,
}

/// A permission that somebody has on one object.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Grant {
    /// The object's id: the last part of its IRI, decoded.
    pub object: String,
    /// Who has it.
    pub grantee: Grantee,
    /// What it allows.
    pub permission: Permission,
}

/// Stands for [`Grantee::Authenticated`] in the table.
pub(super) const EVERYONE: &str = "*";

impl Permission {
    /// Every permission.
    pub const ALL: &'static [Self] = &[Self::ReadObject, Self::ReadEvents, Self::PostEvents];

    /// Its name on the command line.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::ReadObject => "read-object",
            Self::ReadEvents => "read-events",
            Self::PostEvents => "post-events",
        }
    }
}

impl FromStr for Permission {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.iter().copied().find(|permission| permission.as_str() == name);
        found.ok_or_else(|| Error::invalid("use `read-object`, `read-events` or `post-events`"))
    }
}

impl fmt::Display for Permission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl Grant {
    /// A grant on the object with this id, which need not exist yet.
    pub fn new(object: impl Into<String>, grantee: Grantee, permission: Permission) -> Self {
        Self { object: object.into(), grantee, permission }
    }

    fn organisation(&self) -> Result<&str> {
        match &self.grantee {
            Grantee::Authenticated => Ok(EVERYONE),
            Grantee::Organisation(iri) if iri.contains(':') => Ok(iri),
            Grantee::Organisation(_) => Err(Error::invalid(
                "an organisation goes by its IRI, as in `https://1r.example.com/logistics-objects/acme`",
            )),
        }
    }
}

impl Store {
    /// Adds a grant, unless it is there already. It takes effect at once on every server.
    ///
    /// ```no_run
    /// # async fn example(store: otep_server::Store) -> otep_server::Result<()> {
    /// use otep_server::{Grant, Grantee, Permission};
    ///
    /// let airline = Grantee::Organisation("https://1r.example.com/logistics-objects/acme".into());
    /// store.grant(&Grant::new("SR123", airline, Permission::PostEvents)).await?;
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The organisation is no IRI, or the database failed.
    pub async fn grant(&self, grant: &Grant) -> Result<()> {
        let insert = "INSERT INTO otep_grants (object, organisation, permission, object_id) \
            VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING";
        let key = digest(&[&grant.object]);
        let row = [&key, grant.organisation()?, grant.permission.as_str(), &grant.object];
        self.run(insert, &row).await?;
        Ok(())
    }

    /// Removes a grant, and returns whether it was there.
    ///
    /// # Errors
    ///
    /// As for [`Store::grant`].
    pub async fn withdraw(&self, grant: &Grant) -> Result<bool> {
        let delete =
            "DELETE FROM otep_grants WHERE object = $1 AND organisation = $2 AND permission = $3";
        let key = digest(&[&grant.object]);
        let rows =
            self.run(delete, &[&key, grant.organisation()?, grant.permission.as_str()]).await?;
        Ok(rows > 0)
    }

    /// Every grant.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn grants(&self) -> Result<Vec<Grant>> {
        let select = sqlx::query_as(
            "SELECT object_id, organisation, permission FROM otep_grants ORDER BY 1, 2, 3",
        );
        let rows: Vec<(String, String, String)> =
            with_timeout(select.fetch_all(&self.pool)).await?;
        let mut grants = Vec::new();
        for (object, organisation, permission) in rows {
            let grantee = if organisation == EVERYONE {
                Grantee::Authenticated
            } else {
                Grantee::Organisation(organisation)
            };
            grants.push(Grant::new(object, grantee, permission.parse()?));
        }
        Ok(grants)
    }

    pub(crate) async fn allows(
        &self,
        object: &str,
        organisation: &str,
        permission: Permission,
    ) -> Result<bool> {
        let select = sqlx::query_scalar(
            "SELECT organisation FROM otep_grants WHERE object = $1 AND permission = $2",
        );
        let select = select.bind(digest(&[object])).bind(permission.as_str());
        let granted: Vec<String> = with_timeout(select.fetch_all(&self.pool)).await?;
        Ok(granted.iter().any(|granted| granted == EVERYONE || granted == organisation))
    }
}
