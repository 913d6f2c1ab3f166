//! Lays dotted keys and their values over the defaults of a tree of settings.

use std::collections::BTreeMap;
use std::marker::PhantomData;

use anyhow::{Result, bail};
pub use config::Value as SettingValue;
use config::{Config, Map, ValueKind};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::numbers::check_reading;
use crate::weigh::graph::Prior;

/// A value that ran into its key, as in `password:abc==`, must not be shown as a part of it.
pub fn check_spelling_of_key(key: &str) -> Result<()> {
    let is_foreign = |character: char| !character.is_alphanumeric() && !"._-".contains(character);
    if let Some((start, _)) = key.split_once(is_foreign) {
        bail!("the key that starts with {start:?} is malformed; a key has only letters, digits, . _ and -");
    }
    Ok(())
}

/// The defaults of a `Tree`, whose fields are sections, and what has been laid over them so far.
pub struct Layers<Tree> {
    /// The default tree, which tells the keys that exist and those that are lists or tables.
    defaults: serde_json::Value,
    /// A later value for a key beats an earlier one.
    overrides: Vec<(String, SettingValue)>,
    other_sections: &'static [&'static str],
    tree: PhantomData<Tree>,
}

impl<Tree: Default + Serialize + DeserializeOwned> Layers<Tree> {
    /// `other_sections` are those that the caller keeps by itself. Messages name them with the tree's.
    pub fn new(other_sections: &'static [&'static str]) -> Result<Self> {
        let defaults = serde_json::to_value(Tree::default())?;
        Ok(Layers { defaults, overrides: Vec::new(), other_sections, tree: PhantomData })
    }

    /// A list may be given as text, with commas between its items. A table is given entry by entry.
    pub fn set(&mut self, key: &str, value: SettingValue) -> Result<()> {
        check_spelling_of_key(key)?;
        if self.is_table(key) {
            bail!("{key} is a table; give each of its entries as {key}.NAME");
        }
        let is_entry_of_table = key.rsplit_once('.').is_some_and(|(table, _)| self.is_table(table));
        if !is_entry_of_table && value_at(&self.defaults, key).is_none_or(serde_json::Value::is_object) {
            bail!("there is no setting {key:?}; {}", self.known_keys_near(key));
        }
        let value = match &value.kind {
            ValueKind::String(list) if self.is_list(key) => {
                let items = list.split(',').map(str::trim).filter(|item| !item.is_empty());
                items.collect::<Vec<_>>().into()
            }
            _ => value,
        };
        self.overrides.push((key.to_owned(), value));
        Ok(())
    }

    pub fn is_list(&self, key: &str) -> bool {
        value_at(&self.defaults, key).is_some_and(serde_json::Value::is_array)
    }

    /// Whether this is a setting whose entries the user names.
    fn is_table(&self, key: &str) -> bool {
        key.contains('.') && value_at(&self.defaults, key).is_some_and(serde_json::Value::is_object)
    }

    pub fn given_keys(&self) -> impl Iterator<Item = &str> {
        self.overrides.iter().map(|(key, _)| key.as_str())
    }

    /// Says what could have been meant by a key that does not exist.
    fn known_keys_near(&self, key: &str) -> String {
        let section = key.split('.').next().unwrap_or_default();
        match self.defaults.get(section) {
            Some(table) => format!("[{section}] has {}", names_in(table).join(", ")),
            None => {
                let sections = [self.other_sections, &names_in(&self.defaults)].concat();
                format!("the sections are {}", sections.join(", "))
            }
        }
    }

    /// Checks the type of each value. Its range is the tree's to check.
    pub fn into_tree(self) -> Result<Tree> {
        let mut builder = Config::builder().add_source(Config::try_from(&self.defaults)?);
        // An empty list or table leaves no trace in that source.
        for section in names_in(&self.defaults) {
            for name in names_in(&self.defaults[section]) {
                let key = format!("{section}.{name}");
                if self.is_list(&key) {
                    builder = builder.set_default(key, Vec::<String>::new())?;
                } else if self.is_table(&key) {
                    builder = builder.set_default(key, Map::<String, String>::new())?;
                }
            }
        }
        let mut given = BTreeMap::new();
        for (key, value) in self.overrides {
            given.insert(key.clone(), value.to_string());
            builder = builder.set_override(key, value)?;
        }
        // This is the one default that depends on another setting.
        if !given.contains_key("graph.damping")
            && let Ok(prior) = builder.build_cloned()?.get::<Prior>("graph.prior")
        {
            builder = builder.set_override("graph.damping", prior.usual_damping())?;
        }
        let tree: Tree = builder.build()?.try_deserialize()?;
        let read = serde_json::to_value(&tree)?;
        for (key, text) in &given {
            if let Some(read) = value_at(&read, key) {
                check_reading(key, text, read)?;
            }
        }
        Ok(tree)
    }
}

fn value_at<'a>(tree: &'a serde_json::Value, key: &str) -> Option<&'a serde_json::Value> {
    tree.pointer(&format!("/{}", key.replace('.', "/")))
}

fn names_in(table: &serde_json::Value) -> Vec<&str> {
    table.as_object().into_iter().flat_map(|table| table.keys()).map(String::as_str).collect()
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;

    #[derive(Debug, Default, Serialize, Deserialize)]
    struct Shop {
        stock: Stock,
    }

    #[derive(Debug, Default, Serialize, Deserialize)]
    struct Stock {
        shelves: u32,
        prices: BTreeMap<String, f32>,
    }

    fn stock(assignments: &[(&str, &str)]) -> Result<Stock> {
        let mut layers = Layers::<Shop>::new(&[])?;
        for (key, value) in assignments {
            layers.set(key, (*value).into())?;
        }
        Ok(layers.into_tree()?.stock)
    }

    #[test]
    fn a_table_is_set_entry_by_entry_and_each_entry_is_checked() {
        assert!(stock(&[]).unwrap().prices.is_empty());
        let prices = stock(&[("stock.prices.rye-bread", "0.5"), ("stock.prices.tea", "2")]).unwrap().prices;
        assert_eq!(Vec::from_iter(prices), [("rye-bread".into(), 0.5), ("tea".into(), 2.0)]);
        for wrong in [("stock.prices.tea", "off"), ("stock.prices", "2"), ("stock.shelves.top", "2")] {
            assert!(format!("{:#}", stock(&[wrong]).unwrap_err()).contains(wrong.0), "{wrong:?}");
        }
    }
}
