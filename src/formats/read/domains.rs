//! Reads the files of `domain.texts`.

use std::path::Path;

use anyhow::Context;
use bitextd_core::score::domain::{self, DomainText, Domains};

use super::passages::Passages;

/// Each line, cell, string or segment of the file is a paragraph.
pub fn read_text(path: &Path) -> anyhow::Result<DomainText> {
    let name = path.display().to_string();
    let passages = Passages::read(path).with_context(|| format!("cannot use the domain text {name}"))?;
    DomainText::new(name, passages.texts.iter().flat_map(|text| text.split(['\n', '\r', '\t'])))
}

pub(super) fn load(settings: &domain::Settings) -> anyhow::Result<Domains> {
    let mut domains = Domains::default();
    for path in &settings.texts {
        read_text(path).and_then(|text| domains.add(path, &text)).context("domain.texts")?;
    }
    Ok(domains)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use bitextd_core::language::{Lang, LangPair};
    use bitextd_core::text::Words;

    use super::*;

    const MEDICAL: &str = "病人出现发烧和咳嗽。医生给病人开了抗生素。\n疫苗可以预防病毒感染。\n医院里感染病毒的病人需要隔离治疗。";
    const ENGLISH: &str = "The patient has a fever, and the doctor thinks that it is a virus.";

    pub(super) fn load(files: &[(&str, &[u8])]) -> anyhow::Result<Domains> {
        let folder = tempfile::tempdir()?;
        let texts: Vec<_> = files.iter().map(|(name, _)| folder.path().join(name)).collect();
        for (path, (_, content)) in texts.iter().zip(files) {
            std::fs::write(path, content)?;
        }
        super::load(&domain::Settings { texts })
    }

    fn similarities(domains: &Domains, lang: Lang, first: &str, second: &str) -> BTreeMap<String, f32> {
        let sides = [&Words::new(first, lang), &Words::new(second, Lang::EN)];
        domains.similarities(LangPair::new(lang, Lang::EN), sides)
    }

    #[test]
    fn a_pair_is_most_like_its_own_domain_and_has_no_similarity_in_other_languages() {
        let software = "点击按钮保存文件。\n程序把文件复制到目录。";
        let domains =
            load(&[("medical.txt", MEDICAL.as_bytes()), ("software.zh", software.as_bytes())]).unwrap();
        let found =
            similarities(&domains, Lang::ZH, "医生治疗发烧的病人。", "Doctors treat patients with fever.");
        assert!(found["medical"] > 0.5 && found["software"] < 0.5, "{found:?}");
        assert!(similarities(&domains, Lang::DE, "Der Arzt kommt.", "The doctor is coming.").is_empty());
    }

    #[test]
    fn a_text_is_the_same_however_it_was_saved_and_whatever_stands_beside_it() {
        let windows = format!("\u{feff}{}", MEDICAL.replace('\n', "\r\n"));
        let saved = [
            MEDICAL.into(),
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding_rs::GB18030.encode(MEDICAL).0.into_owned(),
            zstd::encode_all(MEDICAL.as_bytes(), 1).unwrap(),
            format!("{MEDICAL}\t{ENGLISH}").into_bytes(),
            MEDICAL.lines().flat_map(|line| format!("{line} ||| {ENGLISH}\n").into_bytes()).collect(),
            serde_json::json!([{"src": MEDICAL, "tgt": ENGLISH}]).to_string().into_bytes(),
        ];
        let found =
            saved.map(|bytes| {
                similarities(
                    &load(&[("medical.zh.txt", &bytes)]).unwrap(),
                    Lang::ZH,
                    "病人发烧。",
                    "A fever.",
                )["medical"]
            });
        assert_eq!(found, [found[0]; 7]);
    }

    #[test]
    fn a_text_that_cannot_serve_is_an_error_that_names_it() {
        let message = |files: &[(&str, &[u8])]| format!("{:#}", load(files).err().unwrap());
        let wrong = message(&[("medical.zh.txt", ENGLISH.as_bytes())]);
        assert!(wrong.contains("medical.zh.txt") && wrong.contains("must be in zh, and seems to be in en"));
        assert!(message(&[("medical.cs", ENGLISH.as_bytes())]).contains("must be in cs"));
        assert!(message(&[("empty.txt", b"\n12\n")]).contains("empty.txt has no words"));
        assert!(
            message(&[("a.txt", MEDICAL.as_bytes()), ("a.zh", MEDICAL.as_bytes())]).contains("two files")
        );
    }
}
