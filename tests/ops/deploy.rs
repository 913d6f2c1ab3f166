//! What `deploy/check` cannot see: whether the deployment files agree with the binary.

use crate::process::{ROOT, bitextd};

fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/deploy/{path}")).unwrap()
}

#[test]
fn every_setting_in_the_deployment_files_exists() {
    let files =
        ["Dockerfile", "compose.yaml", "kubernetes/pod.yaml", "kubernetes/score.yaml"].map(read).concat();
    let words: Vec<_> = files.split([' ', '\n', ',', ']', '"']).filter(|word| !word.is_empty()).collect();
    for config in ["kubernetes/bitextd.toml", "systemd/bitextd.toml"] {
        let mut command = bitextd(&["config", "--config", &format!("{ROOT}/deploy/{config}")]);
        for pair in words.windows(2) {
            match pair[0].split_once(['=', ':']).unwrap_or((pair[0], "")) {
                ("--set", _) => command.args(pair),
                (name, "") if name.starts_with("BITEXTD__") => command.env(name, pair[1]),
                (name, value) if name.starts_with("BITEXTD__") => command.env(name, value),
                _ => continue,
            };
        }
        // The certificate is in a volume of the pod.
        command.args(["--set", "kafka.ssl.ca.location=probe"]);
        assert!(command.get_envs().count() >= 5);
        let output = command.output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && !said.contains("warning"), "{config}: {said}");
    }
}

#[test]
fn the_image_is_of_this_release_and_is_built_with_its_rust() {
    assert!(read("Dockerfile").contains(&format!("FROM rust:{}-", env!("CARGO_PKG_RUST_VERSION"))));
    assert!(
        read("kubernetes/kustomization.yaml").contains(&format!("newTag: {}\n", env!("CARGO_PKG_VERSION")))
    );
}

#[test]
fn no_panel_of_a_dashboard_lies_over_another() {
    for name in ["data-quality", "service-health"] {
        let dashboard: serde_json::Value =
            serde_json::from_str(&read(&format!("../dashboards/{name}.json"))).unwrap();
        let mut taken = std::collections::BTreeSet::new();
        for panel in dashboard["panels"].as_array().unwrap() {
            let [x, y, width, height] =
                ["x", "y", "w", "h"].map(|key| panel["gridPos"][key].as_u64().unwrap());
            let mut cells = (x..x + width).flat_map(|x| (y..y + height).map(move |y| (x, y)));
            assert!(cells.all(|cell| taken.insert(cell)), "{name}: {}", panel["title"]);
        }
    }
}
