//! A start tag, with the few attributes that are looked at.

use strum::EnumCount;

/// No longer value is of use, and some hold whole images.
const MAX_VALUE_BYTES: usize = 2048;

#[derive(Clone, Copy, EnumCount)]
pub enum Attribute {
    Class,
    Id,
    Role,
    Style,
    Hidden,
    ItemProperty,
    Lang,
    /// `href`, `src`, or the `value` of an option.
    Target,
    TargetLang,
}

impl Attribute {
    fn named(name: &[u8]) -> Option<Attribute> {
        Some(match name {
            b"class" => Attribute::Class,
            b"id" | b"name" => Attribute::Id,
            b"role" => Attribute::Role,
            b"style" => Attribute::Style,
            b"hidden" => Attribute::Hidden,
            b"itemprop" => Attribute::ItemProperty,
            b"lang" | b"xml:lang" => Attribute::Lang,
            b"href" | b"src" | b"value" => Attribute::Target,
            b"hreflang" => Attribute::TargetLang,
            _ => return None,
        })
    }
}

/// One value serves for all the tags of a page, so that none allocates.
#[derive(Default)]
pub struct StartTag {
    pub name: Vec<u8>,
    pub is_self_closing: bool,
    /// These two are of the attribute that is being read.
    pub attribute_name: Vec<u8>,
    pub attribute_value: Vec<u8>,
    values: [String; Attribute::COUNT],
    is_present: [bool; Attribute::COUNT],
}

impl StartTag {
    pub fn clear(&mut self) {
        self.name.clear();
        self.is_self_closing = false;
        self.attribute_name.clear();
        self.attribute_value.clear();
        self.values.iter_mut().for_each(String::clear);
        self.is_present = Default::default();
    }

    /// Of two attributes with one name, the first counts.
    pub fn end_attribute(&mut self) {
        if let Some(attribute) =
            Attribute::named(&self.attribute_name).filter(|attribute| !self.has(*attribute))
        {
            self.is_present[attribute as usize] = true;
            if self.attribute_value.len() <= MAX_VALUE_BYTES {
                self.values[attribute as usize]
                    .push_str(String::from_utf8_lossy(&self.attribute_value).trim());
            }
        }
        self.attribute_name.clear();
        self.attribute_value.clear();
    }

    pub fn has(&self, attribute: Attribute) -> bool {
        self.is_present[attribute as usize]
    }

    /// The value is empty if the attribute is absent.
    pub fn value(&self, attribute: Attribute) -> &str {
        &self.values[attribute as usize]
    }
}
