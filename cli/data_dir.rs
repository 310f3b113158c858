//! The local instance's directory. One instance holds it at a time.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::Result;

const ADDRESSES: &str = "dev.json";
const ROOT_SECRET: &str = "root-secret";
const LOCK: &str = "lock";

/// Where a running instance listens.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Addresses {
    pub url: String,
    pub dynamodb_endpoint: String,
    pub sqs_endpoint: String,
    pub table: String,
}

/// The lock lasts as long as the process, however that ends.
pub struct DataDir {
    path: PathBuf,
    _lock: File,
}

impl DataDir {
    pub fn hold(path: &Path) -> Result<Self> {
        let in_dir = |error| format!("cannot use the data directory {}: {error}", path.display());
        fs::create_dir_all(path).map_err(in_dir)?;
        #[cfg(unix)]
        fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o700)).map_err(in_dir)?;
        let lock = File::create(path.join(LOCK)).map_err(in_dir)?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(TryLockError::Error(error)) => return Err(in_dir(error).into()),
            Err(TryLockError::WouldBlock) => {
                return Err(format!(
                    "another instance is using the data directory {}. Stop it, or pass another --data-dir.",
                    path.display()
                )
                .into());
            }
        }
        let dir = Self { path: path.into(), _lock: lock };
        dir.withdraw();
        Ok(dir)
    }

    pub fn database(&self) -> PathBuf {
        self.path.join("table.sqlite")
    }

    pub fn root_secret(&self) -> Result<String> {
        if !self.path.join(ROOT_SECRET).exists() {
            if self.database().exists() {
                return Err(format!(
                    "{} is missing, and the stored keys are useless without it.",
                    self.path.join(ROOT_SECRET).display()
                )
                .into());
            }
            self.write(ROOT_SECRET, &tributary_app::random_text(64))?;
        }
        Ok(fs::read_to_string(self.path.join(ROOT_SECRET))?)
    }

    /// Whoever waits for the file never sees half of it.
    pub fn write(&self, name: &str, content: &str) -> Result<()> {
        let unfinished = self.path.join(format!("{name}.new"));
        fs::write(&unfinished, content)?;
        Ok(fs::rename(unfinished, self.path.join(name))?)
    }

    pub fn publish(&self, addresses: &Addresses) -> Result<()> {
        self.write(ADDRESSES, &serde_json::to_string_pretty(addresses)?)
    }

    fn withdraw(&self) {
        fs::remove_file(self.path.join(ADDRESSES)).ok();
    }
}

impl Drop for DataDir {
    fn drop(&mut self) {
        self.withdraw();
    }
}

/// The addresses and the root secret of the instance that holds the directory.
pub fn running_in(path: &Path) -> Result<(Addresses, String)> {
    let is_held = File::open(path.join(LOCK))
        .is_ok_and(|lock| matches!(lock.try_lock_shared(), Err(TryLockError::WouldBlock)));
    let Some(addresses) = fs::read(path.join(ADDRESSES)).ok().filter(|_| is_held) else {
        return Err(format!(
            "no instance is running in {}. Start `tributary dev`, or pass --data-dir or --table.",
            path.display()
        )
        .into());
    };
    Ok((serde_json::from_slice(&addresses)?, fs::read_to_string(path.join(ROOT_SECRET))?))
}
