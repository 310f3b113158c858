//! Reading and changing a business's rules. They are cached under the version of the business's own
//! item, which every request reads and every change rewrites.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tributary_domain::commissions::{Config, Part};
use tributary_domain::denial::Denial;
use tributary_domain::jobs::{Job, REVIEW, Task};
use tributary_store::{Draft, keys};

use crate::{Cx, Result, boxed};

impl Cx {
    #[boxed]
    pub async fn config(&self) -> Result<Arc<Config>> {
        let cache = &self.app.caches().configs;
        if let Some((_, config)) =
            cache.get(&self.business.id).filter(|(version, _)| *version == self.config_version)
        {
            return Ok(config);
        }
        let config = Arc::new(self.read_config().await?);
        cache.insert(self.business.id, (self.config_version.clone(), config.clone()));
        Ok(config)
    }

    async fn read_config(&self) -> Result<Config> {
        let entries = self.table().walk(keys::config(self.t)).all().await?;
        let parts = entries.iter().map(|entry| entry.item.value::<Part>()).collect::<Result<Vec<_>>>()?;
        Ok(Config::from_parts(self.business.currency, parts))
    }

    /// Changes the rules. All changes go through one version, so checks across rules hold under concurrency.
    pub(crate) async fn edit_config<T>(&self, edit: impl Fn(&mut Config) -> Result<T, Denial>) -> Result<T> {
        self.transact(|| self.draft_config(&edit)).await
    }

    /// [`Cx::edit_config`] for a change that creates something.
    pub(crate) async fn add_to_config<T>(&self, edit: impl Fn(&mut Config) -> Result<T, Denial>) -> Result<T>
    where
        T: Serialize + DeserializeOwned,
    {
        self.create(|| self.draft_config(&edit)).await
    }

    async fn draft_config<T>(&self, edit: &impl Fn(&mut Config) -> Result<T, Denial>) -> Result<(Draft, T)> {
        let mut draft = self.draft();
        draft.load(vec![keys::business(self.business.id).key(), keys::job(self.t, REVIEW).key()]).await?;
        let before = self.read_config().await?;
        let mut after = before.clone();
        let value = edit(&mut after)?;
        self.write_config(&mut draft, &before, &after).await?;
        Ok((draft, value))
    }

    async fn write_config(&self, draft: &mut Draft, before: &Config, after: &Config) -> Result<()> {
        if after == before {
            return Ok(());
        }
        let at = |part: &Part| keys::config_part(self.t, part);
        let old: std::collections::BTreeMap<_, _> =
            before.parts().map(|part| (at(&part).key(), part)).collect();
        let mut kept = BTreeSet::new();
        for part in after.parts() {
            let key = at(&part).key();
            if old.get(&key) != Some(&part) {
                draft.load(vec![key.clone()]).await?;
                draft.put(at(&part), &part)?;
            }
            kept.insert(key);
        }
        for (_, part) in old.iter().filter(|(key, _)| !kept.contains(key)) {
            draft.delete(at(part)).await?;
        }
        if after.affects_pending_orders(before) {
            draft.put(
                keys::job(self.t, REVIEW),
                &Job::new(REVIEW, Task::ReviewOrders, "system", draft.now()),
            )?;
        }
        let business = draft.peek(keys::business(self.business.id))?.ok_or(Denial::NotFound("Business"))?;
        draft.rewrite(keys::business(self.business.id), &business)
    }
}
